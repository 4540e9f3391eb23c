package main

import (
	"testing"

	"github.com/rtibench/rtibench/schemes/schemetest"
)

func TestDrift(t *testing.T) { schemetest.Run(t, drift) }
