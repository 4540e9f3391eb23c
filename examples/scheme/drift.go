package main

import (
	"gonum.org/v1/gonum/floats"

	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/schemes"
)

var drift = schemes.Definition{
	Name:    "drift",
	Summary: "the blocks whose node has drifted since they were evaluated",
	New: func(o *option.Set) shooting.Scheme {
		return &driftScheme{limit: o.Float("limit", 0.2, option.AtLeast(0), "the drift that a block may have")}
	},
}

type driftScheme struct {
	limit       float64
	evaluatedAt shooting.Vectors
}

func (s *driftScheme) Setup(lin *shooting.Linearization) error {
	s.evaluatedAt = lin.NewMemory(lin.NodeSize()) // the backbone shifts it
	return nil
}

func (s *driftScheme) Prepare(lin *shooting.Linearization) {
	for k := range lin.Horizon() {
		if lin.Fresh(k) || floats.Distance(lin.Node(k), s.evaluatedAt.At(k), 1) > s.limit {
			lin.Refresh(k)
			copy(s.evaluatedAt.At(k), lin.Node(k))
		}
	}
}
