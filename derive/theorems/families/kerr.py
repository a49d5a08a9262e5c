"""Claims on the Kerr background, with M = 1. The literature's equations stand here only to check against."""

from collections.abc import Iterable
from functools import reduce
from itertools import accumulate
from operator import mul

import sympy as sp

from spin2.derive.families.kerr import KERR, a
from spin2.derive.families.schwarzschild import SCHWARZSCHILD, M
from spin2.derive.symbols import COORDINATES, l, phi, r, t, theta
from spin2.derive.system import master
from spin2.derive.system.bianchi import zero_rest_mass
from spin2.derive.system.curvature import ricci_identity
from spin2.derive.system.geometry import ALONG, Tetrad, christoffel_symbols, slope
from spin2.derive.system.harmonics import eth, eth_prime
from spin2.derive.system.hertz import SPHERE, chain, first_component
from spin2.derive.system.jets import Jet, Linear, combined, linear, m, put_in, unknown, z
from spin2.derive.system.kerr import AZIMUTH, P, gap, height, horizons, outer, spacetime_of, x
from spin2.derive.system.rational import lowest_terms
from spin2.derive.system.teukolsky import Y, absorbed, barrier, closed, in_cells, incoming, pair
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import Finding, holds, zero
from spin2.derive.theorems.checking.specialised import SpecialisedSystem

SPINS = (0, 1, 2)
_SIN, _COS, _DELTA = sp.sin(theta), sp.cos(theta), r**2 - 2 * r + a**2
_F, _G, _ZETA = _DELTA / P, _DELTA / P**2, r - sp.I * a * _COS
_FIELD = unknown("Y")


def _vanish(label: str, values: Iterable[sp.Expr]) -> Finding:
    """Lowest terms decide it. The first that is not zero is shown."""
    return zero(label, next((y for y in map(lowest_terms, values) if y != 0), sp.S.Zero))


def _proportional(label: str, one: Linear, other: Linear) -> Finding:
    lead = Jet("Y", theta=2)
    return _vanish(label, combined((1 / one[lead], one), (-1 / other[lead], other)).values())


def _inverse_metric(tetrad: Tetrad) -> sp.Matrix:
    half = tetrad.l * tetrad.n.T - tetrad.m * tetrad.mbar.T
    return (half + half.T).applyfunc(lowest_terms)


def _ricci_tensor(tetrad: Tetrad) -> list[sp.Expr]:
    inverse, first, four = _inverse_metric(tetrad), christoffel_symbols(tetrad.metric), range(4)
    G = [sum((inverse[k, c] * first[c] for c in four), sp.zeros(4)).applyfunc(lowest_terms) for k in four]

    def entry(i: int, j: int) -> sp.Expr:
        slopes = sum(slope(G[k][i, j], COORDINATES[k]) - slope(G[k][i, k], COORDINATES[j]) for k in four)
        return slopes + sum(G[k][k, c] * G[c][i, j] - G[k][j, c] * G[c][i, k] for k in four for c in four)

    return [entry(i, j) for i in four for j in range(i + 1)]


@claim("kerr.vacuum", "kerr")
def vacuum(_: SpecialisedSystem) -> Steps:
    """The Kerr metric has no Ricci curvature, and is of type D: its tetrad is null, geodesic and free of
    shear, and obeys the Ricci and Bianchi identities with Psi_2 = -M/(r - i a cos theta)^3 alone."""
    spacetime = spacetime_of(KERR)
    tetrad, spin, weyl = spacetime.tetrad, spacetime.spin, [0, 0, spacetime.coulomb, 0, 0]
    yield _vanish("the tetrad", tetrad.metric * _inverse_metric(tetrad) - sp.eye(4))
    yield _vanish("the Ricci tensor", _ricci_tensor(tetrad))
    yield _vanish("the principal directions", [spin.kappa, spin.sigma, spin.lambda_, spin.nu])
    yield _vanish("Psi_2", [spacetime.coulomb + 1 / _ZETA**3])
    planes = [(one, other) for one in ALONG for other in ALONG if one < other]
    identities = (ricci_identity(tetrad, spin, spacetime.conjugate, weyl, plane) for plane in planes)
    yield _vanish("the Ricci identities", [entry for identity in identities for entry in identity])
    yield _vanish(
        "the Bianchi identity", [y for side in zero_rest_mass(tetrad, spin, weyl) for y in side.values()]
    )


def _master_equation(s: int) -> Linear:
    """Teukolsky (1973), equation 4.7, for the spin weight s."""
    f = _FIELD
    return linear(
        (P**2 / _DELTA - a**2 * _SIN**2) * f.diff(t, 2)
        + 4 * a * r / _DELTA * f.diff(t, phi)
        + (a**2 / _DELTA - 1 / _SIN**2) * f.diff(phi, 2)
        - _DELTA**-s * (_DELTA ** (s + 1) * f.diff(r)).diff(r)
        - (_SIN * f.diff(theta)).diff(theta) / _SIN
        - 2 * s * (a * (r - 1) / _DELTA + sp.I * _COS / _SIN**2) * f.diff(phi)
        - 2 * s * ((r**2 - a**2) / _DELTA - r - sp.I * a * _COS) * f.diff(t)
        + (s**2 * _COS**2 / _SIN**2 - s) * f
    )


