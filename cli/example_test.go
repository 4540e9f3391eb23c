package cli_test

import (
	"github.com/rtibench/rtibench/cli"
	"github.com/rtibench/rtibench/problems"
	"github.com/rtibench/rtibench/schemes"
	"github.com/rtibench/rtibench/schemes/cmonrti"
	"github.com/rtibench/rtibench/schemes/rti"
)

// The whole main of a program with two schemes. It exits, so it has no output to
// check here; examples/scheme in the repository is one that CI runs.
func ExampleMain() {
	cli.Main([]schemes.Definition{rti.Definition, cmonrti.Definition}, problems.All())
}
