package shooting

import (
	"github.com/rtibench/rtibench/internal/numeric/kernel"
	"github.com/rtibench/rtibench/internal/numeric/qp"
)

// KeepCorrections saves this iteration's adjoints. Each stale block keeps the
// gradient correction that it last had, which after Refresh or SetBlock is none.
// Call it before anything else in Prepare.
func (l *Linearization) KeepCorrections() { l.keepCorrections = true }

// KeepFactors saves this iteration's factorization of the stages whose matrices are as they were.
// They keep the curvature of the cost to go that they had, although a shift or a later block has changed it.
// So the QP has another Hessian at a few nodes, and the same gradient. That curvature
// ages as a block does: leave the call out every few steps.
func (l *Linearization) KeepFactors() { l.solver.KeepFactors(true) }

// Extrapolate saves this iteration's integration too: φ is taken from the
// previous linearization, so the QP has the same dynamics as the last one. It
// does nothing at instant 0. An interval on which the passing of time has changed
// φ is integrated all the same.
func (l *Linearization) Extrapolate() {
	if l.instant == 0 {
		return
	}
	l.keepCorrections, l.extrapolated = true, true
	step := l.nodeScratch
	for k := range l.intervals {
		if s := &l.intervals[k]; !s.hasEnd && !s.wanted && !l.outdated(k) {
			kernel.Axpy(step, l.Node(k), -1, l.PreviousNode(k))
			kernel.MulVec(l.ends.Row(k), l.PreviousEnd(k), 1, l.block(k), step)
			l.clock.count(len(step))
			l.countBlockPass()
			s.hasEnd = true
		}
	}
}

// Advance makes a whole iteration within Prepare, on the linearization as it
// stands, for the state that the model predicts from the last measurement and the
// controls since. A new iteration then begins, with every block stale.
//
// It returns false, and leaves the iterate alone, if there is no measurement yet
// or the QP fails.
func (l *Linearization) Advance() bool {
	if l.step == 0 && !l.measured || l.failure != nil || l.prepareQP() != nil {
		return false
	}
	defer l.clock.resume(l.clock.charge(&l.clock.Sweeps))
	state := l.state
	if !l.measured {
		state = l.predictState()
	}
	l.clock.charge(&l.clock.Other)
	l.embed(state)
	if l.solveQP().Status != qp.Solved {
		return false
	}
	l.takeStep()
	l.begin()
	return true
}
