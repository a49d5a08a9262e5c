"""Claims that are made for every field, and those that tie the scalar and Maxwell fields to their tensors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from spin2.derive.families.static import STATIC, F
from spin2.derive.fields import FIELDS, MAXWELL, SCALAR, FieldRecord
from spin2.derive.scri.radiation import radiation_factors
from spin2.derive.solutions.potentials import horizontal_solution, physical_sum, whole_solution
from spin2.derive.symbols import COORDINATES, l, ladder, r, t, theta, unknowns
from spin2.derive.system.bianchi import Components
from spin2.derive.system.chain import chain_on
from spin2.derive.system.geometry import Tetrad, derivative_along, null_tetrad, slope
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.transform import boost, conformal_weight
from spin2.derive.theorems.checking.claims import Claim, Steps, claim
from spin2.derive.theorems.checking.findings import nonzero, zero
from spin2.derive.theorems.checking.linear import residuals
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.closed_forms import ANY, ANY_OTHER
from spin2.derive.theorems.equations import subsidiary
from spin2.derive.theorems.laws import PHYSICAL, carries
from spin2.derive.theorems.printed.formulas import HORIZONTAL

DEGREES = 4  # from the field's lowest


def _degrees(field: FieldRecord) -> range:
    return range(field.spin, field.spin + DEGREES)


def _closed_forms(subject: SpecialisedSystem) -> Steps:
    """The closed forms solve the field's equations for any potentials, in the horizontal gauge and on all of
    Minkowski space. The latter is of order R^(l-s) at the origin."""
    field = subject.field
    for n in _degrees(field):
        for chart, fields in (
            (HORIZONTAL, horizontal_solution(n, ANY, ANY_OTHER, field)),
            (PHYSICAL, whole_solution(n, ANY, PHYSICAL, field)),
        ):
            equations = subject.within(chart).at(n).eight.values()
            yield zero(f"l = {n}, {chart.family.name}", residuals(equations, fields))
        for power in range(2 * n + 2):  # the term z^power of G gives a multiple of R^(power - l - s - 1)
            ahead, behind = (
                [sp.ff(power, m) * side ** (power - m) for m in range(n + field.size)]
                for side in (1, -sp.S.One)
            )
            fields = physical_sum(n, ahead, behind, sp.S.One, field)
            yield (zero if power <= 2 * n else nonzero)(f"l = {n}, z^{power} at the origin", fields)


def _covariance(subject: SpecialisedSystem) -> Steps:
    """The equations in this gauge are those of the physical components, which differ by powers of the
    conformal factor and of the boost. So the closed forms hold here too."""
    family = subject.family
    v, u, factor, L = subject.each([family.advanced, family.retarded, family.conformal_factor, boost(family)])
    scale = factor ** conformal_weight(subject.field.spin)
    return carries(subject.within(PHYSICAL), subject, ((v + u) / 2, (v - u) / 2), scale, L)


def _propagation(subject: SpecialisedSystem) -> Steps:
    """By the evolution equations, d/dt of the constraints is linear in the constraints, with no radial
    derivative. So they propagate."""
    speeds, _, remainders = subsidiary(subject.evolution, subject.constraints)
    yield zero("d_t Q = M Q", speeds, remainders)


def _conservation(
    tetrad: Tetrad, components: Components, killing: Sequence[sp.Expr], spin: int, middle: sp.Expr
) -> sp.Expr:
    """The divergence of the current of the Killing vector killing[0] l + killing[1] n, by the equations.

    A scalar's energy is that of R phi in the plane of l and n, with the weight `middle` on psi_1.
    """
    psi, (along_l, along_n), last = unknowns(components.size), killing, components.size - 1
    volume = tetrad.radius ** (2 * bool(spin)) / (tetrad.l[0] * tetrad.n[1] - tetrad.l[1] * tetrad.n[0])
    total = sp.S.Zero
    for j in range(last):
        weight = volume * sp.binomial(last - 1, j) * along_l ** (last - 1 - j) * along_n**j
        for vector, k, equation in (
            (tetrad.n, j, components.along_n[j]),
            (tetrad.l, j + 1, components.along_l[j + 1]),
        ):
            density = weight * (middle if k == 1 else 1) * psi[k] ** 2
            total += slope(vector[0] * density, t) + slope(vector[1] * density, r)
            total -= sp.sqrt(2) * density / psi[k] * equation
    return total


def _energy(subject: SpecialisedSystem) -> Steps:
    """The current of the time translation is conserved: it is the energy for spins 0 and 1, and the
    Bel-Robinson energy for spin 2. By covariance that holds in every gauge."""
    subject = subject.within(PHYSICAL)
    family, field, (a_0, a_1) = subject.family, subject.field, ladder(3)
    killing = family.conformal_factor / boost(family), family.conformal_factor * boost(family)
    middle = 1 if field.spin else a_1 / a_0
    divergence = _conservation(null_tetrad(family), subject.system.components, killing, field.spin, middle)
    yield zero("its divergence", subject.specialise(divergence))


def _for_each_field(name: str, steps: Callable[[SpecialisedSystem], Steps], **options: Any) -> list[Claim]:
    """Gravity has its own claims on all but the energy."""
    fields = [field for field in FIELDS.values() if field.spin != 2 or steps is _energy]
    made = (claim(f"{field.name}.{name}", field=field.name, **options)(steps) for field in fields)
    counted = steps is _closed_forms
    return [replace(one, degrees=_degrees(FIELDS[one.field])) if counted else one for one in made]


def of_every_field() -> list[Claim]:
    """A new field needs no claims of its own."""
    return [
        *_for_each_field("closed-forms", _closed_forms, family="none"),
        *_for_each_field("covariance", _covariance, any_gauge=True),
        *_for_each_field("propagation", _propagation, any_gauge=True),
        *_for_each_field("energy", _energy, family="none"),
    ]


def _divergence(vector: Sequence[sp.Expr]) -> sp.Expr:
    """On a static hole, whose volume element is r^2 sin(theta)."""
    volume = r**2 * sp.sin(theta)
    return sum(sp.diff(volume * part, x) for part, x in zip(vector, COORDINATES, strict=True)) / volume


def _on_shell(expression: sp.Expr, Q: sp.Expr, U: sp.Expr) -> sp.Expr:
    """With d_u d_v Q = U Q."""
    rule = 4 * U * Q + F * (F * Q.diff(r)).diff(r)
    return expression.subs(Q.diff(t, 2), rule).doit()


def _static_energy(field: FieldRecord) -> sp.Expr:
    chain, (a_0, a_1) = chain_on(STATIC, field.spin), ladder(3)
    middle = 1 if field.spin else (a_1 + r * F.diff(r) / a_0) / a_0
    return _conservation(chain.tetrad, chain.components, (F, 1), field.spin, middle)


@claim("scalar.static", "static", field=SCALAR.name, degrees=_degrees(SCALAR))
def scalar_on_a_hole(_: SpecialisedSystem) -> Steps:
    """For any F, phi = Q P_l / r solves the metric's wave equation if Q solves the master equation. The chain
    is then (d_v Q / F, Q / r, -d_u Q), and its energy is conserved."""
    chain, Q = chain_on(STATIC, 0), sp.Function("Q")(t, r)
    inverse, equations = (
        chain.tetrad.metric.inv(),
        [*chain.components.along_l.values(), *chain.components.along_n.values()],
    )
    fields = (Q.diff(t) / F + Q.diff(r)) / 2, Q / r, (F * Q.diff(r) - Q.diff(t)) / 2
    for n in _degrees(SCALAR):
        gradient = sp.Matrix([(Q / r * sp.legendre(n, sp.cos(theta))).diff(x) for x in COORDINATES])
        box = _divergence(inverse * gradient)
        own = [x.xreplace(ladder_values(n, 0)) for x in residuals(equations, fields)]
        yield zero(f"l = {n}", [_on_shell(x, Q, chain.U.subs(l, n)) for x in (box, *own)])
    yield zero("the energy", _static_energy(SCALAR))


@claim("maxwell.static", "static", field=MAXWELL.name, degrees=_degrees(MAXWELL))
def maxwell_on_a_hole(_: SpecialisedSystem) -> Steps:
    """For any F, an axial potential r A_phi = Q d_theta P_l solves Maxwell's equations if Q solves the master
    equation. Its tensor's components solve the chain, whose energy is conserved. On scri r phi_0 and -r phi_2
    are minus the rates of r (A_theta +- i A_phi), whose modes are one multiple of Q."""
    chain, Q = chain_on(STATIC, 1), sp.Function("Q")(t, r)
    tetrad, equations = chain.tetrad, [*chain.components.along_l.values(), *chain.components.along_n.values()]
    inverse = tetrad.metric.inv()
    for n in _degrees(MAXWELL):
        Y = sp.legendre(n, sp.cos(theta))
        harmonics = [sign * Y.diff(theta) / sp.sqrt(n * (n + 1)) if sign else Y for sign in (-1, 0, 1)]
        lowered = sp.Matrix([0, 0, 0, -Q * sp.sin(theta) * Y.diff(theta)])  # the signature is +---
        gradient = lowered.jacobian(COORDINATES).T
        tensor = gradient - gradient.T
        raised = inverse * tensor * inverse

        def along(x: sp.Matrix, y: sp.Matrix, tensor: sp.Matrix = tensor) -> sp.Expr:
            return (x.T * tensor * y)[0]

        middle = (along(tetrad.l, tetrad.n) + along(tetrad.mbar, tetrad.m)) / 2
        parts = along(tetrad.l, tetrad.m), middle, along(tetrad.mbar, tetrad.n)
        fields = [sp.simplify(part / harmonic) for part, harmonic in zip(parts, harmonics, strict=True)]
        sources = [_divergence(raised[:, b]) for b in range(4)]
        own = [x.xreplace(ladder_values(n, 1)) for x in residuals(equations, fields)]
        yield zero(f"l = {n}", [_on_shell(x, Q, chain.U.subs(l, n)) for x in (*sources, *own)])
        for side, k in (-1, 0), (1, 2):
            potential = -side * sp.I * Q * Y.diff(theta) / harmonics[k]
            rate = derivative_along(tetrad.l if side < 0 else tetrad.n, potential) / sp.sqrt(2)
            mirror = sp.sign(
                HORIZONTAL.specialise(radiation_factors(HORIZONTAL.family, side, MAXWELL)[0]).subs(r, 0)
            )
            yield zero(f"l = {n}, the potential", mirror * r * fields[k] - MAXWELL.signs[0] * rate)
    yield zero("the energy", _static_energy(MAXWELL))
