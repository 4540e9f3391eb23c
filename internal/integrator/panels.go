package integrator

import (
	"math"
	"slices"

	"github.com/rtibench/rtibench/internal/kernel"
)

// panelWidth is the most columns of a block that are propagated together.
const panelWidth = 3 * kernel.Lanes

// panels propagates the Jacobian block of an explicit method, a few columns at
// a time so that they stay in the first cache. Each stage multiplies them by
// the sparse Jacobian of f, recorded while the states were integrated.
type panels struct {
	tableau
	nx, nu   int
	values   kernel.Matrix // a row for each lane: every stage's nonzeros, times its weight
	perStage int           // the part of such a row that one stage takes
	memory   []float64
	list     []panel
}

type panel struct {
	first, columns, width int
	stages                []panelStage
}

type panelStage struct {
	matrix *kernel.Sparse
	update kernel.Update
}

func newPanels(pattern []kernel.SparseRow, values, nx, nu int, t tableau, steps int) *panels {
	p := &panels{tableau: t, nx: nx, nu: nu, perStage: kernel.Pad(values)}
	// The extra vector keeps the rows from mapping to the same cache sets.
	p.values = kernel.NewMatrix(kernel.Lanes, steps*t.stages()*p.perStage+kernel.Lanes)
	p.memory = kernel.NewVector(p.buffers() * (nx + nu) * panelWidth)
	for first := 0; first < nx+nu; first += panelWidth {
		columns := min(panelWidth, nx+nu-first)
		p.list = append(p.list, p.plan(panel{first: first, columns: columns, width: kernel.Pad(columns)}, pattern, steps))
	}
	return p
}

// buffers is how many copies of a panel are in use: one for each stage's
// point, the end of a step replacing its start.
func (p *panels) buffers() int { return max(2, p.stages()) }

func (p *panels) buffer(pn *panel, index int) kernel.Matrix {
	size := (p.nx + p.nu) * pn.width
	return kernel.Matrix{Rows: p.nx + p.nu, Cols: pn.width, Stride: pn.width, Data: p.memory[index%p.buffers()*size:][:size]}
}

// plan encodes each stage's product, without the rows of the panel that are
// still zero there: in a large model, a change takes many stages to spread.
func (p *panels) plan(pn panel, pattern []kernel.SparseRow, steps int) panel {
	reached := make([]bool, p.nx+p.nu)
	for j := range pn.columns {
		reached[pn.first+j] = true
	}
	offset := func(index int) int { return index % p.buffers() * len(reached) * pn.width }
	mixes := p.pointMixes()
	var matrix *kernel.Sparse
	for stage, growing := 0, true; stage < steps*p.stages(); stage++ {
		if growing {
			var rows []kernel.SparseRow
			rows, growing = restrict(pattern, reached)
			matrix = kernel.NewSparse(rows, pn.width)
		}
		i := stage % p.stages()
		var terms []kernel.Term
		for j, weight := range mixes[i] {
			if math.Abs(weight) > 1e-14 {
				terms = append(terms, kernel.Term{Weight: weight, Panel: offset(stage - i + j)})
			}
		}
		if len(terms) == 1 {
			terms[0].Weight = 1 // the weights sum to one, but for rounding
		}
		pn.stages = append(pn.stages, panelStage{matrix, kernel.NewUpdate(offset(stage+1), terms, offset(stage))})
	}
	return pn
}

// restrict keeps the reached columns of pattern, and marks the rows that they reach.
func restrict(pattern []kernel.SparseRow, reached []bool) (rows []kernel.SparseRow, grew bool) {
	for _, row := range pattern {
		row.Entries = slices.DeleteFunc(slices.Clone(row.Entries), func(e kernel.Entry) bool { return !reached[e.Col] })
		rows = append(rows, row)
	}
	for _, row := range rows {
		if len(row.Entries) > 0 && !reached[row.Row] {
			reached[row.Row], grew = true, true
		}
	}
	return rows, grew
}

// pointMixes rewrites the method as Yᵢ₊₁ = Σⱼ mixes[i][j]·Yⱼ + aᵢ₊₁,ᵢ·f(Yᵢ), the form
// of Shu and Osher. No slope is then stored, which halves the writes to memory.
func (t tableau) pointMixes() [][]float64 {
	var mixes, slopes [][]float64 // both as weights of the points
	for i, row := range t.a[1:] {
		mix, slope := make([]float64, len(t.a)), make([]float64, len(t.a))
		mix[0] = 1
		for j, weight := range row[:i] {
			kernel.Axpy(mix, mix, weight, slopes[j])
		}
		kernel.Axpy(slope, nil, -1/row[i], mix)
		slope[i+1] = 1 / row[i]
		mixes, slopes = append(mixes, mix), append(slopes, slope)
	}
	return mixes
}

// record stores one stage's nonzeros for every lane. It scales them in place.
func (p *panels) record(stage int, values kernel.Matrix) {
	i := stage % p.stages()
	kernel.Axpy(values.Data, nil, p.a[i+1][i], values.Data)
	kernel.Transpose(p.values.View(0, stage*p.perStage, kernel.Lanes, values.Rows), values)
}

func (p *panels) propagate(lane int, block kernel.Matrix) {
	values := p.values.Row(lane)
	for i := range p.list {
		pn := &p.list[i]
		p.setIdentity(pn)
		for stage := range pn.stages {
			s := &pn.stages[stage]
			s.matrix.Apply(values[stage*p.perStage:], p.memory, &s.update)
		}
		end := p.buffer(pn, len(pn.stages))
		block.View(0, pn.first, p.nx, pn.columns).CopyFrom(end.View(0, 0, p.nx, pn.columns))
	}
}

// setIdentity starts a panel. The rows of the controls never change, so every buffer has them.
func (p *panels) setIdentity(pn *panel) {
	start := p.buffer(pn, 0)
	clear(start.Data)
	for j := range pn.columns {
		start.Row(pn.first + j)[j] = 1
	}
	controls := start.Slice(p.nx, p.nu).Data
	for end := 2 * len(start.Data); end <= p.buffers()*len(start.Data); end += len(start.Data) {
		copy(p.memory[end-len(controls):end], controls)
	}
}
