package integrator

import (
	"slices"

	"github.com/rtibench/rtibench/internal/kernel"
	"github.com/rtibench/rtibench/internal/symbolic"
)

// explicit is an explicit Runge-Kutta method. Its derivatives are those of the
// discrete map, so they are exact whatever the step.
type explicit struct {
	*system
	tableau
	steps, nx, nu int

	rates   *symbolic.Program           // x, u → f
	linear  *symbolic.Program           // x, u → f, the nonzeros of its Jacobian
	tangent *symbolic.Program           // x, δx, u, δu → f, δf
	adjoint [MaxSeeds]*symbolic.Program // x, u, seeds → the state parts of Jᵀ·seeds, their control parts
	pattern []kernel.SparseRow

	start   []float64     // of the current step
	pending [][]float64   // by row of the tableau: its sum so far
	sums    kernel.Matrix // memory for pending
	points  kernel.Matrix // every stage's point, for the reverse sweep
	total   kernel.Matrix // the adjoint so far

	panels *panels
}

func newExplicit(sys *system, t tableau, steps int) *explicit {
	g, nx, nu := sys.graph, len(sys.x), len(sys.u)
	node, f := slices.Concat(sys.x, sys.u), sys.equations
	e := &explicit{
		system: sys, tableau: t, steps: steps, nx: nx, nu: nu,
		rates:   g.Compile(node, f),
		start:   kernel.NewVector(2 * nx * kernel.Lanes),
		pending: make([][]float64, len(t.a)),
		sums:    kernel.NewMatrix(len(t.a), 2*nx*kernel.Lanes),
		points:  kernel.NewMatrix(steps*t.stages(), nx*kernel.Lanes),
		total:   kernel.NewMatrix(MaxSeeds*(nx+nu), kernel.Lanes),
	}
	var values []symbolic.Ref
	e.pattern, values = symbolic.Pattern(g.Jacobian(f, node))
	e.linear = g.Compile(node, slices.Concat(f, values))
	e.panels = newPanels(e.pattern, len(values), nx, nu, t, steps)

	dx, du := g.Inputs(nx), g.Inputs(nu)
	e.tangent = g.Compile(slices.Concat(sys.x, dx, sys.u, du), slices.Concat(f, g.Forward(f, node, slices.Concat(dx, du))))

	var seeds, byState, byControl []symbolic.Ref
	for i := range e.adjoint {
		seed := g.Inputs(nx)
		product := g.Reverse(f, node, seed)
		seeds, byState, byControl = append(seeds, seed...), append(byState, product[:nx]...), append(byControl, product[nx:]...)
		e.adjoint[i] = g.Compile(slices.Concat(node, seeds), slices.Concat(byState, byControl))
	}
	return e
}

// sweep carries the first n inputs of p, whose rates are its first n outputs,
// across the interval. It calls visit after each stage's evaluation.
func (e *explicit) sweep(p *symbolic.Program, n int, visit func(stage int)) {
	point, slope := p.In.Slice(0, n).Data, p.Out.Slice(0, n).Data
	start, stages := e.start[:len(point)], e.stages()
	for step := range e.steps {
		copy(start, point)
		for i := range e.pending {
			e.pending[i] = start
		}
		for i := range stages {
			p.Run()
			visit(step*stages + i)
			for later := i + 2; later <= stages; later++ {
				if weight := e.a[later][i]; weight != 0 {
					sum := e.sums.Row(later)[:len(point)]
					kernel.Axpy(sum, e.pending[later], weight, slope)
					e.pending[later] = sum
				}
			}
			kernel.Axpy(point, e.pending[i+1], e.a[i+1][i], slope)
		}
	}
}

// cross integrates one batch with a program whose inputs are the node.
func (e *explicit) cross(p *symbolic.Program, in Intervals, batch []int, visit func(stage int)) {
	kernel.Gather(p.In, in.Nodes, batch)
	e.sweep(p, e.nx, visit)
	kernel.Scatter(in.Ends, p.In.Slice(0, e.nx), batch)
}

