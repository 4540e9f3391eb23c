// Package cmonconst is CMoN-RTI with constant thresholds, from Section IV of
// its paper. Zero gives RTI, and infinity never refreshes.
package cmonconst

import (
	"math"

	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/schemes"
	"github.com/rtibench/rtibench/schemes/internal/cmon"
)

// Definition registers the scheme as cmonconst.
var Definition = schemes.Definition{
	Name:    "cmonconst",
	Summary: "the blocks whose nonlinearity passes constant thresholds",
	New: func(o *option.Set) shooting.Scheme {
		allowed := option.Between(0, math.Inf(1))
		return &scheme{
			primal: o.Float("eta_pri", 0.05, allowed, "threshold on κ; may be inf"),
			dual:   o.Float("eta_dual", 0.05, allowed, "threshold on the adjoint κ; may be inf"),
		}
	},
}

type scheme struct {
	primal, dual float64
	measures     *cmon.Measures
}

func (s *scheme) Setup(lin *shooting.Linearization) error {
	s.measures = cmon.NewMeasures(lin)
	return nil
}

func (s *scheme) Prepare(lin *shooting.Linearization) {
	if lin.Instant() > 0 {
		s.measures.Update(lin, lin)
		s.measures.Refresh(lin, s.primal, s.dual)
	}
}
