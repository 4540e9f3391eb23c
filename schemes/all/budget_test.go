package all_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/experiments"
	"github.com/rtibench/rtibench/metrics"
	"github.com/rtibench/rtibench/schemes"
	"github.com/rtibench/rtibench/schemes/all"
)

func TestBudgetSpendsAllOrNothingAndRestsThreeStepsAtMost(t *testing.T) {
	rested, longest := 0, 0
	for i, step := range execute(t, chain, "budget:share=0.21").Steps[1:] {
		switch {
		case step.Updated == 8 && step.Adjoints == 0:
			rested = 0
		case step.Updated == 0 && (step.Adjoints > 0) == (rested == 1):
			rested++
		default:
			t.Errorf("step %d has %d blocks and %d adjoints", i+1, step.Updated, step.Adjoints)
		}
		longest = max(longest, rested)
	}
	if longest != 3 {
		t.Errorf("the longest rest is %d steps", longest)
	}
}

func TestBudgetCountsMissedSamplesAsRest(t *testing.T) {
	for missed, want := range []int{3, 1, 1, 0} {
		c := cartController(t, cart(force, nil), "budget", shooting.Shift, func(*shooting.Linearization) {})
		rested, longest := 0, 0
		for range 12 {
			step, err := c.Feedback([]float64{1, 0, 0})
			if err := errors.Join(err, c.Skip(missed)); err != nil {
				t.Fatal(err)
			}
			if rested++; step.Work.Blocks > 0 {
				rested = 0
			}
			longest = max(longest, rested)
		}
		if longest != want {
			t.Errorf("with %d samples missed after each step, it rests %d steps, want %d", missed, longest, want)
		}
	}
}

func TestBudgetWithAdjointsHoldsAnIllConditionedPlant(t *testing.T) {
	column := experiments.Run{Setup: experiments.Setup{Problem: "column", Parameters: []string{"stress=2.5"}}, Seed: 500, NoReference: true}
	corrected, exact := execute(t, column, "budget:adjoints=true"), execute(t, column, "rti")
	if ratio := float64(corrected.Summary.Cost / exact.Summary.Cost); corrected.Summary.Outcome != metrics.Completed || !(ratio < 1.01) {
		t.Errorf("it ends as %s, at %g of RTI's cost", corrected.Summary.Outcome, ratio)
	}
}

func TestBudgetKeepsFactorsForLessWorkAtTheSameCost(t *testing.T) {
	quadrotor := experiments.Setup{Problem: "quadrotor", WarmStart: shooting.Shift}
	kept, renewed := execute(t, experiments.Run{Setup: quadrotor}, "budget"), execute(t, experiments.Run{Setup: quadrotor}, "budget:keep_factors=false")
	if ratio := kept.Work.Mean.QP / renewed.Work.Mean.QP; !(ratio < 0.8) {
		t.Errorf("the QP takes %.2f of its work without", ratio)
	}
	if ratio := float64(kept.Summary.Cost / renewed.Summary.Cost); !(math.Abs(ratio-1) < 1e-3) {
		t.Errorf("the cost is %g of that without", ratio)
	}
}

// cartController starts from rest, and calls after when the scheme has prepared a step.
func cartController(t *testing.T, p *shooting.Problem, spec string, warmStart shooting.WarmStart, after func(*shooting.Linearization)) *shooting.Controller {
	t.Helper()
	instance, err := schemes.New(all.Schemes(), spec)
	if err != nil {
		t.Fatal(err)
	}
	c, err := shooting.NewController(p, inspector{instance.Scheme, after}, shooting.Config{Guess: shooting.ConstantGuess(p, []float64{0, 0, 0}), WarmStart: warmStart})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// watchBudget makes a step from each position, and calls after when the scheme has prepared it.
func watchBudget(t *testing.T, p *shooting.Problem, after func(*shooting.Linearization), positions ...float64) {
	t.Helper()
	c := cartController(t, p, "budget:drift=0", shooting.Keep, after)
	for _, position := range positions {
		if _, err := c.Feedback([]float64{position, 0, 0}); err != nil {
			t.Fatal(err)
		}
	}
}

// freshAround returns the nearest fresh intervals on either side of k, or twice that before it.
func freshAround(lin *shooting.Linearization, k int) (left, right int) {
	for left = k; !lin.Fresh(left); {
		left--
	}
	for right = k; right < lin.Horizon(); right++ {
		if lin.Fresh(right) {
			return left, right
		}
	}
	return left, left
}

func TestBudgetLeavesABlockAloneOrInterpolatesItsFreshNeighbours(t *testing.T) {
	p := cart(force.Sub(position.Pow(3)), nil)
	old, between := make([]*mat.Dense, p.Horizon), 0
	watchBudget(t, p, func(lin *shooting.Linearization) {
		for k := range old {
			block := storedBlock(lin, k)
			if old[k] != nil && !lin.Fresh(k) && !mat.Equal(block, old[k]) {
				i, j := freshAround(lin, k)
				left, right := storedBlock(lin, i), storedBlock(lin, j)
				toLeft, toRight := separation(block, left), separation(block, right)
				if math.Abs(toLeft+toRight-separation(left, right)) > 1e-10 {
					t.Errorf("block %d is neither its own nor between blocks %d and %d", k, i, j)
				}
				if min(toLeft, toRight) > 1e-6 {
					between++
				}
			}
			old[k] = block
		}
	}, 0, 2, 2, 2)
	if between == 0 {
		t.Error("no block was interpolated")
	}
}

func separation(a, b *mat.Dense) float64 {
	var difference mat.Dense
	difference.Sub(a, b)
	return mat.Norm(&difference, 2)
}

// On a linear model a block depends on its interval's length alone, so one of another length would show.
func TestBudgetBorrowsOnlyAmongIntervalsOfOneLength(t *testing.T) {
	p := cart(force, []float64{0.1, 0.1, 0.1, 0.2, 0.2, 0.2, 0.3, 0.2, 0.4, 0.4, 0.4, 0.4})
	watchBudget(t, p, func(lin *shooting.Linearization) {
		for k, length := range p.Intervals {
			if got := storedBlock(lin, k).At(0, 1); math.Abs(got-length) > 1e-12 || math.Abs(lin.Length(k)-length) > 1e-12 {
				t.Errorf("interval %d of length %g has the block of %g, and says %g", k, length, got, lin.Length(k))
			}
		}
	}, 0, 50, 100, 150, 200, 250)
}
