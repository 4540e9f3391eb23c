package shooting

import "github.com/rtibench/rtibench/internal/numeric/kernel"

// StoredBlock copies J̃ on interval k to dst, row after row: States rows of NodeSize values.
func (l *Linearization) StoredBlock(dst []float64, k int) {
	l.checkHasBlocks()
	l.checkInterval(k)
	l.checkLength("the block", len(dst), l.t.NX*l.NodeSize())
	block := l.block(k)
	for i := range block.Rows {
		copy(dst[i*block.Cols:], block.Row(i))
	}
}

// SetBlock sets J̃ on interval k, from values in the order of StoredBlock. The block is
// then stale, even if it was fresh, and its gradient is corrected like that of any other;
// under KeepCorrections it has no correction.
// A Refresh that has not been evaluated yet is dropped, and costs nothing.
func (l *Linearization) SetBlock(k int, values []float64) {
	l.checkMayEdit()
	l.checkInterval(k)
	l.checkLength("the block", len(values), l.t.NX*l.NodeSize())
	l.checkFinite("the block", values)
	l.dropRequest(k)
	clear(l.corrections.Row(k)) // it was for the old block
	block := l.overwrite(k)
	for i := range block.Rows {
		copy(block.Row(i), values[i*block.Cols:])
	}
}

// SetColumn sets column j of J̃ on interval k. The block is then stale, as after SetBlock.
func (l *Linearization) SetColumn(k, j int, values []float64) {
	l.checkMayEdit()
	l.checkInterval(k)
	if j < 0 || j >= l.NodeSize() {
		l.refuse("there is no column %d: they are 0 to %d", j, l.NodeSize()-1)
	}
	l.checkLength("the column", len(values), l.t.NX)
	l.checkFinite("the column", values)
	block := l.overwrite(k)
	for i, v := range values {
		block.Row(i)[j] = v
	}
}

// UpdateBlock adds scale·left·rightᵀ to J̃ on interval k, unless it is fresh. To
// change a fresh block, use SetBlock.
func (l *Linearization) UpdateBlock(k int, scale float64, left, right []float64) {
	if l.Fresh(k) {
		return
	}
	l.checkLength("the left vector", len(left), l.t.NX)
	l.checkLength("the right vector", len(right), l.NodeSize())
	kernel.MulT(l.block(k), l.block(k), scale, kernel.RowMatrix(left), kernel.RowMatrix(right))
	l.qp.Stages[k].Touch()
	l.countBlockPass()
	l.clock.count(len(left))
}

// overwrite returns block k, to write to. One that is exact first yields the Jᵀλ of the
// gradient correction, far more cheaply than a sweep would.
func (l *Linearization) overwrite(k int) kernel.Matrix {
	block, s := l.block(k), &l.intervals[k]
	if s.fresh && !s.hasAdjoint && !l.keepCorrections {
		l.StoredAdjoint(l.adjoints.Row(k), k, l.Costate(k))
		s.hasAdjoint = true
	}
	s.fresh = false
	l.setsBlocks = true
	l.qp.Stages[k].Touch()
	return block
}

// dropRequest is for a block that is about to be overwritten whole.
func (l *Linearization) dropRequest(k int) {
	if s := &l.intervals[k]; s.wanted {
		s.wanted = false
		l.pending--
	}
}
