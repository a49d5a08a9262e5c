"""A field of spin s on a spinning hole, for one m: its equations close on the last component, and separate.

With g = Delta / P^2, the azimuth that is regular on the future horizon, and Y a multiple of that component,

    (d_t + d_r* + turning) Y = g^s X,
    (d_t - d_r*) X = -g^(1-s) [barrier + w(r) + A1(theta) d_t + A2(theta) d_t^2] Y.

Every `Linear` equation is meant to vanish.
"""

from dataclasses import dataclass, replace
from functools import cache

import sympy as sp

from spin2.derive.symbols import COORDINATES, l, r, theta
from spin2.derive.system.bianchi import zero_rest_mass
from spin2.derive.system.curvature import ricci_identity
from spin2.derive.system.geometry import derivative_along, slope
from spin2.derive.system.harmonics import eth, eth_prime
from spin2.derive.system.jets import Jet, Linear, along, combined, far, linear, m, put_in, unknown, without, z
from spin2.derive.system.kerr import P, Spacetime, in_g, outer
from spin2.derive.system.rational import lowest_terms

Y: Linear = {Jet("Y"): sp.S.One}
LAMBDA, NU, SIGMA, SIGMA_BAR = map(unknown, ("lambda", "nu", "sigma", "sigmabar"))


def component(k: int) -> sp.Expr:
    """psi_k, as a function of all four coordinates."""
    return unknown(f"psi_{k}")


@cache
def linearised(spacetime: Spacetime, s: int) -> tuple[sp.Expr, ...]:
    """The equations that hold only what vanishes in the background, so that no change of the tetrad enters.

    For a scalar that is the wave equation. Otherwise they are the last along l and the last along n. For
    gravity these hold Psi_2 times lambda and nu, which a Ricci identity links.
    """
    tetrad, spin, fields = spacetime.tetrad, spacetime.spin, [component(k) for k in range(2 * s + 1)]
    if s == 0:
        return (_wave_operator(spacetime, fields[0]),)
    ricci = []
    if len(fields) == 5:  # the Weyl spinor, whose background is not zero
        spin, fields[:3] = replace(spin, lambda_=LAMBDA, nu=NU), (0, 0, spacetime.coulomb)
        ricci = [ricci_identity(tetrad, spin, spacetime.conjugate, fields, ("n", "mbar"))[1, 0]]
    along_l, along_n = zero_rest_mass(tetrad, spin, fields)
    return along_l[2 * s], along_n[2 * s - 1], *ricci


def _wave_operator(spacetime: Spacetime, field: sp.Expr) -> sp.Expr:
    """The divergence of the gradient, whose vector is l n + n l - m mbar - mbar m of the field."""
    tetrad = spacetime.tetrad
    frame = [tetrad.l, tetrad.n, tetrad.m, tetrad.mbar]
    volume = lowest_terms(1 / sp.Matrix.hstack(*frame).det(method="laplace"))
    duals = tetrad.n, tetrad.l, -tetrad.mbar, -tetrad.m
    parts = (vector * derivative_along(dual, field) for vector, dual in zip(frame, duals, strict=True))
    gradient = sum(parts, sp.zeros(4, 1))
    return sum(slope(volume * part, x) for part, x in zip(gradient, COORDINATES, strict=True)) / volume


@cache
def closed(spacetime: Spacetime, s: int) -> Linear:
    """One equation of second order for the last component.

    The first equation along n and the second along mbar have opposite second derivatives of its neighbour.
    Multiples of the equations themselves remove that field's first derivatives, and then all of it is gone.
    """
    first, *others = map(linear, linearised(spacetime, s))
    if not others:
        return first
    total = combined((1, along(spacetime.tetrad.n, first)), (1, along(spacetime.tetrad.mbar, others[0])))
    neighbour = component(2 * s - 1).name
    leading = Jet(neighbour, theta=1), Jet(neighbour, r=1), Jet(LAMBDA.name, r=1)
    for jet, equation in zip(leading, (first, *others), strict=False):
        total = without(jet, total, equation)
    if left := {jet.name for jet in total} - {component(2 * s).name}:
        raise ArithmeticError(f"the equations of spin {s} do not close: {', '.join(sorted(left))} remain")
    return total


