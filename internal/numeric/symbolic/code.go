package symbolic

import (
	"github.com/rtibench/rtibench/internal/numeric/kernel"
	"github.com/rtibench/rtibench/internal/numeric/tape"
)

// Code is a compiled graph that may have layers: tapes, with matrix products
// between them. It is not safe for concurrent use.
type Code struct {
	// whole is all of it, if there are no products.
	whole *tape.Tape

	phases     []phase
	workspace  []float64
	operations int64
}

// A phase is a tape, and the products whose vectors it writes.
type phase struct {
	tape     *tape.Tape
	products []matrixProduct
}

// matrixProduct is y = weights·x, with kernel.Lanes columns for each vector.
type matrixProduct struct{ y, weights, x kernel.Matrix }

// workspaceBank follows the caller's banks.
const workspaceBank = tape.Banks - 1

// Code is Tape for any graph. It takes one bank fewer.
func (g *Graph) Code(banks ...Bank) *Code {
	if len(banks) > workspaceBank {
		panic("symbolic: too many banks")
	}
	if !g.HasLayers() {
		t := g.Tape(banks...)
		return &Code{whole: t, operations: t.Operations()}
	}
	return newCutter(g, banks).code()
}

// Run executes the code, as a tape's Run does.
func (c *Code) Run(banks ...[]float64) { c.RunLanes(kernel.Lanes, banks...) }

// RunLanes executes the code, as a tape's RunLanes does.
func (c *Code) RunLanes(lanes int, banks ...[]float64) {
	if c.whole != nil {
		c.whole.RunLanes(lanes, banks...)
		return
	}
	var all [tape.Banks][]float64
	copy(all[:], banks)
	all[workspaceBank] = c.workspace
	for i := range c.phases {
		c.phases[i].tape.Run(all[:]...)
		for j := range c.phases[i].products {
			c.phases[i].products[j].run()
		}
	}
}

// Operations counts those of one lane.
func (c *Code) Operations() int64 { return c.operations }

// run takes the weights in slabs that stay in the second cache while every vector passes.
func (p *matrixProduct) run() {
	const slab, tileRows = 1 << 14, 6
	step := max(1, slab/p.weights.Cols/tileRows) * tileRows
	for first := 0; first < p.y.Rows; first += step {
		rows := min(step, p.y.Rows-first)
		kernel.Mul(p.y.Slice(first, rows), kernel.Matrix{}, 1, p.weights.Slice(first, rows), p.x)
	}
}
