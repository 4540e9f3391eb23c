package problems_test

import (
	"fmt"

	"github.com/rtibench/rtibench/problems"
)

func ExampleDefinition_Build() {
	for _, d := range problems.All() {
		if d.Name == "chain" {
			p, err := d.Build("masses=2")
			fmt.Println(p.Model.Names(), err)
		}
	}
	// Output: [p1x p1y p1z p2x p2y p2z v1x v1y v1z ux uy uz] <nil>
}
