"""The symbolic equations of a gauge in numbers, to hold a compiled kernel against."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
import sympy as sp

from spin2.arrays import Real
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.derive.precise import compile_precise, working_digits
from spin2.derive.symbols import l, r, t
from spin2.derive.theorems.checking.findings import Finding, small
from spin2.derive.theorems.checking.linear import coefficients
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.field import field_of

DIGITS = 120
TOLERANCE = 1e-12
_NUDGE = 30  # on the cylinder, where coefficients are 0/0, they are taken at ten to minus this power from it

Floats = Sequence[float] | Real
_compiled = cache(lambda expressions: compile_precise([l, t, r], expressions))


def kernel_of(subject: SpecialisedSystem) -> Kernel:
    """The compiled kernel of the gauge under examination. If it cannot be built, the claim is undecided."""
    assert subject.gauge is not None
    return load_kernel(subject.gauge, field_of(subject.field.name))


def values(expressions: Iterable[sp.Expr], degree: int, times: Floats, radii: Floats) -> Real:
    """One row for each expression and one column for each event, right to rounding."""
    function = _compiled(tuple(expressions))
    with working_digits(DIGITS) as context:
        places = [x if x != 1 else 1 - context.mpf(10) ** -_NUDGE for x in radii]
        columns = [function(*map(context.mpf, (degree, y, x))) for y, x in zip(times, places, strict=True)]
        return np.array(columns, float).T


def matrices(equations: Sequence[sp.Expr], l: int, times: Floats, radii: Floats, size: int = 0) -> Real:
    """What multiplies d_t psi_j, d_r psi_j and psi_j, in this order: (equations, 3 size, events)."""
    rows = [coefficients(equation, size or len(equations)) for equation in equations]
    entries = (c for e in rows for c in (*e.dt, *e.dr, *e.value))
    return values(entries, l, times, radii).reshape(len(rows), -1, len(radii))


def rates(rows: Real) -> Real:
    """Of evolution equations as `matrices`: what multiplies d_r psi_j and psi_j in d_t psi_k."""
    return -rows[:, len(rows) :] / np.einsum("kkn->kn", rows[:, : len(rows)])[:, None]


def agree(
    label: str, compiled: Real, exact: Real, radii: Floats, scale: Real | float | None = None
) -> Finding:
    """The last axis runs over the radii. The worst is named if the two differ.

    Errors are relative to the `scale`: by default the largest coefficient of each equation at each event.
    """
    scale = np.abs(exact).max(axis=1, keepdims=True) if scale is None else scale
    errors = np.nan_to_num(np.abs(compiled - exact) / scale, nan=np.inf).reshape(-1, len(radii)).max(axis=0)
    where = f" at r = {radii[int(errors.argmax())]:.6g}" if errors.max() > TOLERANCE else ""
    return small(label + where, errors.max(), TOLERANCE, f"{len(radii)} points against {DIGITS}-digit values")
