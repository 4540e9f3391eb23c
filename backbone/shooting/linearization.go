package shooting

import (
	"cmp"
	"math"

	"github.com/rtibench/rtibench/internal/numeric/integrator"
	"github.com/rtibench/rtibench/internal/numeric/kernel"
	"github.com/rtibench/rtibench/internal/numeric/qp"
	"github.com/rtibench/rtibench/internal/transcription"
)

// Linearization is what a scheme sees of the backbone: the iterate, and for
// each interval k a stored block J̃ that stands in for J, the Jacobian of φ at
// node k. It counts and times all work that is asked of it.
//
// Everything is in units of the model's nominal values, and already shifted.
// The slices that it returns are its own: read them, but do not write or keep them.
//
// A call with an interval out of range or a vector of the wrong length, or one at
// the wrong time, does not return: the run ends with a Failure that names the call.
type Linearization struct {
	problem *Problem
	t       *transcription.Transcription
	qp      *qp.Problem
	solver  *qp.Solver
	clock   clock
	work    Work
	noReuse bool
	nodeOptions

	// other is the iterate that the last QP was built at, once its step is taken.
	current, other transcription.Iterate
	stepped        bool
	instant        int
	step           int // of the closed loop, which sets the time and the references
	elapsed        int // the samples since the step before: 1, unless some were missed
	stepNorm       float64
	lagging        bool    // whether the iterate is a step behind, as Keep leaves it
	damping        float64 // the length of a step that is not searched for
	share          float64 // Config.Damping
	search         *lineSearch
	failure        *Failure

	calling call // which of the scheme's methods is running
	refused bool // whether it has misused the backbone
	records records
	variant func(parameters ...string) (*Problem, error)
	// replacement is nil unless the scheme has a WholeStep.
	replacement *replacement
	replaced    bool // whether that holds the step to take
	altered     bool // whether the step taken, and not the QP's solution, is the one to measure

	state, deviation []float64 // as measured, and less node 0
	measured         bool
	prediction       integrator.Intervals
	plan             kernel.Matrix // the controls since the last measurement, by interval

	intervals                             []intervalState
	pending                               int // the number of blocks asked for and not yet evaluated
	frozen, keepCorrections, extrapolated bool
	setsBlocks, everCorrected             bool // in the run so far
	tolerance                             float64

	ends, adjoints kernel.Matrix // φ and Jᵀλ
	// These follow their intervals through a shift, as does all that memory lists.
	previousNodes, previousEnds, costateSteps, corrections kernel.Matrix
	memory                                                 []kernel.Matrix
	previousTimes                                          *previousTimes      // nil unless the model depends on time
	runs                                                   []transcription.Run // of intervals of one length

	nodeScratch     []float64
	which           []int
	blocks          []kernel.Matrix
	seeds, products [2]kernel.Matrix
}

// intervalState says what is known of an interval at the current iterate.
type intervalState struct{ wanted, fresh, hasEnd, hasAdjoint bool }

func newLinearization(p *Problem, t *transcription.Transcription, config Config) *Linearization {
	l := &Linearization{
		problem: p, t: t, qp: t.NewQP(), current: t.NewIterate(), other: t.NewIterate(), damping: 1,
		state: make([]float64, t.NX), deviation: make([]float64, t.NX), prediction: t.OneInterval(),
		intervals: make([]intervalState, t.Horizon), which: make([]int, 0, t.Horizon), blocks: make([]kernel.Matrix, t.Horizon),
	}
	l.noReuse = config.NoReuse
	l.newSolver()
	l.clock.watch(t)
	l.clock.watch(t.Integrator)
	l.share = cmp.Or(config.Damping, 1)
	l.variant = config.Variant
	l.plan = kernel.NewMatrix(t.Horizon, t.NU)
	if v := config.Convergence; v != nil {
		l.damping = cmp.Or(v.StepLength, 1)
		if v.LineSearch {
			l.search = newLineSearch(t)
		}
	}
	n := t.NX + t.NU
	l.nodeScratch = kernel.NewVector(n)
	l.ends, l.adjoints = l.NewVectors(t.NX).rows, l.NewVectors(n).rows
	l.previousNodes, l.previousEnds = l.NewMemory(n).rows, l.NewMemory(t.NX).rows
	l.costateSteps, l.corrections = l.NewMemory(t.NX).rows, l.NewMemory(n).rows
	l.previousTimes = l.newPreviousTimes()
	l.runs = t.Grid.Runs()
	return l
}

