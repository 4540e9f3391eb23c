// Package zeroorder is the scheme of Zanelli, Quirynen and Diehl (2016), as
// Section II of the CMoN-RTI paper describes it: ADJ-RTI's fixed Jacobian
// without the gradient correction. It converges to a feasible point that is not
// optimal, unless the Jacobian is exact there.
package zeroorder

import (
	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/schemes"
)

// Definition registers the scheme as zeroorder.
var Definition = schemes.Definition{
	Name:    "zeroorder",
	Summary: "a fixed Jacobian and no gradient correction",
	New:     func(*option.Set) shooting.Scheme { return scheme{} },
}

type scheme struct{}

func (scheme) Setup(lin *shooting.Linearization) error { return lin.Freeze() }

func (scheme) Prepare(lin *shooting.Linearization) { lin.KeepCorrections() }