func (e *explicit) Integrate(in Intervals) {
	for first := 0; first < len(in.Which); first += kernel.Lanes {
		e.cross(e.rates, in, in.batch(first), func(int) {})
	}
}

func (e *explicit) Blocks(in Intervals, blocks []kernel.Matrix) {
	values := e.linear.Out.Slice(e.nx, e.linear.Out.Rows-e.nx)
	for first := 0; first < len(in.Which); first += kernel.Lanes {
		batch := in.batch(first)
		e.cross(e.linear, in, batch, func(stage int) { e.panels.record(stage, values) })
		for lane, k := range batch {
			e.panels.propagate(lane, blocks[k])
		}
	}
}

func (e *explicit) Forward(in Intervals, directions, products kernel.Matrix) {
	x, dx := e.tangent.In.Slice(0, e.nx), e.tangent.In.Slice(e.nx, e.nx)
	u, du := e.tangent.In.Slice(2*e.nx, e.nu), e.tangent.In.Slice(2*e.nx+e.nu, e.nu)
	for first := 0; first < len(in.Which); first += kernel.Lanes {
		batch := in.batch(first)
		kernel.Gather(x, in.Nodes, batch)
		kernel.Gather(u, controlsOf(in.Nodes, e.nx), batch)
		kernel.Gather(dx, directions, batch)
		kernel.Gather(du, controlsOf(directions, e.nx), batch)
		e.sweep(e.tangent, 2*e.nx, func(int) {})
		kernel.Scatter(in.Ends, x, batch)
		kernel.Scatter(products, dx, batch)
	}
}

func (e *explicit) Adjoint(in Intervals, seeds, products []kernel.Matrix) {
	count := len(seeds)
	p, total := e.adjoint[count-1], e.total.Slice(0, count*(e.nx+e.nu))
	for first := 0; first < len(in.Which); first += kernel.Lanes {
		batch := in.batch(first)
		e.cross(e.rates, in, batch, func(stage int) { copy(e.points.Row(stage), e.rates.In.Data) })
		copy(p.In.Data, e.rates.In.Data) // for the controls
		clear(total.Data)
		for i, seed := range seeds {
			kernel.Gather(total.Slice(i*e.nx, e.nx), seed, batch)
		}
		e.reverse(p, total.Data)
		for i, product := range products {
			kernel.Scatter(product, total.Slice(i*e.nx, e.nx), batch)
			kernel.Scatter(controlsOf(product, e.nx), total.Slice(count*e.nx+i*e.nu, e.nu), batch)
		}
	}
}

// reverse carries total from the end of the interval back to its start.
func (e *explicit) reverse(p *symbolic.Program, total []float64) {
	seed, stages := p.In.Data[(e.nx+e.nu)*kernel.Lanes:], e.stages()
	byState := p.Out.Data[:len(seed)]
	for step := e.steps - 1; step >= 0; step-- {
		for i := range stages {
			e.pending[i] = e.sums.Row(i)[:len(seed)]
		}
		e.pending[stages-1] = seed
		for i, weight := range e.a[stages] {
			kernel.Axpy(e.pending[i], nil, weight, total[:len(seed)])
		}
		for i := stages - 1; i >= 0; i-- {
			copy(p.In.Data, e.points.Row(step*stages+i))
			p.Run()
			kernel.Axpy(total, total, 1, p.Out.Data)
			for earlier, weight := range e.a[i] {
				if earlier == i-1 {
					kernel.Axpy(seed, e.pending[earlier], weight, byState)
				} else if weight != 0 {
					kernel.Axpy(e.pending[earlier], e.pending[earlier], weight, byState)
				}
			}
		}
	}
}

func (e *explicit) Diagnose(node []float64) (fault Fault) {
	e.linear.SetPoint(node)
	e.sweep(e.linear, e.nx, func(int) {
		if fault == (Fault{}) {
			fault = e.inspect(e.linear, e.pattern)
		}
	})
	return fault
}