def _angular(s: int) -> Linear:
    """barrier + A1 d_t + A2 d_t^2 as an operator on spin weight -s; for s < 0, its image in the equator."""
    equations = pair(spacetime_of(KERR), abs(s))
    turning = (equations.A1 * z + equations.A2 * z**2).subs(_COS, _COS if s >= 0 else -_COS)
    sphere = eth_prime(eth(_FIELD, -s), 1 - s) if s >= 0 else eth(eth_prime(_FIELD, -s), -1 - s)
    return linear(turning * _FIELD - sphere)


@claim("kerr.teukolsky", "kerr")
def teukolsky(_: SpecialisedSystem) -> Steps:
    """For the spins s = 0, 1 and 2, the linearised equations imply Teukolsky's of spin weight -s for
    (r - i a cos theta)^2s psi_2s. The pair for X and Y is that equation too."""
    spacetime = spacetime_of(KERR)
    for s in SPINS:
        printed, equations = _master_equation(-s), pair(spacetime, s)
        rates = [-2 * s * _ZETA.diff(y) / _ZETA for y in (r, theta)]
        yield _proportional(f"the closed equation, s = {s}", put_in(closed(spacetime, s), Y, rates), printed)
        X = (_FIELD.diff(t) + _F * _FIELD.diff(r) + equations.turning * _FIELD) / _G**s
        radial = linear((X.diff(t) - _F * X.diff(r)) * _G ** (s - 1) + equations.w * _FIELD)
        scaled = put_in(printed, Y, ((2 * s - 1) * r / P + sp.I * m * a / _DELTA, 0))
        yield _proportional(f"the pair, s = {s}", combined((1, radial), (1, _angular(s))), scaled)


@claim("kerr.no-spin", "kerr")
def no_spin(_: SpecialisedSystem) -> Steps:
    """At a = 0 the pair of gravity is the one that is derived for Schwarzschild, and so are its data."""
    spacetime, static = spacetime_of(KERR), master.perturbations_of(SCHWARZSCHILD)
    equations, data = pair(spacetime, 2), incoming(spacetime, 2)
    scale = sp.cancel(
        (2 * static.pair.A / _G**2).subs({a: 0, M: 1})
    )  # Y there is -Y here, and X is -X / scale
    yield holds("the equation along v", scale.is_number and equations.turning.subs(a, 0) == 0)
    source = (barrier(2) + equations.w + equations.A1 * z + equations.A2 * z**2) / _G
    yield _vanish("the equation along u", [(2 * scale * static.pair.B + source).subs({a: 0, M: 1})])
    for name, parity in master.PARITIES.items():
        ours = data.factor * (l - 1) * l * (l + 1) * (l + 2) + parity * data.mirror
        theirs = master.incoming(static.spacetime, static.pair, parity).subs(M, 1)
        yield _vanish(f"the data of {name} parity", [ours + scale * theirs])


@claim("kerr.faces", "kerr")
def faces(_: SpecialisedSystem) -> Steps:
    """Outside the horizon the surfaces of constant u and v are spacelike, or for a = 0 null, so a cell needs
    only what enters through its past faces. In u and v the equations that are evolved are the pair."""
    spacetime, (h, rate) = spacetime_of(KERR), height(spacetime_of(KERR))
    yield zero("the horizons", (x * (x + gap) - _DELTA.subs(r, outer + x)).subs(horizons(spacetime)).expand())
    mismatch = lowest_terms((h.diff(r) + h.diff(x) - rate).subs(r, outer + x))
    yield zero("the height", sp.numer(sp.together(mismatch)).subs(horizons(spacetime)).expand())
    yield _vanish("the azimuth", [AZIMUTH.diff(x) - a / (x * (x + gap))])
    steep = rate.subs(gap, _DELTA / x - x)
    yield _vanish("the tilt", [steep * _F - (1 - spacetime.lean)])
    tilt, inverse = sp.cancel(2 * spacetime.lean / (a**2 * _G)), _inverse_metric(spacetime.tetrad)
    # Outside the horizon r > 1 > |a|, so no term of the slack is negative.
    slack = _COS**2 + tilt**2 * ((r**2 - a**2) ** 2 + 4 * a**2 * (2 * r - a**2)) / (16 * P**2)
    margin = tilt * (1 - tilt / 16) - 1
    for name, normal in ("u", sp.Matrix([1, -steep, 0, 0])), ("v", sp.Matrix([1, steep, 0, 0])):
        square = (normal.T * inverse * normal)[0] * (r**2 + a**2 * _COS**2)
        yield _vanish(f"the normal of {name}", [square - a**2 * (margin + slack)])
    yield holds("the margin", margin > 0)
    d_u, d_v = sp.symbols("d_u d_v")
    outwards = d_u + d_v + steep * _F * (d_v - d_u)  # and inwards, with u and v exchanged
    for s in SPINS:
        (lean, c0, c1, c3, real, imaginary), given = in_cells(spacetime, s, _G), pair(spacetime, s)
        ours = d_v + lean * d_u, c0, -sp.I * c1, -c3, (real + sp.I * imaginary) * c0
        theirs = outwards, _G**s, given.turning, _G ** (1 - s), given.w * _G**s
        yield _vanish(
            f"the cells, s = {s}", [y * outwards.diff(d_v) - w for y, w in zip(ours, theirs, strict=True)]
        )


