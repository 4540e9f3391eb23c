package kernel

import "math"

// Op is an operation on slots A, B and C, each of Lanes independent values.
type Op uint32

// The assembly relies on this order.
const (
	OpMulAdd    Op = iota // A·B + C, rounded once
	OpMulSub              // A·B − C
	OpNegMulAdd           // C − A·B
	OpNegMulSub           // −A·B − C
	OpMul
	OpAdd
	OpSub
	OpDiv
	OpSqrt
	OpCall // Func(A, B), lane by lane in Go
)

// Instruction stores the result of one operation in slot Dst.
type Instruction struct {
	Op           Op
	Dst, A, B, C int
	Func         func(a, b float64) float64
}

// Tape is straight-line code. It runs fastest when neighbouring instructions
// have the same Op, since it dispatches once for each such run.
type Tape struct {
	segments []segment
	slots    int
}

// A segment is a stretch of arithmetic, and the calls that follow it. Its code
// holds, for each run, the Op and a count, then four byte offsets an
// instruction.
type segment struct {
	code  []uint32
	runs  int
	calls []Instruction
}

const slotBytes = 8 * Lanes

// NewTape encodes instructions.
func NewTape(instructions []Instruction) *Tape {
	t := &Tape{segments: make([]segment, 1)}
	header := 0
	for _, in := range instructions {
		t.slots = max(t.slots, in.Dst+1, in.A+1, in.B+1, in.C+1)
		s := &t.segments[len(t.segments)-1]
		if in.Op == OpCall {
			s.calls = append(s.calls, in)
			continue
		}
		if len(s.calls) > 0 {
			t.segments = append(t.segments, segment{})
			s = &t.segments[len(t.segments)-1]
		}
		if s.runs == 0 || Op(s.code[header]) != in.Op {
			header = len(s.code)
			s.code = append(s.code, uint32(in.Op), 0)
			s.runs++
		}
		s.code[header+1]++
		for _, slot := range []int{in.Dst, in.A, in.B, in.C} {
			s.code = append(s.code, uint32(slot*slotBytes))
		}
	}
	return t
}

// Run executes the tape. Slot i is slots[i*Lanes : (i+1)*Lanes].
func (t *Tape) Run(slots []float64) {
	if len(slots) < t.slots*Lanes {
		panic(errShape)
	}
	for i := range t.segments {
		s := &t.segments[i]
		s.run(slots)
		for j := range s.calls {
			call := &s.calls[j]
			dst, a, b := slot(slots, call.Dst), slot(slots, call.A), slot(slots, call.B)
			for lane := range dst {
				dst[lane] = call.Func(a[lane], b[lane])
			}
		}
	}
}

func slot(slots []float64, i int) *[Lanes]float64 { return (*[Lanes]float64)(slots[i*Lanes:]) }

func (s *segment) runGo(slots []float64) {
	code := s.code
	operand := func(i int) *[Lanes]float64 { return slot(slots, int(code[i]/slotBytes)) }
	for range s.runs {
		op, count := Op(code[0]), code[1]
		code = code[2:]
		for range count {
			op.apply(operand(0), operand(1), operand(2), operand(3))
			code = code[4:]
		}
	}
}

func (op Op) apply(dst, a, b, c *[Lanes]float64) {
	for i := range dst {
		switch op {
		case OpMulAdd:
			dst[i] = math.FMA(a[i], b[i], c[i])
		case OpMulSub:
			dst[i] = math.FMA(a[i], b[i], -c[i])
		case OpNegMulAdd:
			dst[i] = math.FMA(-a[i], b[i], c[i])
		case OpNegMulSub:
			dst[i] = math.FMA(-a[i], b[i], -c[i])
		case OpMul:
			dst[i] = a[i] * b[i]
		case OpAdd:
			dst[i] = a[i] + b[i]
		case OpSub:
			dst[i] = a[i] - b[i]
		case OpDiv:
			dst[i] = a[i] / b[i]
		default:
			dst[i] = math.Sqrt(a[i])
		}
	}
}
