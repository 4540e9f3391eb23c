// Package all lists the built-in schemes.
package all

import (
	"github.com/rtibench/rtibench/schemes"
	"github.com/rtibench/rtibench/schemes/adjrti"
	"github.com/rtibench/rtibench/schemes/cmonrti"
	"github.com/rtibench/rtibench/schemes/cmonsqp"
	"github.com/rtibench/rtibench/schemes/mlrti"
	"github.com/rtibench/rtibench/schemes/rti"
)

// Schemes returns a new list of them.
func Schemes() []schemes.Definition {
	return []schemes.Definition{
		rti.Definition,
		mlrti.Definition,
		adjrti.Definition,
		cmonrti.Definition,
		cmonsqp.Definition,
	}
}
