// Package cmonfixed refreshes a fixed number of blocks, those of the largest
// measure of nonlinearity κ, so that every step has the same budget. The
// CMoN-RTI paper describes it in Sections III and IV.
package cmonfixed

import (
	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/schemes"
	"github.com/rtibench/rtibench/schemes/internal/cmon"
)

// Definition registers the scheme as cmonfixed.
var Definition = schemes.Definition{
	Name:    "cmonfixed",
	Summary: "a fixed number of blocks, the most nonlinear",
	New: func(o *option.Set) shooting.Scheme {
		return &scheme{count: o.Int("count", 4, option.AtLeast(0), "blocks to refresh at each step")}
	},
}

type scheme struct {
	count    int
	measures *cmon.Measures
	ranking  cmon.Ranking
}

func (s *scheme) Setup(lin *shooting.Linearization) error {
	s.measures, s.ranking = cmon.NewMeasures(lin), cmon.NewRanking(lin)
	return nil
}

func (s *scheme) Prepare(lin *shooting.Linearization) {
	if lin.Instant() > 0 {
		s.measures.UpdatePrimal(lin)
		s.ranking.RefreshLargest(lin, s.measures.Primal, s.count)
	}
}
