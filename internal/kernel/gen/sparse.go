package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sparse emits the interpreter for the code that kernel.NewSparse lays out,
// on up to four vectors of a panel. bases points at pairs of a weight and a
// byte offset from panels.
func (s isa) sparse() {
	function("sparse"+s.name, "func(code *uint32, vectors, rowBytes int, values, panels *float64, src, dst int, bases *float64, baseCount int)")
	p := product{isa: s, code: argument("code"), values: argument("values"), src: argument("src"), dst: argument("dst")}
	p.first = duplicate(Mem{Base: argument("bases"), Disp: 8})
	for _, panel := range []reg.Register{p.src, p.dst, p.first} {
		ADDQ(address("panels"), panel)
	}
	for p.vectors = 4; p.vectors >= 1; p.vectors-- {
		when(address("vectors"), p.vectors, func() {
			either(address("baseCount"), 1, func() { p.emit(false) }, func() { p.emit(true) })
		})
	}
	finish()
}

type product struct {
	isa
	code, values, src, dst, first reg.Register
	vectors                       int
	mixed                         bool // whether there is more than one base
}

func (p product) emit(mixed bool) {
	p.mixed = mixed
	section := func(body func()) {
		count := word(p.code, 0)
		ADDQ(I8(4), p.code)
		repeat(count, body)
	}
	section(p.run)
	for rows := 3; rows >= 1; rows-- {
		section(func() { p.group(rows) })
	}
	finish()
}

// each visits the vectors of some rows of a panel.
func (p product) each(sums [][]reg.VecVirtual, panel reg.Register, offsets []reg.Register, do func(reg.VecVirtual, Mem)) {
	for r, row := range sums {
		for v, sum := range row {
			do(sum, Mem{Base: panel, Index: offsets[r], Scale: 1, Disp: v * p.bytes()})
		}
	}
}

// start returns the weighted sum of the bases, for the rows at offsets.
func (p product) start(offsets []reg.Register) [][]reg.VecVirtual {
	sums := p.grid(len(offsets), p.vectors)
	if !p.mixed {
		p.each(sums, p.first, offsets, func(sum reg.VecVirtual, at Mem) { VMOVUPD(at, sum) })
		return sums
	}
	base, more := argument("bases"), argument("baseCount")
	weight := p.broadcast(Mem{Base: base})
	p.each(sums, p.first, offsets, func(sum reg.VecVirtual, at Mem) { VMULPD(at, weight, sum) })
	DECQ(more)
	repeat(more, func() {
		ADDQ(I8(16), base)
		weight, panel := p.broadcast(Mem{Base: base}), duplicate(Mem{Base: base, Disp: 8})
		ADDQ(address("panels"), panel)
		p.each(sums, panel, offsets, func(sum reg.VecVirtual, at Mem) { VFMADD231PD(at, weight, sum) })
	})
	return sums
}

func (p product) store(sums [][]reg.VecVirtual, offsets []reg.Register) {
	p.each(sums, p.dst, offsets, func(sum reg.VecVirtual, at Mem) { VMOVUPD(sum, at) })
}

func (p product) run() {
	length, row, src := word(p.code, 0), []reg.Register{word(p.code, 1)}, word(p.code, 2)
	factor := p.broadcast(Mem{Base: p.values, Index: word(p.code, 3), Scale: 1})
	SUBQ(row[0], src)
	ADDQ(p.src, src)
	ADDQ(I8(16), p.code)
	repeat(length, func() {
		sums := p.start(row)
		p.each(sums, src, row, func(sum reg.VecVirtual, at Mem) { VFMADD231PD(at, factor, sum) })
		p.store(sums, row)
		ADDQ(address("rowBytes"), row[0])
	})
}

// group computes rows that share one sparsity pattern, so that each row of
// the source is loaded once for all of them.
func (p product) group(rows int) {
	var offsets []reg.Register
	for r := range rows {
		offsets = append(offsets, word(p.code, 1+r))
	}
	sums := p.start(offsets)
	terms, size := word(p.code, 0), I8(4*(rows+1))
	ADDQ(size, p.code)
	repeat(terms, func() {
		var factors []reg.VecVirtual
		for r := range rows {
			factors = append(factors, p.broadcast(Mem{Base: p.values, Index: word(p.code, 1+r), Scale: 1}))
		}
		offset := word(p.code, 0)
		for v := range p.vectors {
			source := p.load(Mem{Base: p.src, Index: offset, Scale: 1, Disp: v * p.bytes()})
			for r, row := range sums {
				VFMADD231PD(source, factors[r], row[v])
			}
		}
		ADDQ(size, p.code)
	})
	p.store(sums, offsets)
}
