package qp

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// withSeams copies the solver's problem, and adds to its Hessians what the open seams do.
func withSeams(s *Solver) (p *Problem, seams int) {
	p = &Problem{}
	for _, g := range s.groups {
		for k, from := range g.stages {
			to := NewStage(Shape{NX: from.NX, NU: from.NU, NextNX: len(from.Offset), Bounded: from.Bounded, General: from.General.Rows, DenseHessian: true})
			to.Dynamics, to.General, to.Offset, to.Gradient = from.Dynamics, from.General, from.Offset, from.Gradient
			to.Lower, to.Upper, to.Soft = from.Lower, from.Upper, from.Soft
			for i := range to.Hessian.Rows {
				unit := make([]float64, to.Hessian.Rows)
				unit[i] = 1
				from.AddHessianProduct(to.Hessian.Row(i), to.Hessian.Row(i), unit)
			}
			if k == 0 && g.seam.open {
				seams++
				shown := g.costToGo()
				for i := range g.nx {
					for j := range g.nx {
						to.Hessian.Row(i)[j] += shown.Row(i)[j] - g.seam.own.Row(i)[j]
					}
				}
			}
			p.Stages = append(p.Stages, to)
		}
	}
	return p, seams
}

// A new solver, given the Hessians that the seams stand for, must find the same solution.
// Without KeepFactors, and after a fallback, no seam may be left.
func TestKeptFactorsSolveTheQPThatTheirSeamsState(t *testing.T) {
	var opened, closedByFallback int
	for seed := range 120 {
		p, x0 := randomQP(seed, traits{uniform: true})
		p.Convex = true
		g := newGenerator(seed, traits{})
		s := NewSolver(p, Options{GroupSize: 2 + seed%3})
		for step := range 30 {
			if step%5 != 3 {
				s.Shift()
			}
			if k := g.IntN(2 * len(p.Stages)); k < len(p.Stages) {
				g.fillStage(p.Stages[k])
			}
			for _, stage := range p.Stages { // a shift breaks feasibility
				for i := range stage.Soft {
					stage.Soft[i] = Softening{Penalty{1, 5}, Penalty{1, 5}}
				}
			}
			keep := step%4 != 0
			s.KeepFactors(keep)
			s.Prepare()
			_, prepared := withSeams(s)
			kept, got := s.Solve(x0), solution(p)
			stated, seams := withSeams(s)
			if fresh := solve(stated, x0, Options{GroupSize: 1}); kept.Status != Solved || fresh.Status != Solved || s.plain != nil {
				t.Fatalf("seed %d, step %d: %v, %v, fallback %t", seed, step, kept.Status, fresh.Status, s.plain != nil)
			}
			if seams > 0 && (!keep || !s.free) {
				t.Fatalf("seed %d, step %d: %d seams are open", seed, step, seams)
			}
			if diff := cmp.Diff(solution(stated), got, cmpopts.EquateApprox(1e-6, 1e-6)); diff != "" {
				t.Fatalf("seed %d, step %d (-new +kept):\n%s", seed, step, diff)
			}
			opened += seams
			closedByFallback += prepared - seams
		}
	}
	if opened < 100 || closedByFallback == 0 {
		t.Errorf("only %d seams were used, and %d closed by a fallback", opened, closedByFallback)
	}
}

func TestKeptFactorsSaveWorkThatGrowsWithTheHorizon(t *testing.T) {
	work := func(keep bool) int64 {
		p := integrator(200, 0.9)
		p.Convex = true
		s := NewSolver(p, Options{GroupSize: 4})
		s.Prepare()
		s.Solve([]float64{1})
		before := s.Operations()
		s.Shift()
		s.KeepFactors(keep)
		s.Prepare()
		return s.Operations() - before
	}
	if kept, renewed := work(true), work(false); 4*kept > 3*renewed {
		t.Errorf("preparing takes %d operations with kept factors, and %d without", kept, renewed)
	}
}
