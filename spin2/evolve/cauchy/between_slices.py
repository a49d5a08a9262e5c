"""A Cauchy run: from fields on one slice to a later slice, on the compiled right-hand side of any gauge."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import DOP853

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.derive.gauge import Gauge
from spin2.errors import InputError, RunError
from spin2.evolve.cauchy.elements import evaluation, leaving, radii, upwind_slopes
from spin2.evolve.limits import check_gauge, check_settings
from spin2.evolve.problem import Settings
from spin2.evolve.spectral.mesh import feature_widths
from spin2.gauge_files import as_gauge
from spin2.values import integer, number

_MOST_WORK = 3e5  # elements times steps, on one mesh: about half a minute
_MOST_ELEMENTS = 200


@dataclass(frozen=True)
class CauchyResult:
    t: float
    r: Real  # (n)
    psi: Complex  # (5, n)
    error: float  # estimated, relative to the largest value
    converged: bool  # False where the tolerance was out of reach


@dataclass(frozen=True)
class _Problem:
    kernel: Kernel
    l: int
    origin: bool
    fields: Callable[[Real], Complex]
    wall: Callable[[float, complex], complex]  # psi_4 there, from the time and psi_0
    times: tuple[float, float]
    tolerance: float

    def inflow(self, fractions: Real) -> Complex:
        """What the wall sends in by itself, at these fractions of the run."""
        return np.array([self.wall(t, 0.0) for t in np.interp(fractions, (0, 1), self.times)])

    @cached_property
    def inflow_samples(self) -> Complex:
        return self.inflow(np.linspace(0, 1, 1025))

    @cached_property
    def longest_step(self) -> float:
        """While the fields are at rest the steps would grow, and could pass over a pulse at the wall."""
        first, last = self.times
        return float((last - first) * feature_widths(self.inflow, np.zeros(0), 1e-6).min() / 4)


def _solve(problem: _Problem, edges: Real, r: Real) -> Complex | None:
    """None if that is too much work."""
    kernel, l, origin, nodes = problem.kernel, problem.l, problem.origin, radii(edges)
    flat, stretch = nodes.ravel(), 2 / np.diff(edges)[:, None]
    weight = kernel.geometry(flat).radius if origin else 1.0
    terms = kernel.coefficients(l, problem.times[0], flat[:1], origin)
    directions = np.sign(terms.dr / terms.dt)[:, 0]

    def rates(t: float, state: Complex) -> Complex:
        u = state.reshape(5, *nodes.shape)
        slopes = stretch * upwind_slopes(u, directions, problem.wall(t, leaving(u).item()))
        return kernel.rhs(l, t, flat, u.reshape(5, -1), slopes.reshape(5, -1), origin).ravel()

    start = (problem.fields(flat) * weight).ravel()
    start = start.astype(np.result_type(start, problem.inflow_samples, float))
    size = max(np.abs(start).max(), np.abs(problem.inflow_samples).max()) or 1
    accuracy = max(problem.tolerance / 1e3, 3e-14)
    first, last = problem.times
    solver = DOP853(rates, first, start, last, problem.longest_step, rtol=accuracy, atol=accuracy * size)
    for _ in range(int(_MOST_WORK / max(len(edges), 16))):
        message = solver.step()
        if solver.status == "failed" or not np.isfinite(solver.y).all():
            raise RunError(f"the Cauchy run blew up at t = {solver.t:.4g}: {message or 'overflow'}")
        if solver.status == "finished":
            return (solver.y.reshape(5, -1) / weight) @ evaluation(edges, r).T
    return None


def _checked(fields: Callable[[Real], ArrayLike]) -> Callable[[Real], Complex]:
    if not callable(fields):
        raise InputError("fields must be a function of r, since the run picks its own grid")

    def values(r: Real) -> Complex:
        found = np.asarray(fields(r))
        if found.shape != (5, len(r)) or found.dtype.kind not in "iufc" or not np.isfinite(found).all():
            raise InputError("fields(r) must give finite numbers of the shape (5, len(r))")
        return found

    return values


def _wall(boundary: str | Callable[[float], complex]) -> Callable[[float, complex], complex]:
    if callable(boundary):
        return lambda t, _: boundary(t)
    if boundary not in ("reflect", "absorb"):
        raise InputError(f"boundary must be 'reflect', 'absorb' or a function of t, not {boundary!r}")
    return lambda _, psi_0: -psi_0.conjugate() if boundary == "reflect" else 0.0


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
    """Evolve one mode from `fields(r)`, of shape (5, len(r)), at `t_start` to the points `r` at `t_end`.

    Both slices must meet the cylinder, strictly between I^- and I^+. The wall of a semi-compactified gauge
    reflects as for m = 0, absorbs, or takes psi_4 from a function of t. Constraints are not checked.
    """
    settings = Settings(as_gauge(gauge), "spectral", tolerance=tolerance, rhat_max=rhat_max)
    l, t_start, t_end = integer("l", l), number("t_start", t_start), number("t_end", t_end)
    check_settings(settings, l)
    check_gauge(settings)
    kernel, extent, origin = load_kernel(settings.gauge), settings.extent, settings.gauge.family == "full"
    top = float(kernel.time(kernel.geometry([1.0]).scri)[0])
    if not -top < t_start < t_end < top:
        raise InputError(
            f"a Cauchy run needs {-top:.6g} < t_start < t_end < {top:.6g}, where I^- and I^+ are"
        )
    r = np.linspace(1 - extent, 1, 801) if r is None else np.array(r, float).ravel()
    if not ((r >= 1 - extent) & (r <= 1)).all():
        raise InputError(f"r must lie between {1 - extent:g} and 1")
    if origin and boundary != "reflect":
        raise InputError("boundary does not apply to a fully compactified gauge, which has no wall")
    wall = _wall("absorb" if origin else boundary)
    problem = _Problem(kernel, l, origin, _checked(fields), wall, (t_start, t_end), tolerance)

    widths = feature_widths(
        lambda x: problem.fields(1 - extent * x), np.zeros(0), max(100 * tolerance, 1e-11)
    )
    count, found = int(np.clip(1 / widths.min(), 2, 40)), list[Complex]()
    compared, error = np.append(r, np.linspace(1 - extent, 1, 1001)), np.inf
    while count <= _MOST_ELEMENTS and error > tolerance:
        psi = _solve(problem, np.linspace(1 - extent, 1, count + 1), compared)
        if psi is None:
            break
        gap = float(np.abs(psi - found[-1]).max() / (np.abs(psi).max() or 1)) if found else np.inf
        if error < min(gap, 1e-6):  # rounding has taken over
            break
        count, found, error = int(np.ceil(1.4 * count)), [psi], gap
    if np.isinf(error):
        raise RunError("the Cauchy run is too stiff: move the slices away from I^- and I^+, or lower l")
    if error > tolerance:
        warnings.warn(f"NOT CONVERGED: the Cauchy run's estimated error is {error:.1e}.", stacklevel=2)
    return CauchyResult(t_end, r, found[-1][:, : len(r)].astype(complex), error, error <= tolerance)