def weight(spacetime: Spacetime, s: int) -> sp.Expr:
    """The last component over Y, in the same azimuth. It falls as 1/r, and rho^2s separates the equation."""
    return (-sp.sqrt(2) * spacetime.spin.rho) ** (2 * s) * P ** (s - sp.S.Half)


def twist(spacetime: Spacetime) -> sp.Expr:
    """The r-derivative of the logarithm of exp(i m (azimuth - phi)): that azimuth is constant along n."""
    return lowest_terms(-sp.I * m * spacetime.tetrad.n[3] / spacetime.tetrad.n[1])


def rays(spacetime: Spacetime) -> tuple[Linear, Linear]:
    """d_t +- d_r* + ... of Y: its derivatives along l and n, scaled to begin with d_t."""
    vectors = spacetime.tetrad.l, spacetime.tetrad.n
    outwards, inwards = (along(vector / vector[0], Y, (twist(spacetime), 0)) for vector in vectors)
    return outwards, inwards


@cache
def separated(spacetime: Spacetime, s: int) -> Linear:
    """The equation of Y, a harmonic of spin weight -s and degree l. Only Y's own factor holds theta."""
    rho = spacetime.spin.rho
    rates = [
        lowest_terms(2 * s * slope(rho, x) / rho + (2 * s - 1) * slope(P, x) / (2 * P)) for x in (r, theta)
    ]
    equation = put_in(closed(spacetime, s), Y, (rates[0] + twist(spacetime), rates[1]))
    sphere = linear(eth_prime(eth(unknown("Y"), -s), 1 - s) + barrier(s) * unknown("Y"))
    return combined((1 / equation[Jet("Y", theta=2)], equation), (-1, sphere))


def barrier(s: int) -> sp.Expr:
    """-eth' eth of the harmonic of spin weight -s."""
    return l * (l + 1) - s * (s - 1)


@dataclass(frozen=True)
class Pair:
    """The coefficients in this file's two equations."""

    turning: sp.Expr  # of r
    w: sp.Expr  # of r
    A1: sp.Expr  # of cos(theta)
    A2: sp.Expr


@cache
def pair(spacetime: Spacetime, s: int) -> Pair:
    """X is defined by the first equation. The powers of P and g leave no d_r Y in the second."""
    outwards, inwards = rays(spacetime)
    X = combined((spacetime.g**-s, outwards))
    rest = without(Jet("Y", r=2), put_in(inwards, X), separated(spacetime, s))
    bracket = lowest_terms(-rest.pop(Jet("Y")) * spacetime.g ** (s - 1) - barrier(s))
    w, A1, A2 = (lowest_terms(bracket.diff(z, n).subs(z, 0) / sp.factorial(n)) for n in range(3))
    if rest or w.has(theta, l) or A1.has(r) or A2.has(r) or lowest_terms(bracket.diff(z, 3)) != 0:
        raise ArithmeticError(f"the equation of spin {s} does not separate")
    return Pair(outwards[Jet("Y")].subs(z, 0), w, A1, A2)


@dataclass(frozen=True)
class Incoming:
    """X = factor (eth' + shift sin(theta) d_v)^2s A + mirror conj(A) on past scri, for a potential A.

    The potential that goes out is then that of which Y is the s-th derivative on future scri.
    """

    factor: sp.Expr  # of z
    shift: sp.Expr
    mirror: sp.Expr


def _on_past_scri(spacetime: Spacetime, equation: sp.Expr, powers: dict[str, int], order: int) -> Linear:
    """The terms in r^-order, for fields exp(z v) / r^power. What is not among the `powers` is left out."""
    phase, given = z * P / spacetime.delta, linear(equation)
    terms = {
        jet: value * phase**jet.r * r ** (order - powers[jet.name])
        for jet, value in given.items()
        if jet.name in powers
    }
    return combined(*((far(value), {jet._replace(r=0): 1}) for jet, value in terms.items()))


