package experiments_test

import (
	"fmt"
	"log"

	"github.com/rtibench/rtibench/experiments"
	"github.com/rtibench/rtibench/problems"
	"github.com/rtibench/rtibench/schemes/all"
)

func ExampleCatalog_Execute() {
	catalog := experiments.Catalog{Schemes: all.Schemes(), Problems: problems.All()}
	result, err := catalog.Execute(experiments.Run{Setup: experiments.Setup{Problem: "pendulum"}, Scheme: "cmonrti:eps=0.1"})
	if err != nil {
		log.Fatal(err)
	}
	s := result.Summary
	fmt.Printf("%s, %.1f%% of the blocks, steps over the tolerance: %d\n", s.Outcome, 100*s.Share, s.OverTolerance)
	// Output: completed, 2.4% of the blocks, steps over the tolerance: 1
}
