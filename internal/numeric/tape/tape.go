// Package tape runs straight-line arithmetic on kernel.Lanes values at once.
//
// Where the kernels use AVX-512, AVX2 or NEON, a tape is compiled to machine code
// of that kind when it is made: its calls are gathered (calls.go), and its
// instructions ordered (schedule.go), given registers (registers.go) and encoded
// (x86.go, neon.go). Elsewhere it is interpreted (interpret.go). All give the same
// bits, but for the sign and the payload of a NaN.
package tape

import (
	"runtime"

	"github.com/rtibench/rtibench/internal/numeric/kernel"
)

// Tape is a compiled list of instructions. It is not safe for concurrent use.
type Tape struct {
	target             target
	segments           []segment
	machine            *executable // nil if the tape is interpreted
	passes             passes
	scratch, constants []float64
	extents            []int // of the caller's banks
	operations         int64
}

// A segment is a stretch without calls, and any calls whose arguments it leaves.
type segment struct {
	entry   int // into the machine code
	steps   []step
	batches []*batch
}

// New compiles code, leaving out whatever no Store depends on.
func New(code []Instruction) *Tape { return compile(code, bestTarget()) }

func compile(code []Instruction, target target) *Tape {
	needed := findNeeded(code)
	plan := planCalls(code, needed)
	g := newGenerator(plan.code, plan.order(), target)
	g.slots = plan.slots
	t := &Tape{target: target, extents: extents(code), operations: countOperations(code, needed)}
	for phase, end := range plan.ends {
		for g.worthCutting(end) {
			t.segments = append(t.segments, g.segment(g.position+segmentLength))
		}
		s := g.segment(end)
		s.batches = plan.batches[phase]
		t.segments = append(t.segments, s)
	}
	t.constants, t.scratch = g.constants, kernel.NewVector(g.slots*kernel.Lanes)
	if target != interpreted {
		t.passes.laneStep = 8 * target.width()
		if t.machine = install(g.written()); t.machine == nil {
			return compile(code, interpreted)
		}
	}
	var spills []float64
	for _, s := range t.segments {
		for _, b := range s.batches {
			b.bind(t.scratch, &spills, target)
		}
	}
	return t
}

func extents(code []Instruction) (byBank []int) {
	for i := range code {
		in := &code[i]
		if in.Op != Load && in.Op != Broadcast && in.Op != Store {
			continue
		}
		for len(byBank) <= int(in.Place.Bank) {
			byBank = append(byBank, 0)
		}
		size := kernel.Lanes
		if in.Op == Broadcast {
			size = 1
		}
		byBank[in.Place.Bank] = max(byBank[in.Place.Bank], int(in.Place.Offset)+size)
	}
	return byBank
}

// Run executes the tape. No Store may overlap another, or what the tape reads.
// A bank that is too short is a bug in the caller, and panics.
func (t *Tape) Run(banks ...[]float64) { t.RunLanes(kernel.Lanes, banks...) }

// RunLanes is Run for the first lanes, at least one. The others may be computed, or left as they are.
func (t *Tape) RunLanes(lanes int, banks ...[]float64) {
	if t.machine != nil {
		t.passes.count = 1 + (lanes-1)/t.target.width()
	}
	var all [allBanks][]float64
	for i, extent := range t.extents {
		all[i] = banks[i][:extent:len(banks[i])]
	}
	all[scratchBank], all[constantBank] = t.scratch, t.constants
	for i := range t.segments {
		s := &t.segments[i]
		if t.machine != nil {
			generatedCode(&t.machine.code[s.entry], &all, &t.passes)
		}
		for j := range s.steps {
			s.steps[j].run(&all)
		}
		for _, b := range s.batches {
			b.run()
		}
	}
	runtime.KeepAlive(t) // its machine code goes with it
}
