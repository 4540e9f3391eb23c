package symbolic

import (
	"cmp"
	"slices"

	"github.com/rtibench/rtibench/internal/kernel"
)

// Program computes outputs from inputs at kernel.Lanes points at once. Row i
// of In and of Out holds variable i at every point. It owns its memory, and is
// not safe for concurrent use.
type Program struct {
	In, Out kernel.Matrix
	slots   []float64
	tape    *kernel.Tape
}

// Run computes Out from In, and leaves In as it is.
func (p *Program) Run() { p.tape.Run(p.slots) }

// A step is an instruction whose operands are still node ids.
type step struct {
	kernel.Instruction
	level int
}

// Compile returns a program for outputs, which may depend on no other inputs
// than those given. A node has the same bits in every program that computes it.
func (g *Graph) Compile(inputs, outputs []Ref) *Program {
	steps := g.schedule(outputs)
	slots := newSlots(len(g.nodes), inputs, len(outputs))
	var constants []int
	for id, n := range g.nodes {
		if n.op == opConstant {
			constants = append(constants, id)
			slots.pin(id, slots.take())
		}
	}
	minusOne := slots.take()

	// An output is computed in place, unless it is negated or stands elsewhere already.
	outputs = foldSigns(steps, outputs, len(g.nodes))
	var copies []int
	for i, out := range outputs {
		if out.negative() || slots.pinned[out.id()] {
			copies = append(copies, i)
		} else {
			slots.pin(out.id(), len(inputs)+i)
		}
	}
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Or(a.level-b.level, int(a.Op)-int(b.Op)) })
	code := slots.assign(steps, outputs)
	for _, i := range copies {
		factor := slots.of[One.id()]
		if outputs[i].negative() {
			factor = minusOne
		}
		code = append(code, kernel.Instruction{Op: kernel.OpMul, Dst: len(inputs) + i, A: slots.of[outputs[i].id()], B: factor})
	}

	memory := kernel.NewMatrix(slots.count, kernel.Lanes)
	for lane := range kernel.Lanes {
		memory.Row(minusOne)[lane] = -1
		for _, id := range constants {
			memory.Row(slots.of[id])[lane], _ = g.Value(Ref(2 * id))
		}
	}
	return &Program{
		In:    memory.Slice(0, len(inputs)),
		Out:   memory.Slice(len(inputs), len(outputs)),
		slots: memory.Data,
		tape:  kernel.NewTape(code),
	}
}

// schedule lists the work with its depth. Ordered by depth and then by
// operation, it has long runs of independent instructions of one kind.
func (g *Graph) schedule(outputs []Ref) []step {
	needed := make([]bool, len(g.nodes))
	for _, out := range outputs {
		needed[out.id()] = true
	}
	var steps []step
	for id := len(g.nodes) - 1; id >= 0; id-- {
		if needed[id] && g.nodes[id].op > opInput {
			in := g.lower(id)
			needed[in.A], needed[in.B], needed[in.C] = true, true, true
			steps = append(steps, step{Instruction: in})
		}
	}
	slices.Reverse(steps)
	level := make([]int, len(g.nodes))
	for i, s := range steps {
		level[s.Dst] = 1 + max(level[s.A], level[s.B], level[s.C])
		steps[i].level = level[s.Dst]
	}
	return steps
}

// foldSigns makes the steps whose only use is as a negated output compute the
// negative at once. Rounding is symmetric, so no bit changes.
func foldSigns(steps []step, outputs []Ref, nodes int) []Ref {
	uses, source := countUses(steps, outputs, nodes), make([]*step, nodes)
	for i := range steps {
		source[steps[i].Dst] = &steps[i]
	}
	outputs = slices.Clone(outputs)
	for i, out := range outputs {
		if s := source[out.id()]; out.negative() && s != nil && uses[out.id()] == 1 && s.negate() {
			outputs[i] = out.abs()
		}
	}
	return outputs
}

func (s *step) negate() bool {
	switch s.Op {
	case kernel.OpSub:
		s.A, s.B = s.B, s.A
	case kernel.OpMulSub:
		s.Op = kernel.OpNegMulAdd
	case kernel.OpNegMulAdd:
		s.Op = kernel.OpMulSub
	case kernel.OpMul:
		s.Op, s.C = kernel.OpNegMulAdd, Zero.id()
	case kernel.OpMulAdd:
		s.Op = kernel.OpNegMulSub
	default:
		return false
	}
	return true
}

// lower picks the instruction for a node. A sum absorbs a product whether or
// not something else uses it, so that rounding does not depend on the outputs.
func (g *Graph) lower(id int) kernel.Instruction {
	n := g.nodes[id]
	in := kernel.Instruction{Dst: id, A: n.a.id(), B: n.b.id()}
	bySign := func(plus, minus kernel.Op) kernel.Op {
		if n.b.negative() {
			return minus
		}
		return plus
	}
	left, right := g.nodes[in.A], g.nodes[in.B]
	switch {
	case n.op == Add && right.op == Mul:
		in.Op, in.A, in.B, in.C = bySign(kernel.OpMulAdd, kernel.OpNegMulAdd), right.a.id(), right.b.id(), in.A
	case n.op == Add && left.op == Mul:
		in.Op, in.A, in.B, in.C = bySign(kernel.OpMulAdd, kernel.OpMulSub), left.a.id(), left.b.id(), in.B
	case n.op == Add:
		in.Op = bySign(kernel.OpAdd, kernel.OpSub)
	case n.op == Mul:
		in.Op = kernel.OpMul
	case n.op == Div:
		in.Op = kernel.OpDiv
	case n.op == Sqrt && !n.a.negative():
		in.Op = kernel.OpSqrt
	default:
		in.Op, in.Func = kernel.OpCall, withSigns(evaluate[n.op], n.a, n.b)
	}
	return in
}

func withSigns(f func(a, b float64) float64, a, b Ref) func(a, b float64) float64 {
	if !a.negative() && !b.negative() {
		return f
	}
	signA, signB := float64(1-2*(a&1)), float64(1-2*(b&1))
	return func(x, y float64) float64 { return f(signA*x, signB*y) }
}
