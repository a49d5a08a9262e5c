"""`spin2.cauchy`: from any fields on one slice to a later slice."""

import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.evolve.block import block_of
from spin2.evolve.cauchy.mesh import survey_places
from spin2.evolve.cauchy.refinement import solve
from spin2.evolve.cauchy.stepping import CauchyProblem
from spin2.evolve.limits import cauchy_span, check_reach
from spin2.evolve.settings import Settings, read_values
from spin2.field import field_of
from spin2.gauge_files import as_gauge
from spin2.signals import Signal
from spin2.values import integer


@dataclass(frozen=True, repr=False)
class CauchyResult:
    """The fields of one mode on the last slice of a Cauchy run.

    Attributes:
        t: the time of the slice.
        r: (n), the points on it.
        psi: (components, n), the complex fields there.
        error: the estimate, relative to the largest value on the slice.
        converged: False where the tolerance was out of reach.
    """

    t: float
    r: Real
    psi: Complex
    error: float
    converged: bool

    def __repr__(self) -> str:
        size, verdict = np.abs(self.psi).max(initial=0), "" if self.converged else ": NOT CONVERGED"
        where = f"Fields at t = {self.t:g} on {len(self.r)} points, up to {size:.4g} in size"
        return f"{where}\nestimated error {self.error:.1e} of that{verdict}"


def _checked(values: ArrayLike, shape: tuple[int, ...], complaint: str) -> Complex:
    array = np.asarray(values)
    if array.shape != shape or array.dtype.kind not in "iufc" or not np.isfinite(array).all():
        raise InputError(complaint)
    return array


def cauchy(
    gauge: Gauge | str,
    l: int,
    fields: Callable[[Real], ArrayLike],
    t_start: float,
    t_end: float,
    *,
    r: ArrayLike | None = None,
    tolerance: float = 1e-8,
    rhat_max: float = 3.0,
    boundary: str | Callable[[float], complex] = "reflect",
    field: str = "gravitational",
) -> CauchyResult:
    """Evolve one mode from fields of your own, on the gauge's compiled equations.

    The constraints are not checked. For the wave that data on past scri send in, give a run
    `method = "cauchy"` instead.

    Args:
        gauge: a Gauge, or the name of one.
        l: the degree of the mode.
        fields: a function from r to the real or complex fields at `t_start`, as (components, len(r)).
        t_start: the time of the first slice, which lies after that of past scri's end on the cylinder.
        t_end: that of the last, which lies before that of future scri's.
        r: the points at which the fields are wanted; by default 801, evenly spaced.
        tolerance: the error to reach, relative to the largest value at `t_end`.
        rhat_max: where the wall stands, if the gauge has one.
        boundary: there, "reflect" (as for m = 0), "absorb", or a function from t to the last component.
        field: "gravitational", "maxwell" or "scalar".
    """
    wall = "exact" if callable(boundary) else boundary
    keys = {"tolerance": tolerance, "rhat_max": rhat_max, "t_start": t_start, "t_end": t_end}
    settings = Settings(as_gauge(gauge), "cauchy", boundary=wall, field=field_of(field), **read_values(keys))
    check_reach(settings, l := integer("l", l))
    inner, count = 1 - settings.extent, settings.field.size
    r = np.linspace(inner, 1, 801) if r is None else np.array(r, float).ravel()
    if not ((r >= inner) & (r <= 1)).all():
        raise InputError(f"r must lie between {inner:g} and 1")
    if not callable(fields):
        raise InputError("fields must be a function of r, since the run picks its own grid")
    if not callable(boundary) and boundary not in ("reflect", "absorb"):
        raise InputError(f"boundary must be 'reflect', 'absorb' or a function of t, not {boundary!r}")
    if settings.wall is None and boundary != "reflect":
        raise InputError(f"boundary does not apply to a {settings.domain.title} gauge, which has no wall")

    def given(r: Real) -> Complex:
        complaint = f"fields(r) must give finite numbers of the shape ({count}, len(r))"
        return _checked(fields(r), (count, len(r)), complaint)

    def entering(times: Real) -> Complex:
        values = [np.ravel(boundary(t) if callable(boundary) else 0) for t in times.tolist()]
        return _checked(values, (len(times), 1), "boundary(t) must give one finite number")[:, 0]

    # Both the real and the imaginary part are evolved, whatever the samples of their size show.
    seen, span = survey_places(settings.extent, r), np.array(cauchy_span(settings))
    size = max(np.abs(given(seen)).max(), np.abs(entering(np.linspace(t_start, t_end, 1025))).max())
    block = block_of(settings, l, [Signal(0, given, entering)], (size or 1) * np.array([1, 1j]))
    problem = CauchyProblem(settings, block, lambda r: block.as_columns([given(r)]), block.inflow, seen, span)
    with tempfile.TemporaryDirectory(prefix="spin2-") as folder:
        solution, limit = solve(problem, Path(folder), lambda _: None)
        psi = block.as_modes(next(solution.slices.along(r)))[0]
    error = float(solution.misses.max() * tolerance)
    if limit:
        warnings.warn(f"NOT CONVERGED: the estimated error is {error:.1e}: {limit}.", stacklevel=2)
    return CauchyResult(t_end, r, psi, error, not limit)
