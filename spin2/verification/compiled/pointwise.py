"""The functions of a compiled kernel that act point by point, against the symbolic equations."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from spin2.arrays import Real
from spin2.derive.admissible import read_gauge
from spin2.derive.scri.moments import data_chart
from spin2.derive.scri.transport import future_transport, on_scri, past_transport
from spin2.derive.symbols import a, t
from spin2.derive.system import transform
from spin2.derive.system.origin import origin_reduction
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.geometry import frame_of
from spin2.verification.events import radii_in, times_at
from spin2.verification.reference import agree, kernel_of, matrices, values

DEGREES = (2, 3, 40)
# Towards the cylinder a kernel changes from a formula to a polynomial, at one of the powers of two.
RADII = (
    -2.1,
    -0.6,
    2**-10,
    *(0.07 + 0.11 * j for j in range(8)),
    *(1 - 0.9 * 2**-n for n in range(3, 14)),
    1.0,
)


def _events(subject: SpecialisedSystem, cylinder: bool = True) -> tuple[list[float], list[float]]:
    radii = radii_in(subject.chart, RADII if cylinder else RADII[:-1])
    return times_at(subject.chart, radii), radii


def _matrix(apply: Callable[[Real, Real], Any], count: int) -> Real:
    """What a linear function of (psi, d_r psi) multiplies d_r psi_j and psi_j by: (rows, 10, events)."""
    units = np.repeat(np.eye(10)[:, :, None], count, axis=2)
    return np.stack([apply(unit[5:], unit[:5]) for unit in units], axis=1)


def _size(rows: Real) -> Real:
    """The largest coefficient of each equation at each event."""
    return np.abs(rows).max(axis=1, keepdims=True)


def _reduction(subject: SpecialisedSystem, equations: Sequence[sp.Expr], origin: bool) -> Steps:
    kernel, (times, radii) = kernel_of(subject), _events(subject)
    for l in DEGREES:
        exact, own = matrices(equations, l, times, radii), np.eye(5)[:, :, None]
        found = kernel.coefficients(l, times, radii, origin)
        compiled = np.concatenate([own * found.dt, own * found.dr, found.value], axis=1)
        yield agree(f"the coefficients for l = {l}", compiled, exact, _size(exact), radii)
        rates = -exact[:, 5:] / (own * exact[:, :5]).sum(axis=1, keepdims=True)
        compiled = _matrix(partial(kernel.rhs, l, times, radii, origin=origin), len(radii))
        yield agree(f"the right-hand side for l = {l}", compiled, rates, _size(rates), radii)


@claim("kernel.evolution", any_gauge=True)
def evolution(subject: SpecialisedSystem) -> Steps:
    """The compiled evolution equations are the symbolic ones, coefficient by coefficient."""
    return _reduction(subject, subject.evolution, origin=False)


@claim("kernel.origin", any_gauge=True)
def origin(subject: SpecialisedSystem) -> Steps:
    """The compiled reduction for the origin is the symbolic one, coefficient by coefficient."""
    return _reduction(subject, subject.each(origin_reduction(subject.system.components)), origin=True)


@claim("kernel.constraints", any_gauge=True)
def constraints(subject: SpecialisedSystem) -> Steps:
    """The compiled constraints are the symbolic ones, coefficient by coefficient."""
    kernel = kernel_of(subject)
    times, radii = _events(subject)
    for l in DEGREES:
        exact = matrices(subject.constraints, l, times, radii)[:, 5:]
        compiled = _matrix(partial(kernel.constraints, l, times, radii), len(radii))
        yield agree(f"l = {l}", compiled, exact, _size(exact), radii)


@claim("kernel.transport", any_gauge=True)
def transport(subject: SpecialisedSystem) -> Steps:
    """The compiled transport equations on both scris are the symbolic ones."""
    kernel = kernel_of(subject)
    times, radii = _events(subject, cylinder=False)
    for name, side, derive in ("past", -1, past_transport), ("future", 1, future_transport):
        odes = derive(subject.system.components).values()
        parts = subject.each(
            on_scri(subject.family, c, side) for ode in odes for c in (ode.diagonal, ode.source)
        )
        for l in DEGREES:
            exact = values(parts, l, times, radii).reshape(4, 2, -1)
            compiled = np.stack(kernel.transport(l, radii, side), axis=1)
            yield agree(f"{name} scri for l = {l}", compiled, exact, _size(exact), radii)


@claim("kernel.geometry", any_gauge=True)
def geometry(subject: SpecialisedSystem) -> Steps:
    """The kernel's a_k, clock, scri, radius, times along scri and factors between gauges are the symbolic
    ones."""
    kernel = kernel_of(subject)
    family, chart, (times, radii) = subject.family, subject.chart, _events(subject, cylinder=False)
    found, frame = kernel.geometry(radii), frame_of(subject)
    clock = subject.specialise(family.clock)
    pairs = {
        "f": (kernel.clock(times), clock),
        "kappa": (found.kappa, chart.kappa),
        "the radius": (found.radius, subject.tetrad.radius),
        "scri": (found.scri, family.scri),
        "the end of hyperbolicity": (
            2 + found.scri / found.degeneracy_time,
            2 + family.scri * (frame.A * clock.diff(t) - 1) / clock,
        ),
        "the factor from the data's gauge": (
            found.from_data,
            transform.field_factor(data_chart(family), chart),
        ),
        "the factor from the level gauge": (
            found.from_level,
            transform.field_factor(read_gauge(family.level), chart),
        ),
        "advanced time": (found.advanced, transform.scri_time(family, -1)),
        "retarded time": (found.retarded, transform.scri_time(family, 1)),
        "the factor to R Psi_0": (found.to_physical, transform.radiation_factor(family, -1)),
        "the factor to R Psi_4": (found.to_physical, transform.radiation_factor(family, 1)),
    }
    exact = values(subject.each(symbolic for _, symbolic in pairs.values()), 2, times, radii)
    for (name, (compiled, _)), row in zip(pairs.items(), exact, strict=True):
        yield agree(name, compiled, row, np.abs(row), radii)
    for l in DEGREES:
        exact = values(subject.each(a), l, times, radii)
        yield agree(f"a_k for l = {l}", kernel.ladder(l)[:, None], exact, exact, radii)
