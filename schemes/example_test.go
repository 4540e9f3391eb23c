package schemes_test

import (
	"fmt"

	"github.com/rtibench/rtibench/schemes"
	"github.com/rtibench/rtibench/schemes/all"
)

func ExampleNew() {
	instance, err := schemes.New(all.Schemes(), "tr1:sqp=true,tol=1e-8")
	fmt.Println(instance.Convergence.Tolerance, err)
	_, err = schemes.New(all.Schemes(), "mlrti:m=0")
	fmt.Println(err)
	// Output:
	// 1e-08 <nil>
	// scheme mlrti: m is "0": it must be a whole number of at least 1
}
