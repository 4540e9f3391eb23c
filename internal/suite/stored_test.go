package suite

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rtibench/rtibench/experiments"
	"github.com/rtibench/rtibench/metrics"
	"github.com/rtibench/rtibench/problems"
	"github.com/rtibench/rtibench/schemes/all"
)

const renew = "renew them with make suite"

var builtIn = experiments.Catalog{Schemes: all.Schemes(), Problems: problems.All()}

func storedFigures(t *testing.T) *Figures {
	t.Helper()
	f, err := ParseFigures("the stored figures", Stored)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestTheStoredFiguresAreOfTodaysPlan(t *testing.T) {
	f, p := storedFigures(t), mustPlan(t, builtIn, Options{})
	if err := f.Admits(p); err != nil {
		t.Errorf("%v: %s", err, renew)
	}
	if !slices.EqualFunc(f.Families, p.Families, func(a, b Family) bool { return slices.Equal(a.Members, b.Members) }) {
		t.Errorf("the stored figures are of other families or grids: %s", renew)
	}
}

// Users rank their schemes against these figures, so no built-in one may have drifted from them.
func TestTheStoredFiguresAreOfTodaysSchemes(t *testing.T) {
	f := storedFigures(t)
	differ := func(a, b metrics.Number) bool { return !(math.Abs(float64(a/b-1)) < CostMargin/2) }
	for _, name := range []string{"cartpole", "ur5"} {
		p := f.problem(name)
		setup := experiments.Setup{Problem: name, Parameters: []string{fmt.Sprint("stress=", p.Stresses[0])}, WarmStart: p.WarmStart}
		for _, stored := range p.Families {
			result, err := builtIn.Execute(experiments.Run{Setup: setup, Scheme: stored.Spec, Seed: firstSeed, NoReference: true, SummaryOnly: true})
			if err != nil {
				t.Fatal(err)
			}
			cost, work := result.Summary.Cost, metrics.Number(result.Work.Mean.Total())
			if wantCost, wantWork := stored.First.Cost[0][0], stored.First.Work[0][0]; differ(cost, wantCost) || differ(work, wantWork) {
				t.Errorf("%s on %s has cost %g and work %g, and the stored figures %g and %g: %s", stored.Spec, name, cost, work, wantCost, wantWork, renew)
			}
		}
	}
}
