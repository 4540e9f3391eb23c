package shooting_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtibench/rtibench/backbone/model"
	"github.com/rtibench/rtibench/backbone/shooting"
)

func skip(t *testing.T, c *shooting.Controller, samples int) {
	t.Helper()
	if err := c.Skip(samples); err != nil {
		t.Fatal(err)
	}
}

func TestAStepAfterMissedSamplesShiftsAsManyMore(t *testing.T) {
	for _, missed := range []int{0, 2, 50} {
		var memory shooting.Vectors
		var plan shooting.Iterate
		var blocks [][]float64
		c := rodController(t, rod(rodGravity), script{onSetup: func(lin *shooting.Linearization) {
			memory = lin.NewMemory(1)
		}, onPrepare: func(lin *shooting.Linearization) {
			if want := []int{0, 0, missed}[lin.Instant()]; lin.Missed() != want {
				t.Errorf("instant %d follows %d missed samples, and says %d", lin.Instant(), want, lin.Missed())
			}
			for k := range lin.Horizon() {
				if lin.Instant() < 2 {
					lin.Refresh(k)
					memory.At(k)[0] = float64(k)
					blocks = append(blocks, storedBlock(lin, k))
					continue
				}
				from := min(k+1+missed, rodHorizon-1)
				node := slices.Concat(plan.States[min(k+1+missed, rodHorizon)], plan.Controls[from])
				if !slices.Equal(lin.Node(k), node) || memory.At(k)[0] != float64(from) || !slices.Equal(storedBlock(lin, k), blocks[rodHorizon+from]) {
					t.Errorf("%d missed: interval %d has the node %v, want %v, and the memory of %v", missed, k, lin.Node(k), node, memory.At(k))
				}
			}
		}}, shooting.Config{})
		feed(t, c, 2)
		plan = c.Iterate()
		skip(t, c, missed/2)
		skip(t, c, missed-missed/2)
		feed(t, c, 1)
	}
}

// On a linear problem a step is optimal from any iterate, so only its time decides it.
func TestTimeAndReferencesPassWhileSamplesAreMissed(t *testing.T) {
	for _, intervals := range [][]float64{nil, {0.25}, {0.05, 0.05, 0.1, 0.1, 0.1, 0.1, 0.3, 0.3, 0.3, 0.3, 0.3}} {
		p := rod(0)
		p.Intervals, p.Constraints = intervals, nil
		p.Model.States[1].Rate = p.Model.States[1].Rate.Add(model.Sin(model.Time().Scale(3)))
		p.Costs[0].Reference = func(step int) float64 { return 0.1 * float64(step) }
		want := feed(t, rodController(t, p, refreshing, shooting.Config{}), 5).Control[0]
		for _, warmStart := range []shooting.WarmStart{shooting.Shift, shooting.Keep} {
			c := rodController(t, p, script{}, shooting.Config{WarmStart: warmStart})
			feed(t, c, 1)
			skip(t, c, 3)
			if got := feed(t, c, 1).Control[0]; math.Abs(got-want) > 1e-9 || distanceToOptimum(t, c).Total > 1e-8 {
				t.Errorf("%v under %s: the control is %v, want %v", intervals, warmStart, got, want)
			}
		}
	}
}

func TestThePlanHasAControlForEachSample(t *testing.T) {
	p := rod(rodGravity)
	p.Constraints, p.Model.Controls[0].Nominal = nil, 4
	p.Intervals = []float64{0.1, 0.1, 0.1, 0.05, 0.05, 0.2, 0.25, 0.25, 0.1, 0.1, 0.1}
	c := rodController(t, p, refreshing, shooting.Config{})
	feed(t, c, 1)
	controls, got := c.Iterate().Controls, make([]float64, 1)
	for sample, interval := range []int{0, 1, 2, 3, 5, 5, 6, 6, 6, 7, 7, 8, 9, 10, 10, 10} {
		if err := c.Planned(got, sample); err != nil || got[0] != controls[interval][0] {
			t.Errorf("sample %d has %v, want that of interval %d in %v; %v", sample, got, interval, controls, err)
		}
	}
}

func TestAnAdvancedStepPredictsAcrossMissedSamples(t *testing.T) {
	var predicted []float64
	c := rodController(t, rod(rodGravity), script{onPrepare: func(lin *shooting.Linearization) {
		if lin.Advance() {
			predicted = slices.Clone(lin.Node(0)[:2])
		}
	}}, shooting.Config{})
	feed(t, c, 1)
	want := rodStart
	for _, control := range c.Iterate().Controls[:8] {
		want = rodEnd(slices.Concat(want, control))
	}
	skip(t, c, 7)
	feed(t, c, 1)
	if !floats.EqualApprox(predicted, want, 1e-12) {
		t.Errorf("got %v, want %v", predicted, want)
	}
}

func TestSkippingAndPlanningOutOfTurnAreRefused(t *testing.T) {
	c, control := rodController(t, rod(rodGravity), refreshing, shooting.Config{}), make([]float64, 1)
	if c.Skip(1) == nil || c.Planned(control, 0) != nil {
		t.Error("before the first step there is a plan, and nothing to skip from")
	}
	feed(t, c, 1)
	if c.Skip(-1) == nil || c.Skip(math.MaxInt) == nil || c.Planned(control, -1) == nil || c.Planned(nil, 0) == nil {
		t.Error("a bad argument was taken")
	}
	c.Prepare()
	if c.Skip(1) == nil || c.Planned(control, 0) == nil {
		t.Error("a prepared step has shifted already")
	}
}
