package experiments_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/rtibench/rtibench/backbone/shooting"
	"github.com/rtibench/rtibench/experiments"
	"github.com/rtibench/rtibench/internal/fixture"
	"github.com/rtibench/rtibench/metrics"
	"github.com/rtibench/rtibench/problems"
	"github.com/rtibench/rtibench/schemes/all"
)

var catalog = experiments.Catalog{Schemes: all.Schemes(), Problems: problems.All()}

func execute(t *testing.T, run experiments.Run) *experiments.Result {
	t.Helper()
	result, err := catalog.Execute(run)
	if err != nil {
		t.Fatal(err)
	}
	if result.Failure != "" {
		t.Fatal(result.Failure)
	}
	return result
}

func build(t *testing.T, name string) *problems.Problem {
	t.Helper()
	p, err := catalog.Problem(experiments.Run{Setup: experiments.Setup{Problem: name}})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func chainStart(t *testing.T) []float64 {
	t.Helper()
	table := fixture.CSV(t, fixture.Reference("chain_x0.csv"))
	return table.Numbers(0, table.Header)
}

// matchTrace holds controls and counts to the agreement that the traces come
// with. The metrics follow from the controls, and are held to 0.1%.
func matchTrace(t *testing.T, file string, run experiments.Run, controlTolerance float64) {
	t.Helper()
	want := fixture.CSV(t, fixture.Reference(file))
	run.Steps = len(want.Rows)
	result := execute(t, run)
	for i, step := range result.Steps {
		got := slices.Concat(step.State, step.Control)
		if diff := cmp.Diff(want.Numbers(i, slices.Concat(result.States, result.Controls)), got, cmpopts.EquateApprox(0, controlTolerance)); diff != "" {
			t.Fatalf("step %d: state and control (-want +got):\n%s", i, diff)
		}
		if updated := int(want.Number(i, "updated")); step.Updated != updated {
			t.Fatalf("step %d: %d blocks updated, want %d", i, step.Updated, updated)
		}
		got = []float64{float64(step.KKT), float64(step.Gap), float64(step.DtO), float64(step.Tolerance)}
		wanted := want.Numbers(i, []string{"kkt", "gap", "dto", "tolerance"})
		if math.IsNaN(wanted[2]) {
			wanted[2] = got[2] // not every trace has it
		}
		if diff := cmp.Diff(wanted, got, cmpopts.EquateApprox(1e-3, controlTolerance), cmpopts.EquateNaNs()); diff != "" {
			t.Fatalf("step %d: kkt, gap, dto, tolerance (-want +got):\n%s", i, diff)
		}
	}
}

func TestPendulumTraces(t *testing.T) {
	for _, horizon := range []int{40, 120} {
		for _, scheme := range []string{"rti", "cmonrti"} {
			name := fmt.Sprintf("pendulum_N%d_%s.csv", horizon, scheme)
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				matchTrace(t, name, experiments.Run{Setup: experiments.Setup{Problem: "pendulum"}, Scheme: scheme, Horizon: horizon}, 1e-4)
			})
		}
	}
}

func TestChainTraces(t *testing.T) {
	for _, warmStart := range []shooting.WarmStart{shooting.Keep, shooting.Shift} {
		for _, scheme := range [][2]string{
			{"rti", ""}, {"mlrti", ":m=2"}, {"adjrti", ""}, {"cmonrti", ":eps=0.1,floor=0.1,rho=30000,gamma=1000"},
		} {
			name := fmt.Sprintf("chain_N40_%s_%s.csv", warmStart, scheme[0])
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				setup := experiments.Setup{Problem: "chain", WarmStart: warmStart}
				matchTrace(t, name, experiments.Run{Setup: setup, Scheme: scheme[0] + scheme[1], Start: chainStart(t)}, 1e-5)
			})
		}
	}
}

func TestChainAtRest(t *testing.T) {
	want := fixture.CSV(t, fixture.Reference("chain_rest.csv"))
	got, err := shooting.FindSteadyState(&build(t, "chain").Problem)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want.Numbers(0, want.Header), got[:len(want.Header)], cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Error(diff)
	}
}

func TestSwingUpOptimum(t *testing.T) {
	want, p := fixture.CSV(t, fixture.Reference("swing_up_optimum.csv")), build(t, "swingup")
	got, converged, err := shooting.Optimize(&p.Problem, p.Start(0))
	if err != nil || !converged {
		t.Fatal(converged, err)
	}
	for k, node := range got.States {
		if k < p.Horizon {
			node = append(node, got.Controls[k]...)
		}
		if diff := cmp.Diff(want.Numbers(k, want.Header[:len(node)]), node, cmpopts.EquateApprox(0, 1e-6)); diff != "" {
			t.Fatalf("node %d:\n%s", k, diff)
		}
	}
}

func TestSwingUpIterations(t *testing.T) {
	table := fixture.CSV(t, fixture.Reference("swing_up_iterations.csv"))
	near := cmp.Comparer(func(a, b metrics.Number) bool { return math.Abs(float64(a-b)) <= 1e-9+1e-4*float64(min(a, b)) })
	for first := 0; first < len(table.Rows); {
		spec := "cmonsqp:eps=0"
		if table.Text(first, "scheme") == "cmonsqp" {
			spec = fmt.Sprintf("cmonsqp:eps=%s,c1=%s", table.Text(first, "eps"), table.Text(first, "c1"))
		}
		setup := experiments.Setup{Problem: "swingup", Steps: 1, GuessDistance: table.Number(first, "distance")}
		var want []metrics.Iteration
		for ; first < len(table.Rows) && int(table.Number(first, "iteration")) == len(want); first++ {
			row := table.Numbers(first, []string{"kkt", "gap", "updated"})
			want = append(want, metrics.Iteration{KKT: metrics.Number(row[0]), Gap: metrics.Number(row[1]), Updated: int(row[2])})
		}
		if diff := cmp.Diff(want, execute(t, experiments.Run{Setup: setup, Scheme: spec}).Iterations, near); diff != "" {
			t.Errorf("%s from d = %v (-want +got):\n%s", spec, setup.GuessDistance, diff)
		}
	}
}
