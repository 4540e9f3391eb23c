// Command reproduce is rtibench with its built-in schemes and problems.
package main

import (
	"github.com/rtibench/rtibench/cli"
	"github.com/rtibench/rtibench/problems"
	"github.com/rtibench/rtibench/schemes/all"
)

func main() { cli.Main(all.Schemes(), problems.All()) }
