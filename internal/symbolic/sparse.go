package symbolic

import "github.com/rtibench/rtibench/internal/kernel"

// Pattern separates a Jacobian into its distinct values, to be compiled, and
// the rows that refer to them by index.
func Pattern(jacobian [][]Partial) (rows []kernel.SparseRow, values []Ref) {
	index := map[Ref]int{}
	rows = make([]kernel.SparseRow, len(jacobian))
	for i, row := range jacobian {
		rows[i].Row = i
		for _, p := range row {
			if _, ok := index[p.Value]; !ok {
				index[p.Value] = len(values)
				values = append(values, p.Value)
			}
			rows[i].Entries = append(rows[i].Entries, kernel.Entry{Col: p.Col, Value: index[p.Value]})
		}
	}
	return rows, values
}

// FirstNotFinite returns the first function whose value, or failing that whose
// derivative, is not finite, or −1. The outputs of p must be the functions,
// followed by the values of their pattern.
func (p *Program) FirstNotFinite(pattern []kernel.SparseRow) int {
	for i := range pattern {
		if !kernel.Finite(p.Out.Row(i)) {
			return i
		}
	}
	for i, row := range pattern {
		for _, e := range row.Entries {
			if !kernel.Finite(p.Out.Row(len(pattern) + e.Value)) {
				return i
			}
		}
	}
	return -1
}
