package qp

import (
	"math"
	"slices"

	"github.com/rtibench/rtibench/internal/numeric/kernel"
)

// riccati is the workspace of the recursion that solves the condensed problem
// with each row replaced by a quadratic of its weight.
type riccati struct {
	// reduced is H + FᵀPF of the latest group, which is the head once all are
	// factorized. One for each group would not stay in the cache.
	reduced    kernel.Matrix
	reducedFor *group

	product, roots, panel kernel.Matrix
	stateScratch          []float64
	rowScratch            []float64

	solving tally
}

func newRiccati(c capacity) riccati {
	return riccati{
		product:      kernel.NewMatrix(c.nx, c.columns),
		roots:        kernel.NewMatrix(c.rows, c.columns),
		panel:        kernel.NewMatrix(panelRows, c.columns),
		reduced:      kernel.NewMatrix(c.columns, c.columns),
		stateScratch: kernel.NewVector(c.nx),
		rowScratch:   kernel.NewVector(c.rows),
	}
}

// factorize brings every group's factor up to date with the rows' weights. It
// starts at the last group that changed, and fails on a pivot that is not
// above minPivot times its diagonal entry.
func (s *Solver) factorize(minPivot float64) bool {
	s.free = false
	var later *group
	for i := len(s.groups) - 1; i >= 0; i-- {
		if s.groups[i].seam.open { // it closes, and the sweeps were across it
			s.sweptFrom = len(s.groups)
		}
		if !s.factorizeGroup(s.groups[i], later, minPivot) {
			return false
		}
		later = s.groups[i]
	}
	return true
}

func (w *riccati) factorizeGroup(g, later *group, minPivot float64) bool {
	if minPivot == 0 && !g.seam.open && g.upToDate(later) {
		return true
	}
	g.seam.open = false
	if !g.built || g.builtOn != later.stamp() || w.reducedFor != g {
		w.reduce(g, later)
	}
	w.addWeights(g)
	w.solving.elimination(g.n, g.nx)
	g.version++
	g.factored = g.eliminate(w.panel, minPivot)
	return g.factored
}

// reduce computes H + FᵀPF, P being the Hessian of the cost to go from later.
func (w *riccati) reduce(g, later *group) {
	w.reduced = w.reduced.Reshape(g.n, g.n)
	if later == nil {
		w.reduced.CopyFrom(g.hessian)
	} else {
		product := w.product.Reshape(later.nx, g.n)
		kernel.Mul(product, kernel.Matrix{}, 1, later.costToGo(), g.dynamics)
		kernel.MulTLower(w.reduced, g.hessian, 1, g.dynamics, product)
		w.solving.product(later.nx, later.nx, g.n)
		w.solving.triangle(g.n, later.nx)
	}
	for j := range g.n {
		g.diagonal[j] = g.hessian.Data[j*(g.hessian.Stride+1)]
	}
	for j := g.nx; j < g.n; j++ {
		g.curvature[j] = w.reduced.Data[j*(w.reduced.Stride+1)]
	}
	w.reducedFor, g.built, g.builtOn, g.factored = g, true, later.stamp(), false
}

func (g *group) sameWeights() bool {
	for i := range g.rows {
		if g.rows[i].weight != g.weights[i] {
			return false
		}
	}
	return true
}

// addWeights starts the factor as the reduced Hessian plus CᵀWC.
func (w *riccati) addWeights(g *group) {
	g.lower = g.lower.Reshape(g.n, g.n)
	count := 0
	for i, r := range g.denseRows {
		if r.weight != 0 {
			kernel.Axpy(w.roots.Row(count)[:g.n], nil, math.Sqrt(r.weight), g.dense.Row(i))
			count++
		}
	}
	if roots := w.roots.View(0, 0, count, g.n); count > 0 {
		kernel.MulTLower(g.lower, w.reduced, 1, roots, roots)
		w.solving.triangle(g.n, count)
	} else {
		copy(g.lower.Data, w.reduced.Data)
	}
	for i := range g.rows {
		r := &g.rows[i]
		g.weights[i] = r.weight
		if r.column >= 0 {
			g.lower.Row(r.column)[r.column] += r.weight
		}
	}
}

// newton solves for the step that cancels the groups' residuals and the rows'
// forces. It sets dz, dnext and the rows' slopes.
func (s *Solver) newton() {
	last := len(s.groups) - 1
	s.sweptFrom = max(s.sweptFrom, last+1)
	var pull []float64 // the gradient of the tail's cost to go, unless an earlier step has met it
	if s.beyond != nil && s.pulling {
		pull, s.pulling = s.beyond.swept[:s.beyond.nx], false
	}
	later, slope := s.beyond, pull
	for _, g := range slices.Backward(s.groups) {
		copy(g.swept, g.stationarity)
		g.addRowForces(g.swept)
		if slope != nil {
			s.addCostToGo(g, later, slope, g.defect)
		}
		g.sweepBack(g.swept)
		s.solving.sweeps(1, g.n, g.nx)
		s.solving.add(rowOperations*len(g.rows) + 8*g.n + 2*g.nx*g.nx) // with dnext and the step
		later, slope = g, g.swept[:g.nx]
	}
	s.forward()
	for i, later := range s.groups[1:] {
		kernel.MulVec(s.groups[i].dnext, later.swept[:later.nx], 1, later.costToGo(), later.dz[:later.nx])
	}
	if g := s.groups[last]; s.beyond != nil {
		state := s.stateScratch[:s.beyond.nx]
		kernel.MulVec(state, g.defect, 1, g.dynamics, g.dz)
		kernel.MulVec(g.dnext, pull, 1, s.beyond.costToGo(), state)
		clear(g.defect) // followTail meets these dynamics exactly
	}
}

