package shooting

import (
	"github.com/rtibench/rtibench/internal/integrator"
	"github.com/rtibench/rtibench/internal/kernel"
)

// Plant simulates a problem's model, with its integrator and sample time.
type Plant struct {
	t  *transcription
	in integrator.Intervals
}

// NewPlant compiles the model of p.
func NewPlant(p *Problem) (*Plant, error) {
	t, err := transcribe(p)
	if err != nil {
		return nil, err
	}
	return &Plant{t, t.oneInterval()}, nil
}

func (t *transcription) oneInterval() integrator.Intervals {
	return integrator.Intervals{Which: t.every[:1], Nodes: kernel.NewMatrix(1, t.nx+t.nu), Ends: kernel.NewMatrix(1, t.nx)}
}

// Advance moves state on by one sample time. An error is a *Failure, and leaves state alone.
func (p *Plant) Advance(state, control []float64) error {
	node, end := p.in.Nodes.Row(0), p.in.Ends.Row(0)
	copy(node[copy(node, state):], control)
	for j, unit := range p.t.nominals {
		node[j] /= unit
	}
	p.t.integrator.Integrate(p.in)
	if !kernel.Finite(end) || integrator.Diverged(end) {
		if failure := failureOf(p.t.integrator.Diagnose(node), "in the plant"); failure != nil {
			return failure
		}
		return diverged("a state", "in the plant")
	}
	for j, x := range end {
		state[j] = x * p.t.nominals[j]
	}
	return nil
}
