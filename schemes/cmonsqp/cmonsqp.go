// Package cmonsqp is CMoN-SQP, from Section VI of the CMoN-RTI paper: the
// policy of package cmonrti between the iterations of an SQP method. With a
// tolerance of zero it is exact Gauss-Newton SQP.
package cmonsqp

import (
	"github.com/rtibench/rtibench/schemes"
	"github.com/rtibench/rtibench/schemes/cmonrti"
)

// Definition registers the scheme as cmonsqp.
var Definition = schemes.Definition{
	Name:    "cmonsqp",
	Summary: "CMoN-SQP: cmonrti with sqp=true; exact SQP at eps=0",
	New:     cmonrti.Definition.New,
	SQP:     true,
}
