"""The functions of a compiled kernel that act point by point, against the symbolic equations."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from spin2.arrays import Real
from spin2.derive.families.family import Chart, reference_chart
from spin2.derive.scri.moments import data_chart
from spin2.derive.scri.transport import future_transport, past_transport
from spin2.derive.symbols import t
from spin2.derive.system.origin import origin_reduction
from spin2.derive.system.transform import field_factor, radiation_factor, scri_time
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import Finding
from spin2.derive.theorems.checking.linear import coefficients
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.verification.events import events_in
from spin2.verification.reference import agree, kernel_of, matrices, rates, values

DEGREES = (2, 3, 40)
# Towards the cylinder a kernel changes from a formula to a polynomial, at one of the powers of two.
_BESIDE_CYLINDER = [1 - 0.9 * 2**-n for n in range(3, 14)]
RADII = (-2.1, -0.6, 2**-10, *(0.07 + 0.11 * j for j in range(8)), *_BESIDE_CYLINDER, 1.0)


def _matrix(apply: Callable[[Real, Real], Any], size: int, count: int) -> Real:
    """What a linear function of (psi, d_r psi) multiplies d_r psi_j and psi_j by: (rows, 2 size, events)."""
    units = np.repeat(np.eye(2 * size)[:, :, None], count, axis=2)
    return np.stack([apply(unit[size:], unit[:size]) for unit in units], axis=1)


def _reduction(subject: SpecialisedSystem, equations: Sequence[sp.Expr], origin: bool) -> Steps:
    kernel, (times, radii) = kernel_of(subject), events_in(subject.chart, RADII)
    for l in DEGREES:
        exact, own = matrices(equations, l, times, radii), np.eye(kernel.size)[:, :, None]
        terms = kernel.coefficients(l, times, radii, origin)
        compiled = np.concatenate([own * terms.dt, own * terms.dr, terms.value], axis=1)
        yield agree(f"the coefficients for l = {l}", compiled, exact, radii)
        compiled = _matrix(partial(kernel.rhs, l, times, radii, origin=origin), kernel.size, len(radii))
        yield agree(f"the right-hand side for l = {l}", compiled, rates(exact), radii)


@claim("kernel.evolution", any_gauge=True, field="any")
def evolution(subject: SpecialisedSystem) -> Steps:
    """The compiled evolution equations are the symbolic ones, coefficient by coefficient."""
    return _reduction(subject, subject.evolution, origin=False)


@claim("kernel.origin", any_gauge=True, field="any")
def origin(subject: SpecialisedSystem) -> Steps:
    """The compiled reduction for the origin is the symbolic one, coefficient by coefficient."""
    return _reduction(subject, subject.each(origin_reduction(subject.system.components)), origin=True)


@claim("kernel.constraints", any_gauge=True, field="any")
def constraints(subject: SpecialisedSystem) -> Steps:
    """The compiled constraints are the symbolic ones, coefficient by coefficient."""
    kernel, (times, radii) = kernel_of(subject), events_in(subject.chart, RADII)
    for l in DEGREES:
        exact = matrices(subject.constraints, l, times, radii, kernel.size)[:, kernel.size :]
        compiled = _matrix(partial(kernel.constraints, l, times, radii), kernel.size, len(radii))
        yield agree(f"l = {l}", compiled, exact, radii)


@claim("kernel.transport", any_gauge=True, field="any")
def transport(subject: SpecialisedSystem) -> Steps:
    """The compiled transport equations on both scris are the symbolic ones."""
    kernel, (_, radii) = kernel_of(subject), events_in(subject.chart, RADII[:-1])
    for name, side, derive in ("past", -1, past_transport), ("future", 1, future_transport):
        odes = derive(subject.system.components).values()
        parts = subject.each(part for ode in odes for part in (ode.diagonal, ode.source))
        times = side * kernel.time(kernel.geometry(radii).scri)  # which `kernel.geometry` checks
        for l in DEGREES:
            exact = values(parts, l, times, radii).reshape(len(odes), 2, -1)
            compiled = kernel.transport(l, radii, side).swapaxes(0, 1)
            yield agree(f"{name} scri for l = {l}", compiled, exact, radii)


@claim("kernel.geometry", any_gauge=True, field="any")
def geometry(subject: SpecialisedSystem) -> Steps:
    """The kernel's clock, scri, radius, times along scri and factors between gauges are the symbolic
    ones. Its map to the level gauge keeps u and v, and its inverses are inverses."""
    family, chart, (times, radii) = subject.family, subject.chart, events_in(subject.chart, RADII[:-1])
    kernel, s = kernel_of(subject), subject.field.spin
    rows, clock = kernel.geometry(radii, times), kernel.clock(times)
    level, (level_time, factor) = reference_chart(family.level), kernel.to_level(clock, radii)
    pairs = {
        "f": (clock, family.clock),
        "the inverse of f": (kernel.time(clock), t),
        "kappa": (rows.kappa, chart.kappa),
        "the radius": (rows.radius, subject.tetrad.radius),
        "scri": (rows.scri, family.scri),
        "the factor from the data's gauge": (rows.from_data, field_factor(data_chart(family), chart, s)),
        "the factor from the level gauge": (rows.from_level, field_factor(level, chart, s)),
        "that factor, from f": (factor, field_factor(level, chart, s)),
        "the way back from the level gauge": (kernel.from_level(level_time, radii)[0], family.clock),
        "advanced time": (rows.advanced, scri_time(family, -1)),
        "retarded time": (rows.retarded, scri_time(family, 1)),
        "the factor to R Psi_0": (rows.to_physical, radiation_factor(family, -1, s)),
        "the factor to R Psi_4": (rows.to_physical, radiation_factor(family, 1, s)),
    }
    exact = values(subject.each(symbolic for _, symbolic in pairs.values()), 2, times, radii)
    for (name, (compiled, _)), row in zip(pairs.items(), exact, strict=True):
        yield agree(name, compiled, row, radii, np.abs(row))
    here = values(subject.each([family.advanced, family.retarded]), 2, times, radii)
    null_times = [level.specialise(time) for time in (level.family.advanced, level.family.retarded)]
    there = values([*null_times, *(time.diff(t) for time in null_times)], 2, level_time, radii)
    yield agree("u and v in the level gauge", there[:2], here, radii, np.abs(here) + np.abs(there[2:]))
    yield _degeneracy(subject, rows.degeneracy_time, radii)


def _degeneracy(subject: SpecialisedSystem, clocks: Real, radii: list[float]) -> Finding:
    """The leading coefficient of psi_0's equation vanishes at these clocks, and is positive nearer to 0.

    Where kappa' nearly vanishes the root lies far beyond scri, and only its inverse can be right to rounding.
    """
    rows = [coefficients(equation, subject.field.size) for equation in subject.system.evolution]
    # With f = t, the time stands for the clock.
    lead = [Chart(subject.family, subject.chart.kappa, t).specialise(rows[0].dt[0] / rows[1].dt[1])]
    (heights,) = values([subject.specialise(subject.family.scri)], 2, [0.0] * len(radii), radii)
    roots = np.where(has_root := np.isfinite(clocks), clocks, 0.0)
    errors = has_root * values(lead, 2, roots, radii)[0]
    for trial in np.outer([side * 2.0**n for n in range(-2, 8) for side in (-1, 1)], heights):
        missed = (values(lead, 2, trial, radii)[0] < 0) & (np.abs(trial) < 0.999 * np.abs(clocks))
        errors[missed | np.isnan(clocks)] = np.inf
    return agree("the end of hyperbolicity", errors, 0 * heights, radii, np.maximum(abs(roots / heights), 1))
