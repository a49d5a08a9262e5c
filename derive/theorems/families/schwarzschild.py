"""Claims on the Schwarzschild background. The literature's equations stand here alone, to check against."""

import sympy as sp

from spin2.derive.families.schwarzschild import SCHWARZSCHILD, M
from spin2.derive.symbols import COORDINATES, a, l, psi, r, t
from spin2.derive.system.bianchi import bianchi_components
from spin2.derive.system.curvature import ricci_identity
from spin2.derive.system.geometry import ALONG
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.master import PARITIES, incoming, outgoing, perturbations_of, z
from spin2.derive.system.perturbation import lambda_, linearise, nu, spacetime_of
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import holds, zero
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.laws import PHYSICAL

_F, _N = 1 - 2 * M / r, (l - 1) * (l + 2) / 2
_REGGE_WHEELER = _F * (l * (l + 1) / r**2 - 6 * M / r**3)
_ZERILLI = (
    _F
    * (2 * _N**2 * (_N + 1) * r**3 + 6 * _N**2 * M * r**2 + 18 * _N * M**2 * r + 18 * M**3)
    / (r**3 * (_N * r + 3 * M) ** 2)
)


def _ricci_tensor(metric: sp.Matrix) -> sp.Matrix:
    x, inverse, four = COORDINATES, metric.inv(), range(4)

    def christoffel(k: int, i: int, j: int) -> sp.Expr:
        lowered = [metric[c, i].diff(x[j]) + metric[c, j].diff(x[i]) - metric[i, j].diff(x[c]) for c in four]
        return sp.cancel(inverse[k, :].dot(lowered) / 2)

    G = [[[christoffel(k, i, j) for j in four] for i in four] for k in four]

    def entry(i: int, j: int) -> sp.Expr:
        slopes = sum(G[k][i][j].diff(x[k]) - G[k][i][k].diff(x[j]) for k in four)
        return slopes + sum(G[k][k][c] * G[c][i][j] - G[k][j][c] * G[c][i][k] for k in four for c in four)

    return sp.Matrix(4, 4, entry)


def _coefficients(expression: sp.Expr) -> list[sp.Expr]:
    """Of the fields and their derivatives in a linear expression, with the a_k put in."""
    fields = expression.atoms(sp.Derivative, sp.core.function.AppliedUndef)
    names = {field: sp.Dummy() for field in fields}
    plain = expression.xreplace(names).xreplace(ladder_values())
    return [plain.diff(name) for name in names.values()]