// addCostToGo adds to g's gradient that of the later group's cost to go, which
// has the given slope at zero, at the state that g reaches with no step.
func (w *riccati) addCostToGo(g, later *group, slope, state []float64) {
	there := w.stateScratch[:later.nx]
	kernel.MulVec(there, slope, 1, later.costToGo(), state)
	kernel.MulTVec(g.swept, g.swept, 1, g.dynamics, there)
	w.solving.product(1, later.nx, later.nx+g.n)
}

// forward turns what the backward sweep left into dz and the rows' slopes.
func (s *Solver) forward() {
	for i, g := range s.groups {
		g.sweepForward(g.dz, g.swept)
		g.rowProducts(g.dz, s.rowScratch)
		s.countForward(g)
		if i+1 < len(s.groups) {
			kernel.MulVec(s.groups[i+1].dz[:len(g.defect)], g.defect, 1, g.dynamics, g.dz)
		}
	}
}

// countForward counts a group's part of a forward sweep.
func (w *riccati) countForward(g *group) {
	w.solving.sweeps(1, g.n, g.nx)
	w.solving.product(g.dynamics.Rows+g.dense.Rows, g.n, 1)
}

// restart moves to the origin, where the residuals are the data.
func (s *Solver) restart() {
	s.pulling = true
	for _, g := range s.groups {
		clear(g.z)
		clear(g.next)
		copy(g.stationarity, g.gradient)
		copy(g.defect, g.offset)
	}
	for i := range s.rows {
		s.rows[i].value, s.rows[i].mu = 0, 0
	}
}

// advance takes a part of the Newton step, and reports whether all is still finite.
func (s *Solver) advance(length float64) bool {
	total := 0.0
	for _, g := range s.groups {
		kernel.Axpy(g.z, g.z, length, g.dz)
		kernel.Axpy(g.next, g.next, length, g.dnext)
		total += kernel.Dot(g.z, g.z)
	}
	for i := range s.rows {
		r := &s.rows[i]
		r.value += length * r.slope
		r.mu += length * (r.force + r.weight*r.slope)
		total += math.Abs(r.value) + math.Abs(r.mu)
	}
	return total <= math.MaxFloat64
}

// residuals computes those of stationarity and of the dynamics, and returns
// the larger, each relative to the terms that it sums. It clobbers the forces.
func (s *Solver) residuals() float64 {
	var dual, dualScale, primal, primalScale float64
	for i := range s.rows {
		s.rows[i].force = s.rows[i].mu
	}
	for i, g := range s.groups {
		if !g.mirrored {
			kernel.Mirror(g.stored.hessian)
			g.mirrored = true
		}
		r := g.stationarity
		kernel.MulVec(r, g.gradient, 1, g.hessian, g.z)
		dualScale += kernel.Squares(r, g.gradient, g.next)
		kernel.MulTVec(r, r, 1, g.dynamics, g.next)
		g.addRowForces(r)
		if i > 0 {
			kernel.Axpy(r[:g.nx], r[:g.nx], -1, s.groups[i-1].next)
		}
		if i+1 < len(s.groups) {
			kernel.MulVec(g.defect, g.offset, 1, g.dynamics, g.z)
			kernel.Axpy(g.defect, g.defect, -1, s.groups[i+1].z[:len(g.defect)])
		}
		dual, primal = dual+kernel.Squares(r), primal+kernel.Squares(g.defect)
		primalScale += kernel.Squares(g.z, g.offset)
		s.solving.product(g.n+2*g.dynamics.Rows+4, g.n, 1)
	}
	return math.Sqrt(max(ratio(dual, dualScale), ratio(primal, primalScale)))
}

// ratio is a/b, and zero if a is.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// energy is the size of the iterate and of the gradient in units of √cost. It
// sets the level of rounding noise.
func (s *Solver) energy() float64 { return s.energyOf(s.groups) }

func (s *Solver) energyOf(groups []*group) float64 {
	sum := 0.0
	for _, g := range groups {
		s.solving.add(3*g.n + (2+kernel.DivisionOperations)*(g.n-g.nx))
		for j, z := range g.z {
			sum += math.Abs(g.diagonal[j]) * z * z
		}
		for j := g.nx; j < g.n; j++ {
			if curvature := g.curvature[j]; curvature > 0 {
				sum += g.gradient[j] * g.gradient[j] / curvature
			}
		}
	}
	return math.Sqrt(sum)
}
