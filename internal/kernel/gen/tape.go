package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// word loads the index-th 32-bit word at code.
func word(code reg.Register, index int) reg.Register {
	r := GP64()
	MOVL(Mem{Base: code, Disp: 4 * index}, r.As32())
	return r
}

// tape emits the interpreter for the code that kernel.NewTape lays out.
func (s isa) tape() {
	function("tape"+s.name, "func(code *uint32, runs int, slots *float64)")
	code, runs, slots := argument("code"), argument("runs"), argument("slots")
	// In the order of kernel.Op. Each leaves its result in a.
	operations := []struct {
		operands int
		apply    func(a reg.VecVirtual, b, c Mem)
	}{
		{3, func(a reg.VecVirtual, b, c Mem) { VFMADD132PD(b, s.load(c), a) }},
		{3, func(a reg.VecVirtual, b, c Mem) { VFMSUB132PD(b, s.load(c), a) }},
		{3, func(a reg.VecVirtual, b, c Mem) { VFNMADD132PD(b, s.load(c), a) }},
		{3, func(a reg.VecVirtual, b, c Mem) { VFNMSUB132PD(b, s.load(c), a) }},
		{2, func(a reg.VecVirtual, b, _ Mem) { VMULPD(b, a, a) }},
		{2, func(a reg.VecVirtual, b, _ Mem) { VADDPD(b, a, a) }},
		{2, func(a reg.VecVirtual, b, _ Mem) { VSUBPD(b, a, a) }},
		{2, func(a reg.VecVirtual, b, _ Mem) { VDIVPD(b, a, a) }},
		{1, func(a reg.VecVirtual, _, _ Mem) { VSQRTPD(a, a) }},
	}
	repeat(runs, func() {
		op, count, next := word(code, 0), word(code, 1), newLabel("next")
		ADDQ(I8(8), code)
		for i, operation := range operations {
			when(op, i, func() {
				repeat(count, func() {
					var at [4]Mem
					for j := range operation.operands + 1 {
						at[j] = Mem{Base: slots, Index: word(code, j), Scale: 1}
					}
					for offset := 0; offset < 64; offset += s.bytes() {
						a := s.load(at[1].Offset(offset))
						operation.apply(a, at[2].Offset(offset), at[3].Offset(offset))
						VMOVUPD(a, at[0].Offset(offset))
					}
					ADDQ(I8(16), code)
				})
				JMP(LabelRef(next))
			})
		}
		Label(next)
	})
	finish()
}
