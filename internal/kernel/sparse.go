package kernel

import (
	"fmt"
	"math"
)

// MaxPanelWidth is the most columns that a Sparse multiplies at once.
const MaxPanelWidth = 4 * Lanes

// Entry is a nonzero of a sparse row: its column, and the index of its value.
type Entry struct{ Col, Value int }

// SparseRow lists the nonzeros of one row.
type SparseRow struct {
	Row     int
	Entries []Entry
}

// Sparse is the pattern of a sparse matrix, encoded for products with dense
// row-major panels of a fixed width. Rows with the same columns are computed
// together, up to three at a time.
//
// The code has a section for each group size, largest first: the number of
// groups, then for each the number of columns and the offsets of its rows,
// then for each column its offset and those of its values. Offsets are in bytes.
type Sparse struct {
	code                 []uint32
	width, rows, nValues int
}

const maxGroup = 3

// NewSparse encodes rows for panels whose width is a multiple of Lanes.
func NewSparse(rows []SparseRow, width int) *Sparse {
	if width%Lanes != 0 || width < Lanes || width > MaxPanelWidth {
		panic(errShape)
	}
	s := &Sparse{width: width}
	groups := groupByPattern(rows)
	for size := maxGroup; size >= 1; size-- {
		header := len(s.code)
		s.code = append(s.code, 0)
		for _, group := range groups {
			if len(group) == size {
				s.code[header]++
				s.encode(group)
			}
		}
	}
	return s
}

func groupByPattern(rows []SparseRow) [][]SparseRow {
	var groups [][]SparseRow
	latest := map[string]int{}
	for _, row := range rows {
		var pattern []byte
		for _, e := range row.Entries {
			pattern = fmt.Append(pattern, e.Col, ",")
		}
		g, ok := latest[string(pattern)]
		if !ok || len(groups[g]) == maxGroup {
			g = len(groups)
			latest[string(pattern)] = g
			groups = append(groups, nil)
		}
		groups[g] = append(groups[g], row)
	}
	return groups
}

func (s *Sparse) encode(group []SparseRow) {
	addRow := func(i int) {
		s.rows = max(s.rows, i+1)
		s.code = append(s.code, uint32(8*s.width*i))
	}
	s.code = append(s.code, uint32(len(group[0].Entries)))
	for _, row := range group {
		addRow(row.Row)
	}
	for j, e := range group[0].Entries {
		addRow(e.Col)
		for _, row := range group {
			s.nValues = max(s.nValues, row.Entries[j].Value+1)
			s.code = append(s.code, uint32(8*row.Entries[j].Value))
		}
	}
}

// Term is a multiple of the panel that starts at element Panel.
type Term struct {
	Weight float64
	Panel  int
}

// Update names the panels of dst = Σ terms + S·src.
type Update struct {
	src, dst, last int // in bytes
	bases          []base
}

// The assembly relies on this layout.
type base struct {
	weight float64
	offset int
}

// NewUpdate takes the elements at which the panels start. dst may be any of
// them but src. A term that stands alone must have weight one.
func NewUpdate(dst int, terms []Term, src int) Update {
	if len(terms) == 0 || len(terms) == 1 && terms[0].Weight != 1 {
		panic("kernel: an update needs several terms, or one of weight one")
	}
	u := Update{src: 8 * src, dst: 8 * dst, last: 8 * max(src, dst)}
	for _, term := range terms {
		u.bases = append(u.bases, base{term.Weight, 8 * term.Panel})
		u.last = max(u.last, 8*term.Panel)
	}
	return u
}

// Apply performs u on the rows that s lists, and leaves the others alone.
func (s *Sparse) Apply(values, panels []float64, u *Update) {
	if len(values) < s.nValues || len(panels) < u.last/8+s.rows*s.width {
		panic(errShape)
	}
	s.run(values, panels, u)
}

func (s *Sparse) runGo(values, panels []float64, u *Update) {
	var buffer [MaxPanelWidth]float64
	sum, code := buffer[:s.width], s.code
	row := func(panel int, offset uint32) []float64 { return panels[(panel+int(offset))/8:][:len(sum)] }
	add := func(weight float64, x []float64) {
		for j, v := range x {
			sum[j] = math.FMA(weight, v, sum[j])
		}
	}
	for size := maxGroup; size >= 1; size-- {
		groups := code[0]
		code = code[1:]
		for range groups {
			end := (int(code[0]) + 1) * (size + 1)
			for r := 1; r <= size; r++ {
				axpyGo(sum, nil, u.bases[0].weight, row(u.bases[0].offset, code[r]))
				for _, b := range u.bases[1:] {
					add(b.weight, row(b.offset, code[r]))
				}
				for t := size + 1; t < end; t += size + 1 {
					add(values[code[t+r]/8], row(u.src, code[t]))
				}
				copy(row(u.dst, code[r]), sum)
			}
			code = code[end:]
		}
	}
}
