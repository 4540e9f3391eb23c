package metrics_test

import (
	"fmt"

	"github.com/rtibench/rtibench/metrics"
)

func ExamplePairedRatio() {
	baseline := []metrics.Number{10, 20, 30, 40, 50, 60}
	scheme := []metrics.Number{8, 17, 23, metrics.None(), 41, 47} // one run failed
	r := metrics.PairedRatio(scheme, baseline)
	fmt.Printf("%.2f from %d pairs; lower beyond noise: %t\n", r.Value, r.Pairs, r.Sign(0) < 0)
	// Output: 0.80 from 5 pairs; lower beyond noise: true
}
