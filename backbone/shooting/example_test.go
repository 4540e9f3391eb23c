package shooting_test

import (
	"fmt"
	"log"

	"github.com/rtibench/rtibench/backbone/model"
	"github.com/rtibench/rtibench/backbone/shooting"
)

// firstBlock is a whole scheme.
type firstBlock struct{}

func (firstBlock) Prepare(lin *shooting.Linearization) { lin.Refresh(0) }

// A closed loop that brings ẋ = sin x + u to rest.
func Example() {
	x, u := model.Var("x"), model.Var("u")
	p := &shooting.Problem{
		Model:      model.Model{States: []model.State{{Name: "x", Rate: model.Sin(x).Add(u)}}, Controls: []model.Control{{Name: "u"}}},
		SampleTime: 0.2, Horizon: 10, Integrator: shooting.Integrator{Method: "rk4", Steps: 1},
		Costs:       []shooting.Residual{{Name: "x", Value: x, Weight: 10}, {Name: "u", Value: u, Weight: 0.1}},
		Constraints: []shooting.Constraint{{Name: "u", Value: u, Lower: -2, Upper: 2}},
	}
	state := []float64{1}
	controller, err := shooting.NewController(p, firstBlock{}, shooting.Config{Guess: shooting.ConstantGuess(p, state), WarmStart: shooting.Shift})
	if err != nil {
		log.Fatal(err)
	}
	plant, err := shooting.NewPlant(p)
	if err != nil {
		log.Fatal(err)
	}
	for range 2 {
		controller.Prepare() // before the state is known
		step, err := controller.Feedback(state)
		if err == nil {
			err = plant.Advance(state, step.Control)
		}
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("u = %.1f, blocks evaluated: %d\n", step.Control[0], step.Work.Blocks)
	}
	// Output:
	// u = -2.0, blocks evaluated: 10
	// u = -2.0, blocks evaluated: 1
}
