package qp

import (
	"math"

	"github.com/rtibench/rtibench/internal/kernel"
)

// condenser is the workspace for eliminating the states inside a group.
type condenser struct {
	maps     [2]kernel.Matrix // a stage's state as a function of the group's variables
	weighted kernel.Matrix
	path     kernel.Matrix // a row for each stage of a group
	sweep    [2][]float64
}

func newCondenser(c capacity) condenser {
	return condenser{
		maps:     [2]kernel.Matrix{kernel.NewMatrix(c.nx, c.columns), kernel.NewMatrix(c.nx, c.columns)},
		weighted: kernel.NewMatrix(c.stageSize, c.columns),
		path:     kernel.NewMatrix(c.headStages, c.stageSize),
		sweep:    [2][]float64{kernel.NewVector(c.stageSize), kernel.NewVector(c.stageSize)},
	}
}

// condenseMatrices computes a group's Hessian, dynamics and dense rows.
func (c *condenser) condenseMatrices(g *group, head bool) {
	g.allocate(head)
	hessian, dense := g.stored.hessian, g.stored.dense
	clear(hessian.Data)
	clear(dense.Data)

	// state has a column for each variable so far. It is the identity on the
	// first stage, which is not formed; in the head it has no columns there.
	state := kernel.Matrix{Rows: g.stages[0].NX}
	for j, s := range g.stages {
		next := g.stored.dynamics
		if j < len(g.stages)-1 {
			next = c.maps[j%2].Reshape(s.Dynamics.Rows, hessian.Cols)
		}
		if j == 0 && !head {
			state, dense = s.copyInto(hessian, next, dense)
			continue
		}
		c.addHessian(hessian, s, state)
		dense = s.mapRows(dense, state)
		state = compose(next, s.Dynamics, state)
	}
	kernel.Mirror(hessian)
}

// allocate shapes the stored matrices, and stamps them.
func (g *group) allocate(head bool) {
	n, rows := g.stages[0].NX, 0
	if head {
		n = 0
	}
	g.stamps = g.stamps[:0]
	for _, s := range g.stages {
		g.stamps = append(g.stamps, stamp{s, s.version})
		n += s.NU
		for i := range s.Lower {
			if !s.boundsControl(i) {
				rows++
			}
		}
	}
	g.withState = !head
	g.stored.hessian = g.stored.hessian.Reshape(n, n)
	g.stored.dynamics = g.stored.dynamics.Reshape(g.stages[len(g.stages)-1].Dynamics.Rows, n)
	g.stored.dense = g.stored.dense.Reshape(rows, n)
	g.factor.forget()
}

// copyInto starts a group from its first stage. It returns the map to the next
// state, and the dense rows that remain to be filled.
func (s *Stage) copyInto(hessian, next, dense kernel.Matrix) (state, rest kernel.Matrix) {
	n, filled := s.NX+s.NU, 0
	for j, d := range s.Diagonal {
		hessian.Row(j)[j] = d
	}
	hessian.View(0, 0, s.Hessian.Rows, s.Hessian.Cols).CopyFrom(s.Hessian)
	for _, j := range s.Bounded {
		if j < s.NX {
			dense.Row(filled)[j] = 1
			filled++
		}
	}
	dense.View(filled, 0, s.General.Rows, n).CopyFrom(s.General)
	filled += s.General.Rows
	state = next.View(0, 0, next.Rows, n)
	state.CopyFrom(s.Dynamics)
	return state, dense.Slice(filled, dense.Rows-filled)
}

// compose rewrites m, a matrix on a stage's state and control, on the group's
// variables so far and that control. It returns the part of dst that it fills.
func compose(dst, m, state kernel.Matrix) kernel.Matrix {
	nx, nu := state.Rows, m.Cols-state.Rows
	kernel.Mul(dst.View(0, 0, m.Rows, state.Cols), kernel.Matrix{}, 1, m.View(0, 0, m.Rows, nx), state)
	dst.View(0, state.Cols, m.Rows, nu).CopyFrom(m.View(0, nx, m.Rows, nu))
	return dst.View(0, 0, m.Rows, state.Cols+nu)
}