def _without_time_derivatives(expression: sp.Expr, rates: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Use d_t field = rates[field], and its derivatives, until no field is differentiated in t."""
    while timed := [d for d in expression.atoms(sp.Derivative) if t in d.variables and d.expr in rates]:
        counts = {d: (d.variables.count(t) - 1, d.variables.count(r)) for d in timed}
        expression = expression.xreplace(
            {d: rates[d.expr].diff((t, i), (r, j)) for d, (i, j) in counts.items()}
        )
    return expression


def _on_solutions(expression: sp.Expr, equations: dict[sp.Expr, sp.Expr]) -> list[sp.Expr]:
    """What is left of a linear expression when each equation gives the time derivative of its field."""
    rates = {x: -given.xreplace({x.diff(t): 0}) / given.diff(x.diff(t)) for x, given in equations.items()}
    return _coefficients(_without_time_derivatives(expression, rates)) or [sp.S.Zero]


@claim("black-hole.vacuum", "schwarzschild")
def vacuum(_: SpecialisedSystem) -> Steps:
    """The Schwarzschild metric has no Ricci curvature, and its tetrad is null. The spin coefficients obey the
    eighteen Ricci identities of a vacuum whose only Weyl component is Psi_2 = -M/r^3, which obeys the Bianchi
    identity."""
    spacetime = spacetime_of(SCHWARZSCHILD)
    tetrad, spin = spacetime.tetrad, spacetime.spin
    yield zero("the Ricci tensor", _ricci_tensor(tetrad.metric))
    frame = sp.Matrix.hstack(tetrad.l, tetrad.n, tetrad.m, tetrad.mbar)
    swap = sp.Matrix([[0, 1], [1, 0]])
    yield zero("the tetrad", frame.T * tetrad.metric * frame - sp.diag(swap, -swap))
    yield zero("Psi_2", spacetime.coulomb + M / r**3)
    weyl = [0, 0, spacetime.coulomb, 0, 0]
    planes = [(X, Y) for X in ALONG for Y in ALONG if X < Y]
    yield zero("the Ricci identities", [ricci_identity(tetrad, spin, spin, weyl, plane) for plane in planes])
    bianchi = bianchi_components(tetrad, spin)
    spherical = dict(zip(psi, weyl, strict=True)) | dict.fromkeys(a, 0)
    components = [*bianchi.along_l.values(), *bianchi.along_n.values()]
    yield zero("the Bianchi identity", [component.subs(spherical).doit() for component in components])


@claim("black-hole.teukolsky", "schwarzschild")
def teukolsky(_: SpecialisedSystem) -> Steps:
    """Whatever nu is, the linearised identities imply Teukolsky's equation of spin weight -2 for r^4 Psi_4,
    and the closed pair for X and Y. A null rotation about l solves them, and changes neither X nor Y."""
    derived = perturbations_of(SCHWARZSCHILD)
    spacetime, pair = derived.spacetime, derived.pair
    linear = linearise(spacetime)
    equations = {psi[4]: linear.along_l, psi[3]: linear.along_n, lambda_: linear.ricci}
    s, delta, field = -2, r**2 - 2 * M * r, r**4 * psi[4]
    printed = (
        r**4 / delta * field.diff(t, 2)
        - delta**-s * (delta ** (s + 1) * field.diff(r)).diff(r)
        - 2 * s * (M * r**2 / delta - r) * field.diff(t)
        + (l - s) * (l + s + 1) * field
    )
    yield zero("Teukolsky's equation", _on_solutions(printed, equations))
    closed = spacetime.d_v(pair.Y) - pair.A * pair.X, spacetime.d_u(pair.X) - pair.B * pair.Y
    yield zero("the closed pair", [_on_solutions(equation, equations) for equation in closed])
    angle = sp.Function("angle")(t, r)
    rotation = {
        psi[4]: 0,
        psi[3]: 3 * angle * spacetime.coulomb,
        lambda_: a[3] * angle / (sp.sqrt(2) * r),
        nu: sp.sqrt(2) * spacetime.d_u(angle) + (spacetime.spin.mu + 2 * spacetime.spin.gamma) * angle,
    }
    yield zero("a null rotation", [sp.expand(x.subs(rotation).doit()) for x in (*equations.values(), pair.X)])


def _master(parity: str, potential: sp.Expr) -> Steps:
    derived = perturbations_of(SCHWARZSCHILD)
    spacetime, pair, master = derived.spacetime, derived.pair, derived.masters[parity]
    X, Y, Q = (sp.Function(name)(t, r) for name in "XYQ")

    def printed(field: sp.Expr) -> sp.Expr:
        return field.diff(t, 2) - _F * (_F * field.diff(r)).diff(r) + potential * field

    evolved = 4 * (spacetime.d_u(spacetime.d_v(Q)) - master.U * Q)
    yield zero("the equation that is evolved", _coefficients(evolved - printed(Q)))
    made, slope = spacetime.d_v(X) + master.shift * X, master.U * X + master.constant * Y
    equations = {X: spacetime.d_u(X) - pair.B * Y, Y: spacetime.d_v(Y) - pair.A * X}
    steps = spacetime.d_u(made) - slope, spacetime.d_v(slope) - master.U * made
    yield zero("the transformation", [_on_solutions(step, equations) for step in steps])
    sign, ladder = PARITIES[parity], (l - 1) * l * (l + 1) * (l + 2)
    starobinsky = -(ladder - 12 * sign * M * z) / 16
    ends = z * incoming(spacetime, pair, sign), outgoing(pair, master)
    yield zero("Q against the strain on both scris", [end - starobinsky for end in ends])


_ORDERS = (
    "on past scri Psi_k falls off as r^-(k+1), and the change of the tetrad does not enter at that order"
)


@claim("black-hole.regge-wheeler", "schwarzschild", assumes=_ORDERS)
def regge_wheeler(_: SpecialisedSystem) -> Steps:
    """For odd parity the pair implies the Regge-Wheeler equation for Q = d_v X + p X. On both scris
    Q = -((l-1) l (l+1) (l+2) + 12 M d/dt) h / 16, so the strain h itself scatters by that equation."""
    yield from _master("odd", _REGGE_WHEELER)


@claim("black-hole.zerilli", "schwarzschild", assumes=_ORDERS)
def zerilli(_: SpecialisedSystem) -> Steps:
    """For even parity it implies Zerilli's equation, for another p. On both scris
    Q = -((l-1) l (l+1) (l+2) - 12 M d/dt) h / 16."""
    yield from _master("even", _ZERILLI)


@claim("black-hole.flat", "schwarzschild")
def flat(subject: SpecialisedSystem) -> Steps:
    """At M = 0 the two Bianchi components are those of Minkowski space, X is a multiple of r^4 Psi_3, and
    both master equations are the wave equation of that l."""
    derived, minkowski = perturbations_of(SCHWARZSCHILD), subject.within(PHYSICAL).eight
    linear = linearise(derived.spacetime)
    for name, equation in ("D_4", linear.along_l), ("N_3", linear.along_n):
        yield zero(name, _coefficients(equation.subs(M, 0) - minkowski[name]) or 0)
    yield zero("X", sp.expand(derived.pair.X.subs(M, 0) - a[3] * r**4 * psi[3] / 2))
    yield zero("U", [4 * master.U.subs(M, 0) + l * (l + 1) / r**2 for master in derived.masters.values()])


@claim("black-hole.energy", "schwarzschild", assumes="no energy stays behind, or leaves through the cylinder")
def energy(_: SpecialisedSystem) -> Steps:
    """d_u (Q_v^2 - U Q^2) + d_v (Q_u^2 - U Q^2) = 0, where U < 0 outside the horizon, and U vanishes on the
    horizon and on scri. So the integral of the squared news over past scri is that over future scri plus that
    over the horizon."""
    derived, Q = perturbations_of(SCHWARZSCHILD), sp.Function("Q")(t, r)
    d_u, d_v = derived.spacetime.d_u, derived.spacetime.d_v
    yield zero("u and v", derived.tortoise.diff(r) * derived.spacetime.redshift - 1)
    height, extra = sp.Dummy(positive=True), sp.Dummy(nonnegative=True)
    for parity, master in derived.masters.items():
        U = master.U
        divergence = d_u(d_v(Q) ** 2 - U * Q**2) + d_v(d_u(Q) ** 2 - U * Q**2)
        yield zero(f"the {parity} current", sp.expand(divergence - 2 * Q.diff(t) * (d_u(d_v(Q)) - U * Q)))
        yield zero(f"the {parity} ends", U.subs(r, derived.horizon), sp.limit(r * U, r, sp.oo))
        above, below = (
            sp.expand(x.subs({r: derived.horizon + height, l: 2 + extra})) for x in sp.fraction(U)
        )
        yield holds(f"the sign of the {parity} U", (-above * below).is_positive)
