package option_test

import (
	"fmt"

	"github.com/rtibench/rtibench/option"
)

func Example() {
	o := option.NewSet("count=3", "limt=0.5")
	fmt.Println(o.Int("count", 1, option.AtLeast(0), "blocks a step"), o.Float("limit", 0.2, option.Positive(), "the most drift"))
	fmt.Println(o.Err())
	// Output:
	// 3 0.2
	// unknown option "limt": did you mean "limit"?
}
