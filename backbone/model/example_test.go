package model_test

import (
	"fmt"

	"github.com/rtibench/rtibench/backbone/model"
)

// A damped pendulum with a torque.
func Example() {
	angle, rate, torque := model.Var("angle"), model.Var("rate"), model.Var("torque")
	m := model.Model{
		States: []model.State{
			{Name: "angle", Rate: rate},
			{Name: "rate", Rate: torque.Sub(model.Sin(angle).Scale(9.81)).Sub(rate.Scale(0.1))},
		},
		Controls: []model.Control{{Name: "torque", Nominal: 10}},
	}
	fmt.Println(m.Names(), m.Nominals())
	// Output: [angle rate torque] [1 1 10]
}
