package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/rtibench/rtibench/option"
	"github.com/rtibench/rtibench/schemes"
)

type listCommand struct{}

func (listCommand) Run(env *environment) error {
	var out strings.Builder
	out.WriteString("Schemes, as --scheme name:key=value,key=value\n")
	for _, d := range env.catalog.Schemes {
		describe(&out, d.Name+": "+d.Summary, d.Options())
	}
	describe(&out, "every scheme also has", schemes.CommonOptions())
	out.WriteString("\nProblems, as --problem name --param key=value\n")
	for _, d := range env.catalog.Problems {
		p, err := d.Build()
		if err != nil {
			return fmt.Errorf("problem %s: %w", d.Name, err)
		}
		describe(&out, fmt.Sprintf("%s: %s\n    (%d states, %d controls; horizon %d, %d steps of %g s, %s; %s in %d steps)",
			d.Name, d.Summary, len(p.Model.States), len(p.Model.Controls), p.Horizon, p.Steps, p.SampleTime, p.WarmStart,
			p.Integrator.Method, p.Integrator.Steps), d.Options())
	}
	_, err := io.WriteString(env.stdout, out.String())
	return err
}

func describe(out *strings.Builder, heading string, options []option.Option) {
	fmt.Fprintf(out, "\n  %s\n", heading)
	columns := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, o := range options {
		_, _ = fmt.Fprintf(columns, "    %s=%s\t%s\n", o.Name, o.Default, o.Help) // a Builder does not fail
	}
	_ = columns.Flush()
}
