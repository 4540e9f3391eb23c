package cmon

import "github.com/rtibench/rtibench/backbone/shooting"

// Anchors is an Origin: the node at which each block was last evaluated, and φ there.
type Anchors struct{ nodes, ends shooting.Vectors }

// NewAnchors allocates for one run.
func NewAnchors(lin *shooting.Linearization) *Anchors {
	return &Anchors{lin.NewMemory(lin.NodeSize()), lin.NewMemory(lin.States())}
}

// PreviousNode implements Origin.
func (a *Anchors) PreviousNode(k int) []float64 { return a.nodes.At(k) }

// PreviousEnd implements Origin.
func (a *Anchors) PreviousEnd(k int) []float64 { return a.ends.At(k) }

// Update moves the anchors of the fresh blocks. Call it last in Prepare.
func (a *Anchors) Update(lin *shooting.Linearization) {
	for k := range lin.Horizon() {
		if lin.Fresh(k) {
			copy(a.nodes.At(k), lin.Node(k))
			copy(a.ends.At(k), lin.End(k))
		}
	}
}