// mapRows fills the stage's dense rows, and returns those that remain.
func (s *Stage) mapRows(dense, state kernel.Matrix) kernel.Matrix {
	filled := 0
	for _, j := range s.Bounded {
		if j < s.NX {
			copy(dense.Row(filled), state.Row(j))
			filled++
		}
	}
	if s.General.Rows > 0 {
		compose(dense.Slice(filled, s.General.Rows), s.General, state)
		filled += s.General.Rows
	}
	return dense.Slice(filled, dense.Rows-filled)
}

// addHessian adds a stage's cost to the lower triangle of hessian.
func (c *condenser) addHessian(hessian kernel.Matrix, s *Stage, state kernel.Matrix) {
	n := state.Cols
	known := hessian.View(0, 0, n, n)
	if s.Hessian.Rows > 0 {
		product := compose(c.weighted, s.Hessian, state)
		kernel.MulTLower(known, known, 1, state, product.View(0, 0, s.NX, n))
		hessian.View(n, 0, s.NU, n+s.NU).CopyFrom(product.View(s.NX, 0, s.NU, n+s.NU))
		return
	}
	for j, d := range s.Diagonal[s.NX:] {
		hessian.Row(n + j)[n+j] = d
	}
	if n > 0 && c.addWeightedStates(known, s.Diagonal[:s.NX], state, 1) {
		c.addWeightedStates(known, s.Diagonal[:s.NX], state, -1)
	}
}

// addWeightedStates adds ΓᵀDΓ over the weights of one sign, and reports whether
// there are any of the other. States without weight cost nothing.
func (c *condenser) addWeightedStates(hessian kernel.Matrix, weights []float64, state kernel.Matrix, sign float64) (others bool) {
	roots := kernel.Matrix{Cols: state.Cols, Stride: state.Stride, Data: c.weighted.Data}
	for from, to := 0, 1; from < len(weights); from, to = to, to+1 {
		for to < len(weights) && weights[to] == weights[from] {
			to++
		}
		if weight := sign * weights[from]; weight < 0 {
			others = true
		} else if weight != 0 {
			run := state.View(from, 0, to-from, state.Cols).Data
			kernel.Axpy(roots.Data[roots.Rows*roots.Stride:][:len(run)], nil, math.Sqrt(weight), run)
			roots.Rows += to - from
		}
	}
	if roots.Rows > 0 {
		kernel.MulTLower(hessian, hessian, sign, roots, roots)
	}
	return others
}

// condenseVectors computes a group's offset, gradient and bounds, from the
// path that its state takes with all variables at zero. Only the head has an x0.
func (c *condenser) condenseVectors(g *group, x0 []float64) {
	rows := g.rows
	start := c.path.Row(0)
	clear(start[copy(start, x0):])
	for j, s := range g.stages {
		z, next := c.path.Row(j)[:s.NX+s.NU], g.offset
		if j < len(g.stages)-1 {
			next = c.path.Row(j + 1)[:len(s.Offset)]
			clear(c.path.Row(j + 1)[len(next):])
		}
		if j == 0 && x0 == nil {
			copy(next, s.Offset)
		} else {
			kernel.MulVec(next, s.Offset, 1, s.Dynamics, z)
		}
		for i := range s.Lower {
			rows[i].setBounds(s.RowValue(i, z))
		}
		rows = rows[len(s.Lower):]
	}

	column := g.n
	var later []float64 // the gradient by the next state
	for j := len(g.stages) - 1; j >= 0; j-- {
		s := g.stages[j]
		gradient := c.sweep[j%2][:s.NX+s.NU]
		s.AddHessianProduct(gradient, s.Gradient, c.path.Row(j)[:len(gradient)])
		if later != nil {
			kernel.MulTVec(gradient, gradient, 1, s.Dynamics, later)
		}
		column -= s.NU
		copy(g.gradient[column:], gradient[s.NX:])
		later = gradient[:s.NX]
	}
	copy(g.gradient[:g.nx], later)
}
