package qp

import (
	"math"

	"github.com/rtibench/rtibench/internal/numeric/kernel"
)

// verifiedResidual bounds the relative residuals of a solution on the original stages.
const verifiedResidual = 1e-9

// audit sums the squares of residuals, and of the terms that they come from.
type audit struct{ primal, primalScale, dual, dualScale float64 }

// expand recovers every stage's solution from the groups', and reports whether
// it meets the optimality conditions of the original problem.
func (s *Solver) expand(x0 []float64) bool {
	var a audit
	for i, g := range s.groups {
		x, after := g.z[:g.nx], []float64(nil)
		if i == 0 {
			x = x0
		}
		if i+1 < len(s.groups) {
			after = s.groups[i+1].z[:len(g.offset)]
		}
		s.expandPrimal(g, x, after, &a)
		s.expandDual(g, &a)
		if g.seam.open {
			s.crossSeam(g.stages[0].Costate, g)
		}
		if i > 0 {
			mismatch := s.sweep[0][:g.nx]
			kernel.Axpy(mismatch, g.stages[0].Costate, -1, s.groups[i-1].next)
			a.dual += kernel.Dot(mismatch, mismatch)
		}
	}
	const limit = verifiedResidual * verifiedResidual
	return a.primal <= limit*a.primalScale && a.dual <= limit*a.dualScale &&
		a.primalScale+a.dualScale <= math.MaxFloat64 && s.rowsHold(math.Sqrt(a.primalScale))
}

// expandPrimal simulates the group from x. It should arrive at after.
func (c *condenser) expandPrimal(g *group, x, after []float64, a *audit) {
	controls := g.z[g.nx:]
	for _, s := range g.stages {
		copy(s.Primal, x)
		controls = controls[copy(s.Primal[s.NX:], controls):]
		x = c.sweep[0][:len(s.Offset)]
		kernel.MulVec(x, s.Offset, 1, s.Dynamics, s.Primal)
		a.primalScale += kernel.Squares(s.Primal, s.Offset)
	}
	kernel.Axpy(x, x, -1, after)
	a.primal += kernel.Dot(x, x)
}

// expandDual picks each costate so that the Lagrangian is stationary in the
// states. It should then be so in the controls too.
func (c *condenser) expandDual(g *group, a *audit) {
	for i := range g.rows {
		r := &g.rows[i]
		if r.stage.Multiplier[r.index] = r.mu; r.sign()*r.mu < 0 && !r.equality() {
			r.stage.Multiplier[r.index] = 0 // noise
		}
	}
	later := g.next
	for j := len(g.stages) - 1; j >= 0; j-- {
		s := g.stages[j]
		gradient := c.sweep[0][:len(s.Primal)]
		s.AddHessianProduct(gradient, s.Gradient, s.Primal)
		a.dualScale += kernel.Squares(gradient, s.Gradient, later)
		kernel.MulTVec(gradient, gradient, 1, s.Dynamics, later)
		s.AddRowProduct(gradient, s.Multiplier)
		copy(s.Costate, gradient)
		for _, residual := range gradient[s.NX:] {
			a.dual += residual * residual
		}
		later = s.Costate
		// With expandPrimal, rowsHold and the sums of squares.
		c.condensing.stage(s, 2, 2)
		c.condensing.add(10 * len(gradient))
	}
}

// rowsHold checks feasibility and complementarity, for a solution of the given norm.
func (s *Solver) rowsHold(norm float64) bool {
	energy := math.NaN() // until a row needs it
	for i := range s.rows {
		r := &s.rows[i]
		stage, length := r.stage, 1.0
		value := stage.RowValue(r.index, stage.Primal)
		below, above := stage.Lower[r.index]-value, value-stage.Upper[r.index]
		if r.position == inside && r.mu != 0 {
			return false
		}
		if r.position == inside && below <= 0 && above <= 0 {
			continue
		}
		if math.IsNaN(energy) {
			energy = s.energy()
		}
		if general := r.index - len(stage.Bounded); general >= 0 {
			length = kernel.Norm(stage.General.Row(general))
		}
		// The first measure fails under poor units, and the second under tiny weights.
		slack := min(length*(norm+1e-5), r.size+math.Abs(r.value)+r.reach*energy)
		slack = verifiedResidual*slack + rounding*stage.magnitude(r.index)
		var holds bool
		switch r.position {
		case inside:
			holds = below <= slack && above <= slack
		case at:
			holds = math.Abs(above) <= slack
		case -at:
			holds = math.Abs(below) <= slack
		case beyond:
			holds = above >= -slack
		default:
			holds = below >= -slack
		}
		if !holds {
			return false
		}
	}
	return true
}
