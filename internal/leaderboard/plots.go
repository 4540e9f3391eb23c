package leaderboard

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rtibench/rtibench/internal/output/figure"
	"github.com/rtibench/rtibench/internal/output/table"
	"github.com/rtibench/rtibench/internal/suite"
	"github.com/rtibench/rtibench/metrics"
)

// style tells apart the families of one scheme by their marks, in the order of their names.
func (b board) style(family int) figure.Style {
	entries := b.Problems[0].Entries
	scheme := func(e suite.Entry) string {
		name, _, _ := strings.Cut(e.Spec, ":")
		return name
	}
	variant := 0
	for _, e := range entries {
		if scheme(e) == scheme(entries[family]) && e.Family < entries[family].Family {
			variant++
		}
	}
	return figure.Of(entries[family].Spec, variant)
}

// tradeOff compares all families on the same stresses: on fewer, one that fails early would look the best.
func (b board) tradeOff(p *suite.Problem) *figure.Figure {
	rungs := max(min(p.Entries[b.rti].Rungs, len(p.Stresses)-1), 1)
	f := &figure.Figure{
		Name: "problem_" + p.Name, Title: "Suboptimality against work on " + p.Name, Columns: 2, RowHeight: 3,
		Caption: fmt.Sprintf("Each family's worst over the stresses up to %g.", p.Stresses[rungs-1]) + b.failingBy(p, rungs) + b.yardstickNote(),
	}
	for _, effort := range []struct {
		label string
		of    func(suite.Entry) metrics.Number
	}{
		{"mean work of a step, relative to RTI", func(e suite.Entry) metrics.Number { return e.Work }},
		{"work of the slowest step, relative to RTI", func(e suite.Entry) metrics.Number { return e.WorstWork }},
	} {
		panel := figure.Panel{X: figure.Axis{Label: effort.label, Log: true}, Y: figure.Axis{Label: "suboptimality", Percent: true, Max: 1e-3}}
		frail := figure.Series{Label: "fails at the top stress, which RTI survives", Kind: figure.Points, Style: figure.Ring()}
		for i, e := range p.Entries {
			worst := slices.MaxFunc(e.ByStress[:rungs], func(a, b suite.Point) int { return cmp.Compare(a.Suboptimality, b.Suboptimality) }).Suboptimality
			if e.Rungs < rungs || !effort.of(e).Known() || !worst.Known() {
				continue
			}
			point := figure.Series{Label: label(b.Families[i]), Kind: figure.Points, Style: b.style(i), Labelled: true}
			point.Add(float64(effort.of(e)), float64(worst))
			panel.Series = append(panel.Series, point)
			if e.Rungs < p.Entries[b.rti].Rungs {
				frail.Add(point.X[0], point.Y[0])
			}
		}
		if len(frail.X) > 0 {
			panel.Series = append(panel.Series, frail)
		}
		if len(panel.Series) > 0 {
			f.Panels = append(f.Panels, panel)
		}
	}
	return f
}

// failingBy names the families that survive fewer rungs.
func (b board) failingBy(p *suite.Problem, rungs int) string {
	var names []string
	for i, e := range p.Entries {
		if e.Rungs < rungs && ran(e.ByStress) {
			names = append(names, label(b.Families[i]))
		}
	}
	if len(names) == 0 {
		return ""
	}
	return " Not drawn, since they fail by then: " + strings.Join(names, ", ") + "."
}

func (b board) prediction() *figure.Figure {
	p := b.Prediction
	f := &figure.Figure{
		Name: "prediction", Title: "Time against work", Columns: 1, RowHeight: 3,
		Caption: fmt.Sprintf("A point is a family's mean step on one problem. Of the %d, half have a time within a factor of %s of what their work predicts, "+
			"and nine in ten within %s. The correlation of the logarithms is %s.",
			len(p.Pairs), table.Fixed(p.MedianFactor, 2), table.Fixed(p.Factor90, 2), table.Fixed(p.Correlation, 2)),
	}
	if len(p.Pairs) == 0 {
		return f
	}
	panel := figure.Panel{X: figure.Axis{Label: "work relative to RTI", Log: true}, Y: figure.Axis{Label: "time relative to RTI", Log: true}}
	least, most := math.Inf(1), 0.0
	for family, s := range b.Families {
		points := figure.Series{Label: s.Family, Kind: figure.Points, Style: b.style(family)}
		for _, pair := range p.Pairs {
			if pair.Family == s.Family {
				points.Add(pair.Work, pair.Time)
				points.Notes = append(points.Notes, pair.Problem)
				least, most = min(least, pair.Work), max(most, pair.Work)
			}
		}
		if len(points.X) > 0 {
			panel.Series = append(panel.Series, points)
		}
	}
	panel.Series = append(panel.Series, figure.Diagonal("time as work predicts", least, most))
	f.Panels = append(f.Panels, panel)
	return f
}
