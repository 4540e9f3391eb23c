package figure

import (
	"fmt"
	"image/color"
	"math"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/rtibench/rtibench/schemes/all"
)

func TestEachSchemeHasItsOwnColourInEveryStudy(t *testing.T) {
	owners := map[color.Color]string{}
	for _, d := range all.Schemes() {
		colour := Styles([]string{d.Name})[d.Name].line.Color
		if other, taken := owners[colour]; taken {
			t.Errorf("%s has the colour of %s", d.Name, other)
		}
		owners[colour] = d.Name
		if crowded := Styles([]string{"mine", d.Name + ":a=1", d.Name + ":a=2"}); crowded[d.Name+":a=2"].line.Color != colour {
			t.Errorf("the colour of %s depends on the study", d.Name)
		}
	}
	for i, name := range []string{"rti", "cmonrti", "mlrti", "adjrti"} {
		if got, want := fmt.Sprintf("%#v", Of(name, 0)), fmt.Sprintf("%#v", Nth(i)); got != want {
			t.Errorf("%s is %s, and in the paper's figures %s", name, got, want)
		}
	}
}

func TestAPercentAxisIsLogarithmicOnBothSides(t *testing.T) {
	axis := Axis{Percent: true, Origin: 1}
	if decade := axis.position(1.1) - axis.position(1.01); math.Abs(decade-1) > 1e-4 || math.Abs(axis.position(0.9)+axis.position(1.1)) > 1e-12 {
		t.Errorf("a decade is %v long", decade)
	}
	labels := map[string]float64{}
	for _, tick := range axis.ticks(axis.position(0.998), axis.position(1.2)) {
		labels[tick.Label] = tick.Value
	}
	if len(labels) != 9 || math.Abs(labels["−0.1%"]-axis.position(0.999)) > 1e-9 || math.Abs(labels["10%"]-axis.position(1.1)) > 1e-9 {
		t.Error(labels)
	}
}

func TestLabelsOfOnePointDoNotCoverEachOther(t *testing.T) {
	s := &sheet{canvas: draw.NewCanvas(&recorder.Canvas{}, 200, 160), marks: []vg.Point{{X: 100, Y: 20}}}
	style := Nth(0).text(labelSize)
	for range 12 {
		place := s.best(style, "cmonrti", s.marks, labelGaps)
		if place.cost >= overLabel {
			t.Fatalf("label %d covers another, or leaves the panel", len(s.labels))
		}
		s.draw(place, style, "cmonrti")
	}
}

func TestALogAxisHasAtLeastTwoLabels(t *testing.T) {
	for _, low := range []float64{1.1e-7, 0.011, 0.11, 0.5, 1.1, 1100} {
		for factor := 1.01; factor < 1e12; factor *= 1.3 {
			axis, labels := Axis{Log: true}, 0
			for _, tick := range axis.ticks(axis.position(low), axis.position(low*factor)) {
				if tick.Label != "" {
					labels++
				}
			}
			if labels < 2 || labels > 8 {
				t.Errorf("from %g to %g there are %d labels", low, low*factor, labels)
			}
		}
	}
}