_ORDERS = "on past scri psi_k falls off as r^-(k+1), and no change of the tetrad enters at that order"


@claim("kerr.data", "kerr", assumes=_ORDERS)
def data(_: SpecialisedSystem) -> Steps:
    """The data on past scri are Teukolsky and Starobinsky's, X = (-1)^s 2^(1-2s) (d_v^(1-s) L^2s A - 12 M
    conj(A)), with the second term for gravity alone. L^2s takes each spheroidal harmonic of spin weight s to
    its partner of spin weight -s."""
    for s in SPINS:
        derived = incoming(spacetime_of(KERR), s)
        printed = (
            (-1) ** s * 2 * z ** (1 + s) / (2 * z) ** (2 * s),
            -sp.I * a * int(s > 0),
            -sp.Rational(12, 8) * int(s == 2),
        )
        yield _vanish(
            f"the factors, s = {s}", [y - w for y, w in zip(vars(derived).values(), printed, strict=True)]
        )
        steps = [linear(eth_prime(_FIELD, k) + derived.shift * _SIN * z * _FIELD) for k in range(s, -s, -1)]
        lowering = reduce(lambda field, step: put_in(step, field), steps, Y)
        commutator = combined((1, put_in(_angular(s), lowering)), (-1, put_in(lowering, _angular(-s))))
        yield _vanish(f"the spheroidal harmonics, s = {s}", commutator.values())


def _radial_slope(s: int, field: sp.Matrix) -> sp.Matrix:
    """d/dr of a sum of Y and X, on a solution of the pair."""
    equations = pair(spacetime_of(KERR), s)
    rates = sp.Matrix([[-z - equations.turning, _G**s], [_G ** (1 - s) * (SPHERE + equations.w), z]]) / _F
    return (field.applyfunc(lambda y: slope(y, r)) + field * rates).applyfunc(lowest_terms)


@claim(
    "kerr.flux", "kerr", assumes="the flux through the horizon is that of the potential along its generators"
)
def flux(_: SpecialisedSystem) -> Steps:
    """The chain W_k obeys its equations. The psi_0 that it gives solves Teukolsky's radial equation of spin
    weight +s. On the horizon that is the s-th derivative along a generator of h, the absorbed potential."""
    spacetime, nothing = spacetime_of(KERR), sp.zeros(1, 2)
    for s in filter(None, SPINS):  # a scalar is its own potential
        W, turning = [sp.Matrix([[_G**-s, 0]])], pair(spacetime, s).turning
        for k in range(2 * s):
            lower = W[k] * _G ** (s - k)
            W.append(
                (((z + turning) * lower + _F * _radial_slope(s, lower)) * _G ** (k - s)).applyfunc(
                    lowest_terms
                )
            )
        for k, row in chain(spacetime, s).items():
            source = sum((c * field for c, field in zip(row, W, strict=False)), nothing)
            yield _vanish(f"W_{k + 1}, s = {s}", z * W[k + 1] - _F * _radial_slope(s, W[k + 1]) - source)
        factors = [c * sp.sqrt(P) for c in first_component(spacetime, s)]
        R = [sum((c * field for c, field in zip(factors, W, strict=True)), nothing)]
        while len(R) < 3:  # psi_0 sqrt(P) in the ingoing azimuth, and the derivatives of psi_0 likewise
            R.append(_radial_slope(s, R[-1]) + (sp.I * m * a / _DELTA - r / P) * R[-1])
        K = sp.I * z * P - a * m
        potential = (K**2 - 2 * sp.I * s * (r - 1) * K) / _DELTA - 4 * s * z * r - (SPHERE - 2 * s)
        yield _vanish(f"psi_0, s = {s}", _DELTA * R[2] + 2 * (s + 1) * (r - 1) * R[1] + potential * R[0])
        # On the horizon the W_k are functions of v. F l is along a generator, and 4 pi P is the area.
        steps = (2 * z + turning + (s - k) * _F * _G.diff(r) / _G for k in range(1, 2 * s))
        held = sum(c * y for c, y in zip(factors[1:], accumulate(steps, mul, initial=1), strict=True)) * _F**s
        generators = sp.prod(z + (sp.I * m * a - j * (r - 1)) / P for j in range(s))
        difference = lowest_terms(held - generators * absorbed(spacetime, s).subs(outer, r))
        yield _vanish(f"the horizon, s = {s}", [sp.rem(sp.numer(sp.together(difference)), _DELTA, a)])
