"""A spinning hole in the Newman-Penrose formalism, and the two null coordinates that its cells follow."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from spin2.derive.families.kerr import SpinningBackground, a
from spin2.derive.symbols import r, theta
from spin2.derive.system.curvature import ricci_identity
from spin2.derive.system.geometry import SpinCoefficients, Tetrad, spin_coefficients
from spin2.derive.system.rational import lowest_terms

# Off the axis the surfaces t -+ r* = constant are timelike. A tilt of 1 makes them null far away on the
# equator, and a little more makes them spacelike everywhere.
TILT = sp.Rational(11, 10)
P = r**2 + a**2
x, outer, gap = sp.symbols(
    "x outer gap", positive=True
)  # r = outer + x, and the inner horizon is at x = -gap
AZIMUTH = a / gap * sp.log(x / (x + gap))  # the ingoing one less phi: the integral of a / Delta from scri


@dataclass(frozen=True)
class Spacetime:
    """In the principal tetrad whose l is affinely parametrised, and whose l + n is along d/dt far away."""

    delta: sp.Expr
    tetrad: Tetrad
    spin: SpinCoefficients
    conjugate: SpinCoefficients  # the complex conjugates of those
    coulomb: sp.Expr  # Psi_2; the other four components vanish

    @property
    def g(self) -> sp.Expr:
        """What F / r^2 is on a static hole."""
        return self.delta / P**2

    @property
    def lean(self) -> sp.Expr:
        """1 - dh/dr*, where u, v = t -+ h and dr*/dr = P / Delta. It vanishes on scri and on the horizon."""
        return TILT * a**2 * self.g / 2


@cache
def spacetime_of(background: SpinningBackground) -> Spacetime:
    """The metric, its tetrad, their spin coefficients, and the curvature that those have."""
    delta, sine, cosine = background.delta, sp.sin(theta), sp.cos(theta)
    sigma = r**2 + (a * cosine) ** 2
    time, turn = sp.Matrix([1, 0, 0, -a * sine**2]), sp.Matrix([-a, 0, 0, P]) * sine
    metric = (delta * time * time.T - turn * turn.T) / sigma - sp.diag(0, sigma / delta, sigma, 0)
    vectors = (
        sp.Matrix([P / delta, 1, 0, a / delta]),
        sp.Matrix([P, -delta, 0, a]) / sigma,
        sp.Matrix([sp.I * a * sine, 0, 1, sp.I / sine]) / (r + sp.I * a * cosine),
    )
    l, n, m = (sp.ImmutableMatrix(vector / sp.sqrt(2)) for vector in vectors)
    tetrad, unknown = Tetrad(sp.ImmutableMatrix(metric), l, n, m, sp.sqrt(P)), sp.Dummy()
    spin = spin_coefficients(tetrad, lowest_terms)
    conjugate = SpinCoefficients(*(value.subs(sp.I, -sp.I) for value in vars(spin).values()))
    identity = ricci_identity(tetrad, spin, conjugate, [0, 0, unknown, 0, 0], ("l", "m"))[1, 0]
    coulomb = lowest_terms(-identity.subs(unknown, 0) / identity.diff(unknown))
    return Spacetime(delta, tetrad, spin, conjugate, coulomb)


def in_g(spacetime: Spacetime, value: sp.Expr, g: sp.Expr) -> sp.Expr:
    """With `g` for Delta / P^2: it can be computed with all its digits beside the horizon, and Delta not."""
    factors = sp.factor(value)
    power = factors.as_powers_dict()[spacetime.delta]
    return g**power * sp.factor(factors / spacetime.g**power)


def horizons(spacetime: Spacetime) -> dict[sp.Symbol, sp.Expr]:
    """`outer` and `gap`, from the zeros of Delta, in a form that keeps its digits at high spin."""
    middle = -spacetime.delta.coeff(r) / 2
    half = sp.sqrt(sp.factor(-spacetime.delta.subs(r, middle).expand()), evaluate=False)
    return {outer: middle + half, gap: 2 * half}


def height(spacetime: Spacetime) -> tuple[sp.Expr, sp.Expr]:
    """h and dh/dx, in r, x, outer and gap. Far away h - r - 2 ln(r/2) vanishes.

    dr*/dr has a pole on each horizon. Their residues add up to twice the mass, and the outer one is half the
    inverse of the surface gravity. The tilt adds an arctangent.
    """
    twice_mass, residue = -spacetime.delta.coeff(r), P.subs(r, outer) / gap
    tortoise = r + twice_mass * sp.log((x + gap) / twice_mass) + residue * sp.log(x / (x + gap))
    tilt = sp.cancel(spacetime.lean * P / spacetime.delta * P / a)  # the factor of a / P = -d atan(a/r)/dr
    return tortoise + tilt * sp.atan(a / r), P / (x * (x + gap)) - tilt * a / P
