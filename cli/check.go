package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/rtibench/rtibench/internal/files"
	"github.com/rtibench/rtibench/internal/limit"
	"github.com/rtibench/rtibench/internal/regression"
)

type checkCommand struct {
	Update   bool   `help:"Replace the baseline by what is measured now."`
	Baseline string `placeholder:"FILE" help:"The baseline (default: the committed one in rtibench's own tree; elsewhere baseline.csv if there is one, or else the built-in one)."`
}

func (c *checkCommand) path() string {
	if c.Baseline != "" {
		return c.Baseline
	}
	committed := filepath.Join("internal", "regression", "baseline.csv")
	if _, err := os.Stat(committed); err == nil {
		return committed
	}
	return "baseline.csv"
}

func (c *checkCommand) load() (regression.Baseline, error) {
	text, err := files.ReadText(c.path(), limit.TextBytes)
	if errors.Is(err, os.ErrNotExist) && c.Baseline == "" {
		text, err = regression.BuiltIn, nil
	}
	if err != nil {
		return nil, err
	}
	return regression.Parse(c.path(), text)
}

func (c *checkCommand) Run(env *environment) error {
	baseline, err := c.load()
	if err != nil && !c.Update {
		return badInput{err}
	}
	measured, err := regression.Measure(context.Background(), env.catalog.Schemes)
	if err != nil {
		return err
	}
	differences := baseline.Compare(measured)
	if len(differences.Rows) > 0 {
		if err := differences.Print(env.stdout); err != nil {
			return err
		}
	}
	switch {
	case c.Update:
		env.say("Writing %d metrics to %s. Give the reason in the commit.", len(measured), c.path())
		return files.Write(c.path(), measured.CSV())
	case len(differences.Rows) > 0:
		return fmt.Errorf("%d metrics differ from the baseline; if that is meant, or a scheme is new, run check --update", len(differences.Rows))
	}
	_, err = fmt.Fprintf(env.stdout, "All %d metrics of %d schemes match the baseline.\n", len(measured), len(env.catalog.Schemes))
	return err
}
