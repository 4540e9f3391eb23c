//go:build peer

package shooting_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/internal/numeric/kernel"
	"github.com/rtibench/rtibench/internal/numeric/qp"
	"github.com/rtibench/rtibench/internal/peer"
	"github.com/rtibench/rtibench/metrics"
)

const (
	// peerTolerance is what HPIPM is asked for. Both solvers' answers must then
	// have KKT residuals, recomputed from the data, within acceptedResidual.
	peerTolerance    = 1e-8
	acceptedResidual = 1e-6
)

// peerPass is the peer's work on the QPs and nodes of one of our closed loops.
type peerPass struct {
	times              []metrics.Times
	iterations, missed int
	ours, theirs       float64 // the largest KKT residuals
}

// solve has HPIPM replace p's solution, and returns its time.
func (pass *peerPass) solve(solver *peer.Solver, config peer.Config, p *qp.Problem, x0 []float64) time.Duration {
	elapsed, iterations, solved := solver.Solve(p, x0)
	if config.WarmStart == 0 { // a warm start would begin at the answer
		again, _, _ := solver.Solve(p, x0)
		elapsed = min(elapsed, again)
	}
	if residual := p.Residuals(x0).Max(); solved && residual <= acceptedResidual {
		pass.theirs = max(pass.theirs, residual)
	} else {
		pass.missed++
	}
	pass.iterations += iterations
	return elapsed
}

// runPeer repeats the work of each step.
func runPeer(b *testing.B, l *loop, config peer.Config) (pass peerPass) {
	var solver *peer.Solver
	var blocks []kernel.Matrix
	l.run(b, func(i int, c *shooting.Controller, _ shooting.Step) {
		p, x0, nodes := c.LatestQP()
		if i == 0 {
			solver = peer.NewSolver(p, config)
			for range l.Horizon {
				blocks = append(blocks, kernel.NewMatrix(len(x0), nodes.Cols))
			}
		}
		var times shooting.Times
		if l.Settling != nil { // the chain
			peer.ChainBlocks(nodes, blocks) // our own step has just emptied the peer's caches
			times.Blocks = peer.ChainBlocks(nodes, blocks)
			if !floats.EqualApprox(blocks[1].Row(40), p.Stages[1].Dynamics.Row(40), 1e-9) {
				b.Fatal("the C sensitivities differ from ours")
			}
		}
		pass.ours = max(pass.ours, p.Residuals(x0).Max())
		times.QP = pass.solve(solver, config, p, x0)
		pass.times = append(pass.times, metrics.Microseconds(times))
	})
	solver.Close()
	return pass
}

// sample is a copy of one step's QP.
type sample struct {
	problem qp.Problem
	x0      []float64
}

// sampleQPs keeps a fifth of the steps, in runs of ten so that warm starts can pay.
func sampleQPs(b *testing.B, l *loop) (samples []sample) {
	l.run(b, func(i int, c *shooting.Controller, _ shooting.Step) {
		if i/10%5 != 0 {
			return
		}
		p, x0, _ := c.LatestQP()
		kept := sample{x0: slices.Clone(x0)}
		for _, from := range p.Stages {
			s := qp.NewStage(qp.Shape{NX: from.NX, NU: from.NU, NextNX: len(from.Offset), Bounded: from.Bounded})
			s.CopyMatrices(from)
			copy(s.Offset, from.Offset)
			copy(s.Gradient, from.Gradient)
			copy(s.Lower, from.Lower)
			copy(s.Upper, from.Upper)
			copy(s.Primal, from.Primal) // for the initial state, which HPIPM leaves out
			kept.problem.Stages = append(kept.problem.Stages, s)
		}
		samples = append(samples, kept)
	})
	return samples
}

