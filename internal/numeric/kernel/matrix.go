package kernel

import "unsafe"

// Lanes is the number of elements in the widest vector, and in a cache line.
const Lanes = 8

// Pad rounds n up to whole vectors.
func Pad(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// NewVector returns n zeros that start on a cache line. It writes to each of their
// pages, or the first step to use one would be charged for the system's mapping it.
func NewVector(n int) []float64 {
	const page = 4096 / 8
	data := make([]float64, n+Lanes)
	for i := len(data) - 1; i >= 0; i -= page {
		data[i] = 0
	}
	data[0] = 0
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % (8 * Lanes) / 8)
	return data[skip : skip+n : skip+n]
}

// Matrix is a row-major view of memory.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// NewMatrix returns a zero matrix whose rows start on cache lines.
func NewMatrix(rows, cols int) Matrix {
	return Matrix{rows, cols, Pad(cols), NewVector(rows * Pad(cols))}
}

// Row returns row i, sharing its memory.
func (m *Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// View returns the rows × cols part whose corner is (i, j), sharing its memory.
func (m *Matrix) View(i, j, rows, cols int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	start := i*m.Stride + j
	return Matrix{rows, cols, m.Stride, m.Data[start : start+(rows-1)*m.Stride+cols]}
}

// Slice returns count whole rows, from first on. Unlike a View it keeps the
// padding of its last row, so its Data can be treated as one vector.
func (m *Matrix) Slice(first, count int) Matrix {
	return Matrix{count, m.Cols, m.Stride, m.Data[first*m.Stride : (first+count)*m.Stride]}
}

// Reshape returns a rows × cols matrix over the same memory, with no more
// padding than its own rows need.
func (m Matrix) Reshape(rows, cols int) Matrix {
	return Matrix{rows, cols, Pad(cols), m.Data[:rows*Pad(cols)]}
}

// Prefetch starts to bring a column into the cache, with its neighbours in the same lines.
func (m *Matrix) Prefetch(column int) { prefetch(m, column) }

// Zero clears m.
func (m Matrix) Zero() {
	var p product // of no terms
	p.c, p.cRow = m.Data, m.Stride
	if m.Rows > 0 {
		p.run(0, m.Rows, m.Cols)
	}
}

// CopyFrom copies src, which has the same size, to m.
func (m Matrix) CopyFrom(src Matrix) {
	if m.Rows != src.Rows || m.Cols != src.Cols {
		panic(errShape)
	}
	// A product of no terms adds nothing to src, a whole tile at a time.
	var p product
	p.c, p.cRow, p.d, p.dRow = m.Data, m.Stride, src.Data, src.Stride
	if m.Rows > 0 {
		p.run(0, m.Rows, m.Cols)
	}
}

// Transpose sets dst = srcᵀ. The two must not overlap.
func Transpose(dst, src Matrix) {
	if dst.Rows != src.Cols || dst.Cols != src.Rows {
		panic(errShape)
	}
	doneRows, doneCols := transposeTiles(dst, src)
	for i := range src.Rows {
		from := 0
		if i < doneRows {
			from = doneCols
		}
		for j := from; j < src.Cols; j++ {
			dst.Data[j*dst.Stride+i] = src.Data[i*src.Stride+j]
		}
	}
}

// Mirror makes a square matrix symmetric, from its lower triangle.
func Mirror(m Matrix) {
	const band = 4
	for top := 0; top < m.Rows; top += band {
		rows := min(band, m.Rows-top)
		if top > 0 {
			Transpose(m.View(0, top, top, rows), m.View(top, 0, rows, top))
		}
		for i := top + 1; i < top+rows; i++ {
			for j := top; j < i; j++ {
				m.Data[j*m.Stride+i] = m.Data[i*m.Stride+j]
			}
		}
	}
}

// RowMatrix views v as a matrix of one row.
func RowMatrix(v []float64) Matrix { return Matrix{1, len(v), len(v), v} }