func (l *Linearization) newSolver() {
	l.solver = qp.NewSolver(l.qp, qp.Options{NoReuse: l.noReuse})
	l.clock.watch(l.solver)
}

// Instant counts the iterations before this one. At 0 every block is fresh,
// unless the scheme has called Freeze, and nothing has a previous value.
func (l *Linearization) Instant() int { return l.instant }

// Iteration counts those that this step has already made. It is 0 in every
// Prepare, unless the scheme iterates to convergence or calls Advance.
func (l *Linearization) Iteration() int { return l.work.Iterations }

// Missed counts the samples that were skipped just before this iteration, as they are under a load.
// Whatever the scheme has kept is older by as many.
func (l *Linearization) Missed() int {
	if l.Iteration() > 0 {
		return 0
	}
	return max(l.elapsed-1, 0)
}

// Horizon is the number of intervals, N.
func (l *Linearization) Horizon() int { return l.t.Horizon }

// Length is that of interval k: the sample time, unless the problem has Intervals.
func (l *Linearization) Length(k int) float64 {
	l.checkInterval(k)
	return l.t.Grid.Length(k)
}

// States is the number of rows of a block.
func (l *Linearization) States() int { return l.t.NX }

// NodeSize is the number of columns of a block: states, then controls.
func (l *Linearization) NodeSize() int { return l.t.NX + l.t.NU }

// Size is the number of primal variables and multipliers, n.
func (l *Linearization) Size() int { return l.t.Size }

// StepNorm is ‖Δy‖, the 2-norm of the previous step in all of those.
func (l *Linearization) StepNorm() float64 { return l.stepNorm }

// Node is wₖ, the state and control that interval k starts from.
func (l *Linearization) Node(k int) []float64 {
	l.checkIndex(k, 0, l.current.Nodes.Rows)
	return Vectors{l.current.Nodes}.At(k)
}

// PreviousNode is interval k's node in the previous iteration.
func (l *Linearization) PreviousNode(k int) []float64 {
	l.checkInterval(k)
	return Vectors{l.previousNodes}.At(k)
}

// End is φ(wₖ), or its estimate after Extrapolate. It is computed for all
// intervals on first use, so ask for blocks and exact products before it: they
// yield φ at no cost.
func (l *Linearization) End(k int) []float64 {
	l.checkInterval(k)
	if !l.intervals[k].hasEnd {
		l.evaluate()
	}
	return Vectors{l.ends}.At(k)
}

// PreviousEnd is what End was at PreviousNode. Where the passing of time has changed
// φ since, it is integrated again on first use, so that both ends are of the same φ.
func (l *Linearization) PreviousEnd(k int) []float64 {
	l.checkInterval(k)
	if l.outdated(k) {
		l.renewPreviousEnds()
	}
	return Vectors{l.previousEnds}.At(k)
}

// Costate is λₖ₊₁, the multiplier of interval k's dynamics.
func (l *Linearization) Costate(k int) []float64 {
	l.checkIndex(k, -1, len(l.intervals))
	return Vectors{l.current.Costates}.At(k + 1)
}

// CostateSteps holds the previous step in each Costate, Δλ.
func (l *Linearization) CostateSteps() Vectors { return Vectors{l.costateSteps} }

// ReportTolerance records the bound ē that the scheme means to keep on this
// iteration's distance to optimum.
func (l *Linearization) ReportTolerance(tolerance float64) { l.tolerance = tolerance }

// begin starts an iteration at the current iterate.
func (l *Linearization) begin() {
	clear(l.intervals)
	l.beginNodes()
	l.pending = 0
	l.lagging = l.lagging && l.t.Grid.Plain // elsewhere the next node is not a step ahead
	l.tolerance = math.NaN()
	l.stepped, l.keepCorrections, l.extrapolated = false, false, false
	l.altered = false
	l.solver.KeepFactors(false)
	if l.instant == 0 && !l.frozen {
		l.RefreshAll()
	}
}
