// Package checked is our own scheme. It refreshes nothing in advance, and
// measures its error instead of predicting it, so it needs no ρ, γ or c₁:
//
//  1. Solve with the stored blocks J̃.
//  2. Compute the residuals (J − J̃)Δw and (J − J̃)ᵀΔλ that this step leaves in the exact QP.
//  3. Add them to the QP and solve again. If the solution hardly moves, take it.
//  4. If it moves by at most half the tolerance, correct it once more, and take it
//     if the two corrections point to an error of at most that much.
//  5. Otherwise refresh the blocks that carry most of the residuals, and start again.
//
// After three failed checks, or a failed QP, it refreshes every block. The check
// is an estimate, not a proof, and all of it falls in the feedback phase.
package checked

import (
	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/internal/kernel"
	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/schemes"
	"github.com/rtibench/rtibench/schemes/internal/cmon"
)

// Definition registers the scheme as checked.
var Definition = schemes.Definition{
	Name:    "checked",
	Summary: "solves first, measures its error, and refreshes only if that is too large",
	New:     func(o *option.Set) shooting.Scheme { return &scheme{tolerance: cmon.ReadTolerance(o)} },
}

const (
	mostChecks = 3
	// refreshedShare is the part of the squared residuals that a failed check removes.
	refreshedShare = 0.9
	// negligible is the share of the tolerance under which one correction is enough: it covers θ up to 0.98.
	negligible = 0.02
)

type scheme struct {
	tolerance cmon.Tolerance
	allowed   float64

	nodeSteps, costateSteps shooting.Vectors
	primal, dual            shooting.Vectors // the residuals
	nextPrimal, nextDual    shooting.Vectors
	stored, scores          []float64
	ranking                 cmon.Ranking
}

func (s *scheme) Setup(lin *shooting.Linearization) error {
	s.nodeSteps, s.dual = lin.NewVectors(lin.NodeSize()), lin.NewVectors(lin.NodeSize())
	s.costateSteps, s.primal = lin.NewVectors(lin.States()), lin.NewVectors(lin.States())
	s.nextPrimal, s.nextDual = lin.NewVectors(lin.States()), lin.NewVectors(lin.NodeSize())
	s.stored, s.scores, s.ranking = make([]float64, lin.NodeSize()), make([]float64, lin.Horizon()), cmon.NewRanking(lin)
	return nil
}

func (s *scheme) Prepare(lin *shooting.Linearization) {
	if lin.Instant() > 0 {
		if s.allowed = s.tolerance.Report(lin); s.allowed == 0 {
			lin.RefreshAll()
		}
	}
}

func (s *scheme) Review(lin *shooting.Linearization, trial *shooting.Trial) {
	for checks := 1; anyStale(lin); checks++ {
		if trial.Solved() && s.check(lin, trial) {
			return
		}
		if trial.Solved() && checks < mostChecks {
			s.refreshWorst(lin)
		} else {
			lin.RefreshAll()
		}
		trial.Solve()
	}
}

// check corrects the solution, and reports whether it can be trusted. Corrections
// that shrink by θ each time leave an error of up to moved/(1 − θ). One
// correction cannot show θ, so it passes only if it is very small.
func (s *scheme) check(lin *shooting.Linearization, trial *shooting.Trial) bool {
	s.measure(lin, trial, s.primal, s.dual)
	first := trial.Correct(s.primal, s.dual)
	if !trial.Solved() || first > s.allowed/2 {
		return false
	}
	if first <= s.allowed*negligible {
		return true
	}
	s.measure(lin, trial, s.nextPrimal, s.nextDual)
	for k := range lin.Horizon() { // the QP has the first residuals already
		kernel.Axpy(s.nextPrimal.At(k), s.nextPrimal.At(k), -1, s.primal.At(k))
		kernel.Axpy(s.nextDual.At(k), s.nextDual.At(k), -1, s.dual.At(k))
	}
	second := trial.Correct(s.nextPrimal, s.nextDual)
	return trial.Solved() && second <= (1-second/first)*s.allowed/2
}

func anyStale(lin *shooting.Linearization) bool {
	for k := range lin.Horizon() {
		if !lin.Fresh(k) {
			return true
		}
	}
	return false
}

func (s *scheme) measure(lin *shooting.Linearization, trial *shooting.Trial, primals, duals shooting.Vectors) {
	trial.Steps(s.nodeSteps, s.costateSteps)
	lin.Forward(primals, s.nodeSteps)
	lin.Adjoint(duals, s.costateSteps)
	for k := range lin.Horizon() {
		primal, dual := primals.At(k), duals.At(k)
		lin.StoredForward(s.stored[:len(primal)], k, s.nodeSteps.At(k))
		kernel.Axpy(primal, primal, -1, s.stored[:len(primal)])
		lin.StoredAdjoint(s.stored, k, s.costateSteps.At(k))
		kernel.Axpy(dual, dual, -1, s.stored)
	}
}

// refreshWorst scales each kind of residual to sum to one, since their units differ.
func (s *scheme) refreshWorst(lin *shooting.Linearization) {
	clear(s.scores)
	left := 0.0
	for _, residuals := range [...]shooting.Vectors{s.primal, s.dual} {
		total := 0.0
		for k := range s.scores {
			total += kernel.Dot(residuals.At(k), residuals.At(k))
		}
		if total > 0 {
			for k := range s.scores {
				s.scores[k] += kernel.Dot(residuals.At(k), residuals.At(k)) / total
			}
			left += refreshedShare
		}
	}
	s.ranking.Sort(s.scores)
	for _, k := range s.ranking {
		if left > 0 {
			lin.Refresh(k)
			left -= s.scores[k]
		}
	}
}
