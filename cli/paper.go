package cli

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"

	"github.com/rtibench/rtibench/experiments"
	"github.com/rtibench/rtibench/internal/paper"
)

const paperFigures = "paper_figures"

type paperCommand struct {
	Quick   bool     `help:"Make every output from one start instead of 50, marked as such."`
	Only    []string `placeholder:"NAME" help:"Make only these: fig1 to fig9, table1, table2, convergence, claims."`
	Out     string   `placeholder:"DIR" help:"Where the outputs go (default: paper_figures, or results/quick with --quick)."`
	Results string   `placeholder:"DIR" help:"Where the raw runs are kept (default: results/paper, or results/paper-quick)."`
	Workers int      `placeholder:"N" help:"Runs at a time (default: one a core)."`
}

func (c *paperCommand) Run(env *environment) error {
	plan, err := paper.NewPlan(c.Only, c.Quick)
	if err != nil {
		return badInput{err}
	}
	out, results := cmp.Or(c.Out, paperFigures), cmp.Or(c.Results, filepath.Join("results", "paper"))
	if c.Quick {
		out, results = cmp.Or(c.Out, filepath.Join("results", "quick")), cmp.Or(c.Results, filepath.Join("results", "paper-quick"))
		if isPaperFigures(out) {
			return badInput{errors.New("--quick never writes to paper_figures: choose another --out")}
		}
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return badInput{err}
	}
	for _, study := range plan.Studies() {
		if err := env.runStudy(study, filepath.Join(results, study.Name), c.Workers, experiments.Shard{}); err != nil {
			return err
		}
	}
	if err := plan.Render(results, out, env.stdout); err != nil {
		return err
	}
	env.say("The outputs are in %s.", out)
	return nil
}

// isPaperFigures sees through links and relative paths.
func isPaperFigures(dir string) bool {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	resolved, _ := filepath.EvalSymlinks(dir) // empty if it does not exist yet
	return filepath.Base(dir) == paperFigures || filepath.Base(resolved) == paperFigures
}
