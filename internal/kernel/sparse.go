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
// Neighbouring rows that only scale neighbouring rows by one value, as in
// ṗ = v, form a run and are computed as one long vector.
//
// The code starts with the number of runs, and for each its length and the
// offsets of its first row, its first column and its value. It
// then has a section for each group size, largest first: the number of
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
	groups := groupByPattern(s.encodeRuns(rows))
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

// encodeRuns returns the rows that are in no run.
func (s *Sparse) encodeRuns(rows []SparseRow) (rest []SparseRow) {
	s.code = append(s.code, 0)
	for len(rows) > 0 {
		first, length := rows[0], 0
		for length < len(rows) && len(rows[length].Entries) == 1 && rows[length].Row == first.Row+length &&
			rows[length].Entries[0] == (Entry{first.Entries[0].Col + length, first.Entries[0].Value}) {
			length++
		}
		if length == 0 {
			rest, rows = append(rest, first), rows[1:]
			continue
		}
		e := first.Entries[0]
		s.code[0]++
		s.code = append(s.code, uint32(length), uint32(8*s.width*first.Row), uint32(8*s.width*e.Col), uint32(8*e.Value))
		s.rows, s.nValues, rows = max(s.rows, first.Row+length, e.Col+length), max(s.nValues, e.Value+1), rows[length:]
	}
	return rest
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
	start := func(offset uint32) {
		axpyGo(sum, nil, u.bases[0].weight, row(u.bases[0].offset, offset))
		for _, b := range u.bases[1:] {
			add(b.weight, row(b.offset, offset))
		}
	}
	count := func() uint32 {
		n := code[0]
		code = code[1:]
		return n
	}
	for range count() {
		for i := range code[0] {
			skip := i * uint32(8*s.width)
			start(code[1] + skip)
			add(values[code[3]/8], row(u.src, code[2]+skip))
			copy(row(u.dst, code[1]+skip), sum)
		}
		code = code[4:]
	}
	for size := maxGroup; size >= 1; size-- {
		for range count() {
			end := (int(code[0]) + 1) * (size + 1)
			for r := 1; r <= size; r++ {
				start(code[r])
				for t := size + 1; t < end; t += size + 1 {
					add(values[code[t+r]/8], row(u.src, code[t]))
				}
				copy(row(u.dst, code[r]), sum)
			}
			code = code[end:]
		}
	}
}