// beats is true if HPIPM is faster under config than under rival, and misses the accuracy on at most one QP in fifty.
// The two alternate on each sample, so that a slow spell of the machine cannot choose the peer's settings.
func beats(samples []sample, config, rival peer.Config, rivalIsAccurate bool) bool {
	solver, rivalSolver := peer.NewSolver(&samples[0].problem, config), peer.NewSolver(&samples[0].problem, rival)
	defer solver.Close()
	defer rivalSolver.Close()
	var pass, rivalPass peerPass
	var total, rivalTotal time.Duration
	for i, s := range samples {
		elapsed, rivalElapsed := pass.solve(solver, config, &s.problem, s.x0), rivalPass.solve(rivalSolver, rival, &s.problem, s.x0)
		if i > 0 {
			total, rivalTotal = total+elapsed, rivalTotal+rivalElapsed
		}
		if hopeless := rivalIsAccurate && i >= 10 && total > 2*rivalTotal; hopeless || pass.missed > len(samples)/50 {
			return false
		}
	}
	return !rivalIsAccurate || total < rivalTotal
}

// tunePeer finds HPIPM's fastest settings, one at a time.
func tunePeer(b *testing.B, l *loop) peer.Config {
	samples := sampleQPs(b, l)
	best, found := peer.Config{Tolerance: peerTolerance}, false
	var tried []peer.Config
	try := func(change func(*peer.Config)) {
		config := best
		if change(&config); slices.Contains(tried, config) || config.Groups == 0 && l.Horizon > 80 {
			return
		}
		tried = append(tried, config)
		rival := best
		if !found {
			rival = config
		}
		if beats(samples, config, rival, found) {
			best, found = config, true
		}
	}
	for range 2 {
		for _, size := range []int{10, 13, 8, 20, 5, 40, 4, 2, 1, math.MaxInt} {
			try(func(c *peer.Config) { c.Groups = l.Horizon / size })
		}
		try(func(c *peer.Config) { c.SquareRoot = 1 - c.SquareRoot })
		try(func(c *peer.Config) { c.Absolute = 1 - c.Absolute })
		for warmStart := range 4 {
			try(func(c *peer.Config) { c.WarmStart = warmStart })
		}
	}
	if !found {
		b.Fatal("no setting of HPIPM reaches the accuracy")
	}
	return best
}

// BenchmarkPeer alternates our RTI, our CMoN-RTI and the peer's RTI. The peer is
// charged for its sensitivities and its QP alone, and we for the whole step.
func BenchmarkPeer(b *testing.B) {
	for _, c := range paperCases {
		b.Run(c.String(), func(b *testing.B) {
			rti, cmon := c.timer(b, "rti"), c.timer(b, paperCMoN)
			config, theirs, pass := tunePeer(b, rti.loop), &timer{}, peerPass{}
			for b.Loop() {
				rti.repeat(b)
				cmon.repeat(b)
				pass = runPeer(b, rti.loop, config)
				theirs.best = metrics.KeepFaster(theirs.best, pass.times)
			}
			if pass.ours > acceptedResidual {
				b.Fatalf("our KKT residual is %g", pass.ours)
			}
			b.Logf("HPIPM: %v, %.1f iterations, inaccurate on %d QPs; largest KKT residual %.1e, ours %.1e",
				config, float64(pass.iterations)/float64(rti.Steps), pass.missed, pass.theirs, pass.ours)
			total := metrics.Times.Total
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(theirs.mean(qpTime), "peer-qp-µs")
			b.ReportMetric(rti.mean(qpTime), "rti-qp-µs")
			b.ReportMetric(theirs.mean(qpTime)/rti.mean(qpTime), "qp-ratio")
			b.ReportMetric(theirs.slowest(qpTime)/rti.slowest(qpTime), "qp-max-ratio")
			if c.problem == "chain" {
				b.ReportMetric(theirs.mean(metrics.Times.Sensitivities), "peer-sens-µs")
				b.ReportMetric(rti.mean(metrics.Times.Sensitivities), "rti-sens-µs")
				b.ReportMetric(theirs.mean(total)/rti.mean(total), "rti-ratio")
				b.ReportMetric(theirs.slowest(total)/rti.slowest(total), "rti-max-ratio")
				b.ReportMetric(theirs.mean(total)/cmon.mean(total), "cmon-ratio")
			}
		})
	}
}
