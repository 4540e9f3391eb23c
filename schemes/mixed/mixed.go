// Package mixed is the mixed-level scheme of Frasch, Wirsching, Sager and Bock
// (2012): fresh blocks only at the start of the horizon, where the control is
// applied. It follows the description in Section III of the CMoN-RTI paper.
package mixed

import (
	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/schemes"
)

// Definition registers the scheme as mixed.
var Definition = schemes.Definition{
	Name:    "mixed",
	Summary: "mixed-level: the first blocks of the horizon",
	New: func(o *option.Set) shooting.Scheme {
		return scheme{blocks: o.Int("blocks", 10, option.AtLeast(0), "blocks to refresh at each step")}
	},
}

type scheme struct{ blocks int }

func (s scheme) Prepare(lin *shooting.Linearization) {
	for k := range min(s.blocks, lin.Horizon()) {
		lin.Refresh(k)
	}
}
