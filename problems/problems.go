// Package problems describes closed-loop benchmarks, and holds the built-in ones.
package problems

import (
	"math/rand/v2"

	"github.com/rtibench/rtibench/backbone/model"
	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/option"
)

// Definition registers a problem.
type Definition struct {
	Name    string
	Summary string
	// New builds the problem, reading its parameters from o. It reports
	// anything else that is wrong through o.Fail.
	New func(o *option.Set) Problem
}

// All returns a new list of the built-in problems.
func All() []Definition {
	return []Definition{pendulum, swingUp, chain, linearChain, reactor, doublePendulum, quadrotor}
}

// Build returns the problem for settings of the form key=value.
func (d Definition) Build(settings ...string) (Problem, error) {
	o := option.NewSet(settings...)
	p := d.New(o)
	return p, o.Err()
}

// Options lists the problem's parameters.
func (d Definition) Options() []option.Option {
	o := option.NewSet()
	d.New(o)
	return o.Declared()
}

// Problem is an optimal control problem, and the closed loop around it.
type Problem struct {
	shooting.Problem
	// Steps is the length of a run.
	Steps     int
	WarmStart shooting.WarmStart
	// OptimalGuess starts from the solution at step 0, not from the initial state at every node.
	OptimalGuess bool
	// Initial gives each state's start.
	Initial []Range
	// Settling is nil if the problem has no rule for it.
	Settling *Settling
	Plant    Plant
}

// Range is drawn from uniformly. Equal ends give a fixed value.
type Range struct{ Min, Max float64 }

// Settling counts a run as settled from the first step after which every one
// of Values stays under Below in magnitude.
type Settling struct {
	Values []model.Expr
	Below  float64
}

// Plant says how the controlled system differs from the model. The zero value is the model.
type Plant struct {
	// Model, if not nil, has the same variables and other equations.
	Model *model.Model
	// Noise is the standard deviation of each state's measurement, and
	// Disturbance that of what is added to each state after every step.
	Noise, Disturbance []float64
	Kicks              []Kick
}

// Kick changes the state once, before it is measured at Step.
type Kick struct {
	Step   int
	Change []float64
}

// Start returns the initial state for a seed. It is the same in every release.
func (p *Problem) Start(seed uint64) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	start := make([]float64, len(p.Initial))
	for i, r := range p.Initial {
		start[i] = r.Min + float64((r.Max-r.Min)*random.Float64()) // the conversion forbids fusing
	}
	return start
}

// track returns the cost of a variable's distance from its targets, each of
// which holds for stepsPerTarget, and the last for good. No target means zero.
func track(name string, weight float64, targets ...float64) shooting.Residual {
	r := shooting.Residual{Name: name, Value: model.Var(name), Weight: weight}
	if len(targets) > 0 {
		r.Reference = func(step int) float64 { return targets[min(step/stepsPerTarget, len(targets)-1)] }
	}
	return r
}

const stepsPerTarget = 100

func bound(name string, lower, upper float64) shooting.Constraint {
	return shooting.Constraint{Name: name, Value: model.Var(name), Lower: lower, Upper: upper}
}

func fixed(values ...float64) []Range {
	ranges := make([]Range, len(values))
	for i, v := range values {
		ranges[i] = Range{v, v}
	}
	return ranges
}
