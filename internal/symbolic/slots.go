package symbolic

import "github.com/rtibench/rtibench/internal/kernel"

// slots places nodes in a program's memory: inputs, outputs, constants, then
// temporaries, which are reused so that the whole stays in the first cache.
type slots struct {
	of     []int
	pinned []bool
	free   []int
	count  int
}

func newSlots(nodes int, inputs []Ref, outputs int) *slots {
	s := &slots{of: make([]int, nodes), pinned: make([]bool, nodes), count: len(inputs) + outputs}
	for i, in := range inputs {
		s.pin(in.id(), i)
	}
	return s
}

func (s *slots) pin(id, slot int) { s.of[id], s.pinned[id] = slot, true }

func (s *slots) take() int {
	if n := len(s.free) - 1; n >= 0 {
		slot := s.free[n]
		s.free = s.free[:n]
		return slot
	}
	s.count++
	return s.count - 1
}

// assign turns the node ids of steps into slots. The nodes in keep outlive the steps.
func (s *slots) assign(steps []step, keep []Ref) []kernel.Instruction {
	uses := countUses(steps, keep, len(s.of))
	code := make([]kernel.Instruction, len(steps))
	for i, st := range steps {
		in := st.Instruction
		for _, operand := range []*int{&in.A, &in.B, &in.C} {
			id := *operand
			*operand = s.of[id]
			if uses[id]--; uses[id] == 0 && !s.pinned[id] {
				s.free = append(s.free, s.of[id])
			}
		}
		if !s.pinned[in.Dst] {
			s.of[in.Dst] = s.take()
		}
		in.Dst = s.of[in.Dst]
		code[i] = in
	}
	return code
}

func countUses(steps []step, outputs []Ref, nodes int) []int {
	uses := make([]int, nodes)
	for _, r := range outputs {
		uses[r.id()]++
	}
	for _, st := range steps {
		uses[st.A]++
		uses[st.B]++
		uses[st.C]++
	}
	return uses
}
