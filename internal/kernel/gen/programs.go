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

// sparse emits the interpreter for the code that kernel.NewSparse lays out,
// on up to four vectors of a panel. bases points at pairs of a weight and a
// byte offset from panels.
func (s isa) sparse() {
	function("sparse"+s.name, "func(code *uint32, vectors int, values, panels *float64, src, dst int, bases *float64, baseCount int)")
	p := product{isa: s, code: argument("code"), values: argument("values"), panels: argument("panels")}
	p.src, p.dst = argument("src"), argument("dst")
	ADDQ(p.panels, p.src)
	ADDQ(p.panels, p.dst)
	for vectors := 4; vectors >= 1; vectors-- {
		when(address("vectors"), vectors, func() {
			for rows := 3; rows >= 1; rows-- {
				groups := word(p.code, 0)
				ADDQ(I8(4), p.code)
				repeat(groups, func() { p.group(s.grid(rows, vectors)) })
			}
			finish()
		})
	}
	finish()
}

type product struct {
	isa
	code, values, panels, src, dst reg.Register
}

// group computes rows that share one sparsity pattern, so that each row of
// the source is loaded once for all of them.
func (p product) group(sums [][]reg.VecVirtual) {
	header, size := duplicate(p.code), I8(4*(len(sums)+1))
	each := func(panel reg.Register, do func(sum reg.VecVirtual, at Mem)) {
		for r, row := range sums {
			offset := word(header, 1+r)
			for v, sum := range row {
				do(sum, Mem{Base: panel, Index: offset, Scale: 1, Disp: v * p.bytes()})
			}
		}
	}
	base := argument("bases")
	basePanel := func() reg.Register {
		panel := duplicate(Mem{Base: base, Disp: 8})
		ADDQ(p.panels, panel)
		return panel
	}
	more := argument("baseCount")
	DECQ(more)
	either(more, 0, func() {
		each(basePanel(), func(sum reg.VecVirtual, at Mem) { VMOVUPD(at, sum) })
	}, func() {
		weight := p.broadcast(Mem{Base: base})
		each(basePanel(), func(sum reg.VecVirtual, at Mem) { VMULPD(at, weight, sum) })
		repeat(more, func() {
			ADDQ(I8(16), base)
			weight := p.broadcast(Mem{Base: base})
			each(basePanel(), func(sum reg.VecVirtual, at Mem) { VFMADD231PD(at, weight, sum) })
		})
	})
	ADDQ(size, p.code)
	repeat(word(header, 0), func() {
		var factors []reg.VecVirtual
		for r := range sums {
			factors = append(factors, p.broadcast(Mem{Base: p.values, Index: word(p.code, 1+r), Scale: 1}))
		}
		offset := word(p.code, 0)
		for v := range sums[0] {
			source := p.load(Mem{Base: p.src, Index: offset, Scale: 1, Disp: v * p.bytes()})
			for r, row := range sums {
				VFMADD231PD(source, factors[r], row[v])
			}
		}
		ADDQ(size, p.code)
	})
	each(p.dst, func(sum reg.VecVirtual, at Mem) { VMOVUPD(sum, at) })
}
