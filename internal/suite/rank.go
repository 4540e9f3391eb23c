package suite

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rtibench/rtibench/metrics"
)

const (
	// CostMargin is the share by which a run's cost may pass RTI's, and still match it.
	CostMargin = 0.01
	// MatchedEnough is the share of its runs that a family must match, to be ranked by its work.
	MatchedEnough = 0.95

	resamples = 1000
)

// tally compares a family with RTI over some runs of one problem.
type tally struct {
	// eligible counts the runs that RTI completes, and matched those in which the family matches it.
	eligible, matched int
	// work and rtiWork sum over the runs that both complete.
	work, rtiWork float64
}

// belowTop leaves out a ladder's last stress. RTI begins to fail there, so the runs that
// it completes are its lucky ones, and a scheme that is just as good would miss some of them.
func (g grid) belowTop() grid { return g[:len(g)-1] }

// talliesBySeed sums over the stresses.
func talliesBySeed(own, rti *seedSet) []tally {
	tallies := make([]tally, len(rti.Cost[0]))
	for rung, costs := range rti.Cost.belowTop() {
		for seed, rtiCost := range costs {
			t := &tallies[seed]
			if !rtiCost.Known() {
				continue
			}
			t.eligible++
			if !trails(own.Cost[rung][seed], rtiCost) && !slices.Contains(own.Breaches, place{rung, seed}) {
				t.matched++
			}
			if work, rtiWork := own.Work[rung][seed], rti.Work[rung][seed]; work.Known() && rtiWork.Known() {
				t.work += float64(work)
				t.rtiWork += float64(rtiWork)
			}
		}
	}
	return tallies
}

// score is what a rank is decided by.
type score struct{ matched, work metrics.Number }

// scoreOf sums the tallies of some seeds, which may repeat.
func scoreOf(tallies []tally, seeds []int) score {
	var sum tally
	for _, seed := range seeds {
		t := tallies[seed]
		sum = tally{sum.eligible + t.eligible, sum.matched + t.matched, sum.work + t.work, sum.rtiWork + t.rtiWork}
	}
	return score{metrics.Number(sum.matched) / metrics.Number(sum.eligible), metrics.Number(sum.work / sum.rtiWork)}
}

// compare is negative if a ranks before b. What is unknown ranks last.
func (a score) compare(b score) int {
	const rounding = 1e9 // equal shares may be summed in different orders
	capped := func(s score) float64 { return math.Round(rounding * float64(min(s.matched, MatchedEnough))) }
	return cmp.Or(cmp.Compare(capped(b), capped(a)), cmp.Compare(-b.work, -a.work))
}

// field has the tallies of each problem, family and seed. Those of a family without a rank are there too.
type field struct {
	tallies [][][]tally
	ranked  []bool
}

// scores gives each problem the same weight. It takes the seeds of each from draw.
func (f field) scores(draw func(seeds int) []int) []score {
	matched, logWork := make([]metrics.Mean, len(f.ranked)), make([]metrics.Mean, len(f.ranked))
	for _, problem := range f.tallies {
		seeds := draw(len(problem[0]))
		for i, tallies := range problem {
			s := scoreOf(tallies, seeds)
			matched[i].Add(s.matched)
			logWork[i].Add(logOf(s.work))
		}
	}
	scores := make([]score, len(f.ranked))
	for i := range scores {
		scores[i] = score{matched[i].Value(), expOf(logWork[i].Value())}
	}
	return scores
}

func logOf(n metrics.Number) metrics.Number { return metrics.Number(math.Log(float64(n))) }

func expOf(n metrics.Number) metrics.Number { return metrics.Number(math.Exp(float64(n))) }

// place gives equal scores the same one.
func (f field) place(scores []score, family int) int {
	place := 1
	for i, other := range scores {
		if f.ranked[i] && other.compare(scores[family]) < 0 {
			place++
		}
	}
	return place
}

// standing is a family's place in a field, and what decided it.
type standing struct {
	rank          Rank
	matched, work Interval
}

// standings resamples each problem's seeds, with all their stresses and families together.
func (f field) standings() []standing {
	random := rand.New(rand.NewPCG(1, 2))
	draws := make([][]score, resamples)
	for i := range draws {
		draws[i] = f.scores(func(count int) []int { return seedsBy(count, func(int) int { return random.IntN(count) }) })
	}
	measured := f.scores(func(count int) []int { return seedsBy(count, func(i int) int { return i }) })
	standings := make([]standing, len(f.ranked))
	for i := range standings {
		interval := func(of func([]score) metrics.Number) Interval { return intervalOf(measured, draws, of) }
		standings[i].matched = interval(func(scores []score) metrics.Number { return scores[i].matched })
		standings[i].work = interval(func(scores []score) metrics.Number { return scores[i].work })
		if f.ranked[i] {
			places := interval(func(scores []score) metrics.Number { return metrics.Number(f.place(scores, i)) })
			standings[i].rank = Rank{int(places.Value), int(math.Floor(float64(places.Low))), int(math.Ceil(float64(places.High)))}
		}
	}
	return standings
}

func seedsBy(count int, seed func(i int) int) []int {
	seeds := make([]int, count)
	for i := range seeds {
		seeds[i] = seed(i)
	}
	return seeds
}

// intervalOf has the middle 95% of the draws, and the measured value.
func intervalOf(measured []score, draws [][]score, of func([]score) metrics.Number) Interval {
	values := make([]float64, len(draws))
	for i, draw := range draws {
		values[i] = float64(of(draw))
	}
	values = slices.DeleteFunc(values, math.IsNaN)
	value := of(measured)
	return Interval{value, min(value, metrics.Quantile(values, 0.025)), max(value, metrics.Quantile(values, 0.975))}
}
