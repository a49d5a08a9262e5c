"""The minimally coupled wave equation for one harmonic mode, as a chain of three components.

With Q = R phi for the areal radius R, the wave operator of a spherical metric is

    R box phi = box_2 Q + (l (l + 1) / R^2 - box_2 R / R) Q,

where box_2 acts in the plane of l and n and only scales with a conformal factor. The components are
psi_1 = phi / Theta, a_0 psi_0 = sqrt(2) l(Q) and a_0 psi_2 = -sqrt(2) n(Q), with a_0 a_1 = l (l + 1).
All three have the conformal weight -1, and the physical ones are d_v Q, phi and -d_u Q.
"""

import sympy as sp

from spin2.derive.symbols import ladder, unknowns
from spin2.derive.system.geometry import SpinCoefficients, Tetrad, derivative_along


def _divergences(tetrad: Tetrad, spin: SpinCoefficients, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Those of x l and x n in the plane. For any y, box_2 y = 2 div(n(y) l) = 2 div(l(y) n)."""
    along_l, along_n = (derivative_along(vector, x) for vector in (tetrad.l, tetrad.n))
    return along_l + 2 * spin.epsilon * x, along_n - 2 * spin.gamma * x


def bending(tetrad: Tetrad, spin: SpinCoefficients, R: sp.Expr) -> sp.Expr:
    """box_2 R / R. It vanishes in Minkowski space, where 2 R = v - u."""
    return 2 * _divergences(tetrad, spin, derivative_along(tetrad.n, R))[0] / R


def scalar_equations(tetrad: Tetrad, spin: SpinCoefficients, bent: sp.Expr) -> list[dict[int, sp.Expr]]:
    """Those along l and along n, by the component that each differentiates. `bent` is the `bending`."""
    (first, middle, last), (a_0, a_1), root, radius = unknowns(3), ladder(3), sp.sqrt(2), tetrad.radius
    drive = (a_1 / radius - radius * bent / a_0) * middle
    D = root * (derivative_along(tetrad.l, middle) - spin.rho * middle)  # -rho and mu: the spheres' growth
    N = root * (derivative_along(tetrad.n, middle) + spin.mu * middle)
    return [
        {1: D - a_0 * first / radius, 2: root * _divergences(tetrad, spin, last)[0] - drive},
        {0: root * _divergences(tetrad, spin, first)[1] + drive, 1: N + a_0 * last / radius},
    ]
