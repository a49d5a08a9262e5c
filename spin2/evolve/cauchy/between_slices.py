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
from spin2.evolve.cauchy.refinement import refine
from spin2.evolve.cauchy.stepping import CauchyProblem
from spin2.evolve.limits import cauchy_span, check_gauge, check_settings
from spin2.evolve.problem import Settings
from spin2.gauge_files import as_gauge
from spin2.values import integer, number


@dataclass(frozen=True, repr=False)
class CauchyResult:
    """The fields of one mode on the last slice of a Cauchy run.

    Attributes:
        t: the time of the slice.
        r: (n), the points on it.
        psi: (5, n), the complex fields there.
        error: the estimate, relative to the largest value on the slice.
        converged: False where the tolerance was out of reach.
    """

    t: float
    r: Real
    psi: Complex
    error: float
    converged: bool

    def __repr__(self) -> str:
        largest = np.abs(self.psi).max(initial=0)
        return (
            f"Fields at t = {self.t:g} on {len(self.r)} points, up to {largest:.4g} in size\n"
            f"estimated error {self.error:.1e} of that{'' if self.converged else ': NOT CONVERGED'}"
        )


def _real_and_imaginary(values: ArrayLike, shape: tuple[int, ...], complaint: str) -> Real:
    array = np.asarray(values)
    if array.shape != shape or array.dtype.kind not in "iufc" or not np.isfinite(array).all():
        raise InputError(complaint)
    return np.array([array.real, array.imag], float)


def _complex(columns: Real) -> Complex:
    return columns[:1] + 1j * columns[1:]


def _relative(errors: Real, peaks: Real) -> float:
    return float(errors.max() / (peaks.max() or 1))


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
) -> CauchyResult:
    """Evolve one mode from fields of your own, on the gauge's compiled equations.

    The constraints are not checked. For the wave that data on past scri send in, give a run
    `method = "cauchy"` instead.

    Args:
        gauge: a Gauge, or the name of one.
        l: the degree of the mode.
        fields: a function from r to the real or complex fields at `t_start`, of shape (5, len(r)).
        t_start: the time of the first slice, which lies after that of past scri's end on the cylinder.
        t_end: that of the last, which lies before that of future scri's.
        r: the points at which the fields are wanted; by default 801, evenly spaced.
        tolerance: the error to reach, relative to the largest value at `t_end`.
        rhat_max: where the wall stands, if the gauge has one.
        boundary: there, "reflect" (as for m = 0), "absorb", or a function from t to psi_4.
    """
    l, t_start, t_end = integer("l", l), number("t_start", t_start), number("t_end", t_end)
    settings = Settings(
        as_gauge(gauge), "cauchy", tolerance=tolerance, rhat_max=rhat_max, t_start=t_start, t_end=t_end
    )
    check_settings(settings, l)
    check_gauge(settings)
    domain, inner = settings.domain, 1 - settings.extent
    r = np.linspace(inner, 1, 801) if r is None else np.array(r, float).ravel()
    if not ((r >= inner) & (r <= 1)).all():
        raise InputError(f"r must lie between {inner:g} and 1")
    if not callable(fields):
        raise InputError("fields must be a function of r, since the run picks its own grid")
    if not domain.has_wall and boundary != "reflect":
        raise InputError(f"boundary does not apply to a {domain.title} gauge, which has no wall")
    if not callable(boundary) and boundary not in ("reflect", "absorb"):
        raise InputError(f"boundary must be 'reflect', 'absorb' or a function of t, not {boundary!r}")

    def columns(r: Real) -> Real:
        count = len(domain.components)
        complaint = f"fields(r) must give finite numbers of the shape ({count}, len(r))"
        return _real_and_imaginary(fields(r), (count, len(r)), complaint)

    def inflow(times: Real) -> Real:
        assert callable(boundary)
        values = [np.ravel(boundary(t)) for t in times.tolist()]
        return _real_and_imaginary(values, (len(times), 1), "boundary(t) must give one finite number")[..., 0]

    reflection = np.array([-1.0, 1.0]) * (domain.has_wall and boundary == "reflect")
    first, last = cauchy_span(settings)
    driven = inflow if callable(boundary) else None
    problem = CauchyProblem(settings, l, columns, r, reflection, driven, (first, last), np.array([last]))
    with tempfile.TemporaryDirectory(prefix="spin2-") as folder:
        solution = refine(problem, _complex, _relative, Path(folder), lambda _: None)
        psi = _complex(next(solution.along(r, 1)))[0]
    assert solution.errors is not None and solution.peaks is not None
    error = _relative(solution.errors, solution.peaks)
    if error > tolerance:
        message = f"NOT CONVERGED: the Cauchy run's estimated error is {error:.1e}: {solution.limit}."
        warnings.warn(message, stacklevel=2)
    return CauchyResult(last, r, psi, error, error <= tolerance)
