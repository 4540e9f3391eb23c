// Package conditioning computes the constants ρ and γ of the CMoN-RTI paper
// from the singular values of M⁻¹, where
//
//	M = [H Gᵀ Bᵀ; −diag(μ)G −diag(c) 0; B 0 0]
//
// is the Jacobian of a QP's optimality conditions at its solution. Ordered by
// stage, M is banded, and nothing here is cubic in the horizon.
package conditioning

import (
	"errors"

	"gonum.org/v1/gonum/stat"

	"github.com/rtibench/rtibench/internal/qp"
)

// exactUpTo is the most rows for which every singular value is computed.
const exactUpTo = 2000

// ErrSingular means that M has no inverse in double precision.
var ErrSingular = errors.New("the matrix M of the QP's optimality conditions is singular")

// Constants returns ρ = ‖M⁻¹‖₂ and γ = 1 + the sample standard deviation of
// M⁻¹'s singular values, for the solution that p holds.
func Constants(p *qp.Problem) (rho, gamma float64, err error) {
	m := assemble(p)
	if m.n <= exactUpTo {
		rho, gamma = exact(m)
	} else {
		rho, gamma = estimate(m)
	}
	if !(rho*m.largest < 1e16 && gamma >= 1) {
		return 0, 0, ErrSingular
	}
	return rho, gamma, nil
}

func exact(m *sparse) (rho, gamma float64) {
	values := singularValues(m)
	for i, v := range values {
		values[i] = 1 / v
	}
	return values[m.n-1], 1 + stat.StdDev(values, nil)
}
