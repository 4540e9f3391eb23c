package cmon

import (
	"math"

	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/option"
)

// Tolerance is the paper's rule for the distance to optimum that a step may have.
type Tolerance struct{ absolute, relative float64 }

// ReadTolerance declares eps, eps_abs and eps_rel.
func ReadTolerance(o *option.Set) Tolerance {
	eps := o.Float("eps", 0.1, option.AtLeast(0), "sets both eps_abs and eps_rel")
	return Tolerance{
		absolute: o.Float("eps_abs", eps, option.AtLeast(0), "absolute tolerance on the distance to optimum"),
		relative: o.Float("eps_rel", eps, option.AtLeast(0), "tolerance relative to the previous step"),
	}
}

// Report returns ē = eps_abs·√n + eps_rel·‖Δy‖, and records it in the trace.
func (t Tolerance) Report(lin *shooting.Linearization) float64 {
	tolerance := t.absolute*math.Sqrt(float64(lin.Size())) + t.relative*lin.StepNorm()
	lin.ReportTolerance(tolerance)
	return tolerance
}

// Zero reports whether the tolerance is always zero.
func (t Tolerance) Zero() bool { return t == Tolerance{} }
