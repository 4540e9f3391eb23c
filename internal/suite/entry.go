package suite

import (
	"slices"

	"github.com/rtibench/rtibench/internal/paired"
	"github.com/rtibench/rtibench/metrics"
)

// newEntry has all but a family's name and rank.
func newEntry(p *problemRuns, own, rti *familyRuns, loads []float64) Entry {
	none := metrics.None()
	e := Entry{
		Spec: own.Spec, Rungs: rungsSurvived(own.First.Cost), Suboptimality: none, Excess: none, BetterFrom: none,
		Work:      ratio(slices.Concat(own.First.Work.belowTop()...), slices.Concat(rti.First.Work.belowTop()...)),
		WorstWork: ratio(slices.Concat(own.First.WorstWork.belowTop()...), slices.Concat(rti.First.WorstWork.belowTop()...)),
		Time:      ratio(own.Time, rti.Time), WorstTime: ratio(own.WorstTime, rti.WorstTime),
	}
	if e.Rungs > 0 {
		e.Survives = p.Stresses[e.Rungs-1]
	}
	for rung, costs := range own.First.Cost {
		point := newPoint(costs, p.Ideal[rung], rti.First.Cost[rung])
		e.ByStress = append(e.ByStress, point)
		if rung < min(e.Rungs, rungsSurvived(rti.First.Cost)) {
			e.Suboptimality, e.Excess = larger(e.Suboptimality, point.Suboptimality), larger(e.Excess, point.Excess)
		}
	}
	for i, costs := range own.Loaded {
		e.ByLoad = append(e.ByLoad, newPoint(costs, p.Ideal[p.nominalRung()], rti.Loaded[i]))
		switch verdict := against(costs, rti.Loaded[i]); {
		case verdict == worse:
			e.BetterFrom = none
		case verdict == better && !e.BetterFrom.Known():
			e.BetterFrom = metrics.Number(loads[i])
		}
	}
	return e
}

func newPoint(costs, ideal, rti []metrics.Number) Point {
	return Point{Runs: len(costs), Failures: failures(costs), Suboptimality: metrics.Suboptimality(costs, ideal), Excess: metrics.Suboptimality(costs, rti)}
}

type verdict int

const (
	alike verdict = iota
	better
	worse
)

// loadLevel is the p-value under which a lead over RTI counts. Under load, a missed sample
// that falls on a jump can decide a run, so a lead in a few runs means nothing.
const loadLevel = 0.05

// against compares with RTI by a sign test, on the seeds at which one of the two is clearly behind.
func against(costs, rti []metrics.Number) verdict {
	var behind paired.Failures
	for seed := range costs {
		behind.Add(trails(costs[seed], rti[seed]), trails(rti[seed], costs[seed]))
	}
	switch {
	case behind.Excess() > 0:
		return worse
	case behind.P() < loadLevel:
		return better
	}
	return alike
}

// trails is true if only the other run is complete, or this one's cost is higher by more than the margin.
func trails(cost, other metrics.Number) bool {
	return other.Known() && !(cost <= other+CostMargin*max(other, -other))
}

func failures(costs []metrics.Number) (count int) {
	for _, cost := range costs {
		if !cost.Known() {
			count++
		}
	}
	return count
}

func rungsSurvived(costs grid) (rungs int) {
	for rungs < len(costs) && failures(costs[rungs]) == 0 {
		rungs++
	}
	return rungs
}

// ratio is that of the sums over the pairs that are known, or None.
func ratio(values, bases []metrics.Number) metrics.Number {
	var value, base metrics.Number
	for i := range min(len(values), len(bases)) {
		if values[i].Known() && bases[i].Known() {
			value += values[i]
			base += bases[i]
		}
	}
	return value / base
}

func mean(values []metrics.Number) metrics.Number {
	var m metrics.Mean
	for _, v := range values {
		m.Add(v)
	}
	return m.Value()
}

func larger(a, b metrics.Number) metrics.Number {
	if !a.Known() || b > a {
		return b
	}
	return a
}
