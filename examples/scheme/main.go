// This program is reproduce with one more scheme.
package main

import (
	"github.com/rtibench/rtibench/cli"
	"github.com/rtibench/rtibench/problems"
	"github.com/rtibench/rtibench/schemes/all"
)

func main() { cli.Main(append(all.Schemes(), drift), problems.All()) }
