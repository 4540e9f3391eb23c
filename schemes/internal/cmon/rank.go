package cmon

import (
	"cmp"
	"slices"

	"github.com/rtibench/rtibench/backbone/shooting"
)

// Ranking orders the intervals by a score, without allocating.
type Ranking []int

// NewRanking allocates for one run.
func NewRanking(lin *shooting.Linearization) Ranking { return make(Ranking, lin.Horizon()) }

// Sort puts the largest score first. Ties go to the earlier interval.
func (r Ranking) Sort(score []float64) {
	for k := range r {
		r[k] = k
	}
	slices.SortFunc(r, func(a, b int) int { return cmp.Or(cmp.Compare(score[b], score[a]), a-b) })
}

// RefreshLargest refreshes count more blocks, those of the largest score.
func (r Ranking) RefreshLargest(lin *shooting.Linearization, score []float64, count int) {
	if count <= 0 {
		return
	}
	r.Sort(score)
	for _, k := range r {
		if count > 0 && !lin.Fresh(k) {
			lin.Refresh(k)
			count--
		}
	}
}
