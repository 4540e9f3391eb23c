package schemetest

import (
	"testing"

	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/schemes"
)

type prepareFunc func(*shooting.Linearization)

func (f prepareFunc) Prepare(lin *shooting.Linearization) { f(lin) }

// unshiftedSecant updates blocks from its own record of the last nodes, which it forgets to shift.
type unshiftedSecant struct{ nodes shooting.Vectors }

func (s *unshiftedSecant) Setup(lin *shooting.Linearization) error {
	s.nodes = lin.NewVectors(lin.NodeSize())
	return nil
}

func (s *unshiftedSecant) Prepare(lin *shooting.Linearization) {
	for k := range lin.Horizon() {
		step, miss := make([]float64, lin.NodeSize()), make([]float64, lin.States())
		for j, w := range lin.Node(k) {
			step[j] = w - s.nodes.At(k)[j]
		}
		lin.StoredForward(miss, k, step)
		for j := range miss {
			miss[j] = lin.End(k)[j] - lin.PreviousEnd(k)[j] - miss[j]
		}
		lin.UpdateBlock(k, 1, miss, step)
		copy(s.nodes.At(k), lin.Node(k))
	}
}

type peeker struct{ oracle *shooting.Oracle }

func (p *peeker) Setup(lin *shooting.Linearization) error         { p.oracle = lin.NewOracle(); return nil }
func (p *peeker) Prepare(*shooting.Linearization)                 {}
func (p *peeker) Review(*shooting.Linearization, *shooting.Trial) { p.oracle.Consult() }

func TestEachPropertyCatchesItsFault(t *testing.T) {
	var calls int
	var kept []float64
	var poisoned bool
	for _, c := range []struct {
		fault  string
		check  func(subject) error
		scheme shooting.Scheme
	}{
		{"shared state", deterministic, prepareFunc(func(lin *shooting.Linearization) { calls++; lin.Refresh(calls % horizon) })},
		{"one allocation", noAllocation, prepareFunc(func(lin *shooting.Linearization) {
			if lin.Instant() == 50 {
				kept = make([]float64, len(kept)+1)
			}
		})},
		{"a write to a node", honestWork, prepareFunc(func(lin *shooting.Linearization) { lin.Node(3)[0] *= 0.99 })},
		{"an undeclared oracle", honestWork, &peeker{}},
		{"state that outlives a failure", cleanAfterFailure, prepareFunc(func(lin *shooting.Linearization) {
			if poisoned = poisoned || lin.Instant() == 0 && lin.Size() > 100; !poisoned { // only the failing runs have so many rows
				lin.RefreshAll()
			}
		})},
		{"memory that is not shifted", soundUnderShifting, &unshiftedSecant{}},
	} {
		d := schemes.Definition{Name: "faulty", New: func(*option.Set) shooting.Scheme { return c.scheme }}
		if c.check(subject{d, d.Name}) == nil {
			t.Errorf("%s went unnoticed", c.fault)
		}
	}
}