@cache
def incoming(spacetime: Spacetime, s: int) -> Incoming:
    """Where r psi_0 = d_v^s A, the equations along l give each psi_k ~ r^-(k+1) from the one before.

    r psi_2s is (-1)^s d_u^s of the outgoing potential. For gravity the shear, and from it lambda, add a term.
    """
    tetrad, spin, fields = spacetime.tetrad, spacetime.spin, [component(k) for k in range(2 * s + 1)]
    powers = {field.name: k + 1 for k, field in enumerate(fields)} | {"lambda": 2, "sigma": 1, "sigmabar": 1}
    factor, shifts, mirror = z**s, {sp.S.Zero} if s == 0 else set(), sp.S.Zero
    for k, equation in zero_rest_mass(tetrad, spin, fields)[0].items():
        terms, before = _on_past_scri(spacetime, equation, powers, k + 1), fields[k - 1].name
        step, lowered = terms[Jet(before, theta=1)], linear(eth_prime(fields[k - 1], s - k + 1))
        factor *= -step / terms[Jet(fields[k].name)]
        shifts.add(lowest_terms((terms[Jet(before)] / step - lowered[Jet(before)]) / (z * sp.sin(theta))))
    if len(linearised(spacetime, s)) > 2:
        sheared = replace(spin, sigma=SIGMA, lambda_=LAMBDA), replace(spacetime.conjugate, sigma=SIGMA_BAR)
        weyl, mirror = [fields[0], 0, spacetime.coulomb, 0, 0], z**s
        links = [
            (ricci_identity(tetrad, *sheared, weyl, ("l", "m"))[0, 1], 1, "psi_0", "sigma"),
            (ricci_identity(tetrad, *sheared, weyl, ("l", "mbar"))[1, 0], 2, "sigmabar", "lambda"),
            (linearised(spacetime, s)[0], 5, "lambda", "psi_4"),
        ]
        for equation, order, source, result in links:
            terms = _on_past_scri(spacetime, equation, powers, order)
            mirror *= -terms[Jet(source)] / terms[Jet(result)]
    (shift,) = shifts
    to_X = (-1) ** s * far(ingoing_rate(spacetime))
    return Incoming(lowest_terms(to_X * factor), shift, lowest_terms(to_X * mirror))


def ingoing_rate(spacetime: Spacetime, power: int = 0) -> sp.Expr:
    """d_t + d_r* + turning of a field Delta^power exp(z (t + r*)), over that field."""
    outwards, delta = rays(spacetime)[0], spacetime.delta
    return lowest_terms(
        outwards[Jet("Y")] + outwards[Jet("Y", r=1)] * (z * P + power * delta.diff(r)) / delta
    )


def absorbed(spacetime: Spacetime, s: int) -> sp.Expr:
    """The potential h on the horizon over X, or for a scalar over Y, of the Hertz potential.

    That is the solution with X = d_v^(1-s) A on past scri, on the harmonics of A itself. psi_0 is its 2s-th
    derivative along l. On the horizon Y ~ Delta^s, and each derivative lowers that power, so that psi_0 is a
    product of the factors G_j = d_v + i m Omega + j kappa, for j = 1 - s .. s. It is also G_0 .. G_(1-s) h,
    the s-th derivative of the potential along a generator, and X is G_s of Y / g^s.
    """
    factors = [ingoing_rate(spacetime, j).subs(r, outer) / 2 for j in range(1, s + 1)]
    return sp.Mul(*factors[:-1]) if factors else sp.S(2)


def in_cells(spacetime: Spacetime, s: int, g: sp.Expr) -> list[sp.Expr]:
    """lean, c0, c1, c3, Re w and Im w, with `g` for Delta / P^2, of the pair in u, v = t -+ h:

    d_v Y + lean d_u Y = c0 X + i c1 Y,      d_u X + lean d_v X = c3 [...].
    """
    equations, tilt = pair(spacetime, s), in_g(spacetime, spacetime.lean, g)
    d_u, d_v = sp.Matrix([1, 0]), sp.Matrix([0, 1])
    behind, ahead = d_u + d_v + (1 - tilt) * (d_v - d_u)  # d_t + d_r*; d_t - d_r* is its mirror image
    w = (in_g(spacetime, part / P**2, g) for part in sp.expand(equations.w * P**2).as_real_imag())
    return [behind / ahead, g**s / ahead, sp.I * equations.turning / ahead, -(g ** (1 - s)) / ahead, *w]
