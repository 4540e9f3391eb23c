package tape

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/rtibench/rtibench/internal/numeric/kernel"
)

const bankSize = 4000 // past the reach of a short displacement

// The functions of the random code: one that only Go computes, and one whose body leaves a large argument to Go.
var (
	inGo     = &Function{Arguments: 2, Results: 1, Scalar: func(a, b float64) (_, _ float64) { return math.Max(a, b/3), 0 }}
	withBody = &Function{
		Arguments: 2, Results: 2, Partial: true,
		Scalar: func(a, b float64) (_, _ float64) { return a - b, math.FMA(a, b, 3) },
		Body: func() []Instruction {
			return []Instruction{
				{Op: Load}, {Op: Load, Place: Place{Bank: 1}}, {Op: Constant, Value: 3},
				{Op: Sub, Operands: [3]int32{0, 1}}, {Op: Less, Operands: [3]int32{2, 0}}, {Op: Or, Operands: [3]int32{3, 4}},
				{Op: MulAdd, Operands: [3]int32{0, 1, 2}},
				{Op: Store, Operands: [3]int32{5}, Place: Place{Bank: 2}}, {Op: Store, Operands: [3]int32{6}, Place: Place{Bank: 3}},
			}
		},
	}
)

// randomCode reads the even banks, and writes to the odd ones with gaps between its stores.
func randomCode(random *rand.Rand, length int, calls bool) []Instruction {
	var b Builder
	var values []int32
	apply := func(op Op, x, y int32) int32 { return b.Add(Instruction{Op: op, Operands: [3]int32{x, y}}) }
	number := func(v int32) int32 { return apply(And, apply(Equal, v, v), v) } // the bits of a NaN vary
	reach := []int{3, 40, length}[random.IntN(3)]                              // long lives exhaust the registers
	stores := random.Perm(bankSize/(2*kernel.Lanes) - 1)
	for len(b.Code) < length && len(stores) > 0 {
		in := Instruction{Op: Op(random.IntN(int(NegMulAdd) + 1)), Value: random.NormFloat64(), Function: inGo}
		if random.IntN(3) == 0 { // the commonest in a model
			in.Op = []Op{Load, Broadcast, Store, Add, Mul, MulAdd}[random.IntN(6)]
		}
		in.Place = Place{2 * random.Int32N(Banks/2), random.Int32N(bankSize-kernel.Lanes) &^ (7 * random.Int32N(2))}
		if len(values) == 0 && in.Op >= Store || in.Op == Call && !calls || Less <= in.Op && in.Op <= Equal {
			continue
		}
		for j := range in.Reads() {
			in.Operands[j] = values[len(values)-1-random.IntN(min(reach, len(values)))]
		}
		x, y := &in.Operands[0], &in.Operands[1]
		switch in.Op {
		case Sqrt: // of a square, so that NaN does not swamp the comparison
			*x = apply(Mul, *x, *x)
		case And, AndNot:
			*x = apply(Less+Op(random.IntN(3)), *x, values[len(values)-1])
		case Or, Xor, AddBits:
			*x, *y = number(*x), apply(ShiftRight, number(*y), b.Constant(fromBits(12)))
		case ShiftLeft, ShiftRight:
			*x, *y = number(*x), b.Constant(fromBits(random.Uint64N(64)))
		case Call:
			if random.IntN(3) > 0 {
				in.Function = withBody
				values = append(values, b.Add(in))
				in.Result = 1
			}
		case Store:
			in.Place = Place{in.Place.Bank + 1, int32(2*kernel.Lanes*stores[0]) + random.Int32N(2)}
			stores = stores[1:]
		}
		if v := b.Add(in); in.Op != Store {
			values = append(values, v)
		}
	}
	return b.Code
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

// evaluate is the meaning of code, one lane at a time.
func evaluate(code []Instruction, banks [][]float64) {
	for lane := range int32(kernel.Lanes) {
		v := make([]float64, len(code))
		for i, in := range code {
			a, b, c, at := v[in.Operands[0]], v[in.Operands[1]], v[in.Operands[2]], banks[in.Place.Bank][in.Place.Offset:]
			switch in.Op {
			case Store:
				at[lane] = a
			case Call:
				first, second := in.Function.Scalar(a, b)
				v[i] = choose(in.Result == 0, first, second)
			default:
				v[i] = [...]float64{
					Load: at[lane], Broadcast: at[0], Constant: in.Value, Sqrt: math.Sqrt(a), Floor: math.Floor(a), Ceil: math.Ceil(a),
					Add: a + b, Sub: a - b, Mul: a * b, Div: a / b, Least: choose(a < b, a, b), Greatest: choose(a > b, a, b),
					Less: choose(a < b, 1, 0), LessOrEqual: choose(a <= b, 1, 0), Equal: choose(a == b, 1, 0),
					And: choose(a == 1, b, 0), AndNot: choose(a == 1, 0, b),
					Or: fromBits(bits(a) | bits(b)), Xor: fromBits(bits(a) ^ bits(b)), AddBits: fromBits(bits(a) + bits(b)),
					ShiftLeft: fromBits(bits(a) << bits(b)), ShiftRight: fromBits(bits(a) >> bits(b)),
					MulAdd: math.FMA(a, b, c), MulSub: math.FMA(a, b, -c), NegMulAdd: math.FMA(-a, b, c),
				}[in.Op]
			}
		}
	}
}

// checkEveryTarget runs code on banks of one size, which lie end to end in before.
func checkEveryTarget(t *testing.T, code []Instruction, before []float64, size int) {
	t.Helper()
	want := slices.Clone(before)
	evaluate(code, slices.Collect(slices.Chunk(want, size)))
	runnable := slices.Compact([]target{interpreted, bestTarget()})
	if bestTarget() == avx512 {
		runnable = append(runnable, avx2)
	}
	for _, target := range runnable {
		got, tape := slices.Clone(before), compile(code, target)
		if tape.target != target {
			t.Fatalf("no machine code for target %d", target)
		}
		tape.Run(slices.Collect(slices.Chunk(got, size))...)
		for i, v := range got {
			if bits(v) != bits(want[i]) && !(math.IsNaN(v) && math.IsNaN(want[i])) {
				t.Fatalf("%d instructions on target %d: element %d is %v, want %v", len(code), target, i, v, want[i])
			}
		}
	}
}

func normals(size int) []float64 {
	random, values := rand.New(rand.NewPCG(7, 0)), make([]float64, size)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func TestEveryTargetGivesTheSameBitsAndWritesNothingElse(t *testing.T) {
	before := normals(Banks * bankSize)
	for seed := range uint64(250) {
		checkEveryTarget(t, randomCode(rand.New(rand.NewPCG(7, seed)), 1+int(12*seed), seed%3 == 0), before, bankSize)
	}
}

func TestTheFirstLanesNeedNoOthers(t *testing.T) {
	var b Builder
	x := b.Add(Instruction{Op: Load})
	b.Add(Instruction{Op: Store, Operands: [3]int32{b.Add(Instruction{Op: Add, Operands: [3]int32{x, x}})}, Place: Place{Bank: 1}})
	tape, in := New(b.Code), normals(kernel.Lanes)
	for lanes := 1; lanes <= kernel.Lanes; lanes++ {
		out := make([]float64, kernel.Lanes)
		tape.RunLanes(lanes, in, out)
		for lane, v := range out {
			if v != 2*in[lane] && (lane < lanes || v != 0) {
				t.Errorf("of %d lanes, lane %d is %v, want %v", lanes, lane, v, 2*in[lane])
			}
		}
	}
}

func TestPlacesFarIntoABank(t *testing.T) {
	const size = 1<<21 + 1<<16 // past the 16 MB that one addition reaches on arm64
	random, before := rand.New(rand.NewPCG(7, 0)), make([]float64, 2*size)
	var b Builder
	for i := range int32(600) {
		far := func() int32 { return (size - 1<<14) >> random.IntN(12) }
		read := func(op Op) int32 {
			offset := far() + random.Int32N(1<<10)
			copy(before[offset:], []float64{1, 2, 3, 4, 5, 6, 7, 8})
			before[offset] = random.Float64()
			return b.Add(Instruction{Op: op, Place: Place{0, offset}})
		}
		op := []Op{Add, Mul, MulAdd, MulSub, NegMulAdd}[i%5]
		result := b.Add(Instruction{Op: op, Operands: [3]int32{read(Broadcast), read(Load), read(Load)}})
		b.Add(Instruction{Op: Store, Operands: [3]int32{result}, Place: Place{1, far()&^(1<<13-1) + 9*i}})
	}
	checkEveryTarget(t, b.Code, before, size)
}

func TestBatchesOfEverySize(t *testing.T) {
	for size := range int32(12) {
		var b Builder
		for i := range size {
			at := func(bank int32) Place { return Place{bank, i * kernel.Lanes} }
			x, y := b.Add(Instruction{Op: Load, Place: at(0)}), b.Add(Instruction{Op: Broadcast, Place: at(1)})
			x = b.Add(Instruction{Op: Mul, Operands: [3]int32{x, b.Constant(3)}})
			for result := range uint8(2) {
				v := b.Add(Instruction{Op: Call, Function: withBody, Result: result, Operands: [3]int32{x, y}})
				b.Add(Instruction{Op: Store, Operands: [3]int32{v}, Place: at(2 + int32(result))})
			}
		}
		checkEveryTarget(t, b.Code, normals(Banks*bankSize), bankSize)
		if batches := New(b.Code).segments[0].batches; size > 0 && (len(batches) != 1 || batches[0].size != int(size)) {
			t.Errorf("%d evaluations are not one batch of that size", size)
		}
	}
}

func TestVectorKernelsComeWithCompiledTapes(t *testing.T) {
	if supported := runtime.GOARCH == "amd64" || runtime.GOOS == "linux" || runtime.GOOS == "darwin"; supported && Path() != kernel.Path() {
		t.Errorf("the path is %s", Path())
	}
}

var square = []Instruction{{Op: Load}, {Op: Mul}, {Op: Store, Operands: [3]int32{1}, Place: Place{Bank: 1}}}

func TestAShortBankPanicsBeforeAnyWrite(t *testing.T) {
	out := slices.Repeat([]float64{1}, kernel.Lanes)
	defer func() {
		if recover() == nil || out[0] != 1 {
			t.Error("the tape ran")
		}
	}()
	New(square).Run(make([]float64, kernel.Lanes), out[:kernel.Lanes-1])
}

func TestATapeOutlivesCollections(t *testing.T) {
	kept, in, out := New(square), slices.Repeat([]float64{3}, kernel.Lanes), make([]float64, kernel.Lanes)
	for range 5 {
		New(square)
		runtime.GC()
		clear(out)
		if kept.Run(in, out); out[kernel.Lanes-1] != 9 {
			t.Fatal(out)
		}
	}
}

func TestOperationsCountWhatAStoreNeeds(t *testing.T) {
	code := []Instruction{
		{Op: Load},
		{Op: Mul},
		{Op: Div}, // which nothing reads
		{Op: MulAdd, Operands: [3]int32{1, 0, 1}},
		{Op: Sqrt, Operands: [3]int32{3}},
		{Op: Call, Operands: [3]int32{4, 0}, Function: inGo},
		{Op: Store, Operands: [3]int32{5}, Place: Place{Bank: 1}},
	}
	if got := New(code).Operations(); got != 1+2+8+40 {
		t.Errorf("%d operations", got)
	}
}
