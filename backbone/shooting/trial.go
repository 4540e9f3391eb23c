package shooting

import "github.com/rtibench/rtibench/internal/conditioning"

// Trial is a QP that has been solved, before its step is taken.
type Trial struct{ controller *Controller }

// Conditioning returns the paper's ρ = ‖M⁻¹‖₂ and γ = 1 + the sample standard
// deviation of M⁻¹'s singular values, M being the Jacobian of this QP's
// optimality conditions at its solution. They are exact while M has at most
// 2,000 rows, and estimated beyond. It fails if M is singular.
func (t *Trial) Conditioning() (rho, gamma float64, err error) {
	return conditioning.Constants(t.controller.lin.qp)
}
