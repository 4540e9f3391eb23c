// Package mlrti is the multi-level scheme as the CMoN-RTI paper states it in
// Algorithm 1: all blocks every m steps, and the gradient correction in between.
package mlrti

import (
	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/schemes"
)

// Definition registers the scheme as mlrti.
var Definition = schemes.Definition{
	Name:    "mlrti",
	Summary: "multi-level RTI: every block at every m-th step",
	New: func(o *option.Set) shooting.Scheme {
		return scheme{period: o.Int("m", 2, option.AtLeast(1), "steps between refreshes")}
	},
}

type scheme struct{ period int }

func (s scheme) Prepare(lin *shooting.Linearization) {
	if lin.Instant()%s.period == 0 {
		lin.RefreshAll()
	}
}
