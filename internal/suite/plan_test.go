package suite

import (
	"slices"
	"strings"
	"testing"

	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/experiments"
	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/problems"
	"github.com/rtibench/rtibench/schemes"
	"github.com/rtibench/rtibench/schemes/all"
	"github.com/rtibench/rtibench/schemes/mlrti"
	"github.com/rtibench/rtibench/schemes/rti"
)

type idle struct{}

func (idle) Prepare(*shooting.Linearization) {}

func named(name string) schemes.Definition {
	return schemes.Definition{Name: name, New: func(*option.Set) shooting.Scheme { return idle{} }}
}

func mustPlan(t *testing.T, c experiments.Catalog, o Options) *Plan {
	t.Helper()
	p, err := NewPlan(c, o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEveryRegisteredSchemeHasAFamily(t *testing.T) {
	c := experiments.Catalog{Schemes: append(all.Schemes(), named("mine"), named("mlrti")), Problems: problems.All()}
	p := mustPlan(t, c, Options{Grids: []string{"mixed:blocks=3|5"}})
	members := map[string][]string{}
	for _, family := range p.Families {
		members[family.Name] = family.Members
	}
	for _, d := range c.Schemes {
		if members[d.Name] == nil {
			t.Errorf("%s is left out", d.Name)
		}
	}
	for name, want := range map[string][]string{"mine": {"mine"}, "mlrti": {"mlrti"}, "mixed": {"mixed:blocks=3", "mixed:blocks=5"}} {
		if !slices.Equal(members[name], want) {
			t.Errorf("%s has %v, want %v", name, members[name], want)
		}
	}
	for _, g := range builtInGrids {
		if members[g.family] == nil {
			t.Errorf("the grid of %s is of no scheme", g.family)
		}
	}
}

func TestAUsersProblemCannotStandInForTheSuites(t *testing.T) {
	own := problems.All()[0]
	own.Name = "crane"
	if _, err := NewPlan(experiments.Catalog{Schemes: all.Schemes(), Problems: append(problems.All(), own)}, Options{}); err == nil || !strings.Contains(err.Error(), "crane") {
		t.Error(err)
	}
}

func TestOneSchemeAloneStandsWhereItWouldInTheWhole(t *testing.T) {
	c := experiments.Catalog{Schemes: []schemes.Definition{rti.Definition, named("idle"), mlrti.Definition}, Problems: problems.All()}
	measure := func(o Options, shards ...experiments.Shard) *Figures {
		o.Problems, o.Untimed = []string{"cartpole", "crane"}, true
		p, dir := mustPlan(t, c, o), t.TempDir()
		p.Protocol = Protocol{Seeds: 1, TuningSeeds: 1, LoadSeeds: 1, Loads: []float64{2.5}}
		for i := range p.Tasks {
			p.Tasks[i].Stresses = p.Tasks[i].Stresses[1:]
		}
		for _, shard := range shards {
			if _, err := p.Read(dir); err == nil {
				t.Error("a leaderboard was made of missing runs")
			}
			err := p.Run(func(study experiments.Study, dir string, _ []string) error {
				return experiments.Runner{Catalog: c}.Run(t.Context(), study, dir)
			}, dir, shard, nil)
			if err != nil {
				t.Fatal(err)
			}
		}
		figures, err := p.Read(dir)
		if err != nil {
			t.Fatal(err)
		}
		return figures
	}
	whole := measure(Options{}, experiments.Shard{Index: 1, Count: 2}, experiments.Shard{Index: 0, Count: 2})
	own := measure(Options{Only: "mlrti:m=2|4|8"}, experiments.Shard{})
	b := whole.With(own).Board()
	row := func(name string) int {
		return slices.IndexFunc(b.Families, func(s Standing) bool { return s.Family == name })
	}
	stored, entrant := b.Families[row("mlrti")], b.Families[row("mlrti:m=2|4|8")]
	if !entrant.Entrant || entrant.Rank != stored.Rank || entrant.Work != stored.Work || len(b.Warnings) != 1 {
		t.Errorf("%+v, and stored %+v; %v", entrant, stored, b.Warnings)
	}
	if b.Families[row("idle")].Matched.Value >= MatchedEnough || row("idle") < row("rti") {
		t.Errorf("a scheme that does nothing keeps up with RTI:\n%s", b.Table().Markdown())
	}
	own.Problems[1].Families[0].First.Work[0][0] *= 1.1
	if !strings.Contains(whole.With(own).Board().Warnings[0], "stored cost or work on crane,") {
		t.Error("a backbone that has become dearer draws no warning")
	}
}
