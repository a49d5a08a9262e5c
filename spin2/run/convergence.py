"""Repeat a run at rising resolution, and measure how its errors fall."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.errors import InputError
from spin2.evolve.problem import Progress, Settings
from spin2.io.results.reading import load
from spin2.records import Result
from spin2.run.evolution import Execution, evolve_plans, warn_of_data
from spin2.run.outputs import numbered, output_path
from spin2.run.plan import Plan, plan_evolution
from spin2.run.reading import RunSource, read_run
from spin2.values import integer

COMPONENTS = tuple(f"psi_{k}" for k in range(5))
CONSTRAINTS = tuple(f"Q_{k}" for k in (1, 2, 3))
MAX_LEVELS = 10
SAME = "A dash above the last row: the next run gave the very same fields, as when it takes the same mesh."
TOLERANCE_STEP, LOOSEST, TIGHTEST = 100.0, 1e-2, 1e-14


@dataclass(frozen=True)
class Convergence:
    """Errors at each resolution, the largest over the modes. NaN stands where there is no value."""

    method: str
    resolutions: Real  # fd: points.  spectral: tolerances
    exact: bool  # whether a run is compared with the exact solution, or with the next finer run
    errors: Mapping[str, Real]  # of the components on future scri, and the size of the constraints
    estimates: Real | None = None  # spectral: each run's own estimate of its error

    @property
    def orders(self) -> dict[str, Real]:
        """The power of the spacing, or of the tolerance, by which each error fell from the one before."""
        step = np.diff(np.log(1 / (self.resolutions - 1) if self.method == "fd" else self.resolutions))
        logarithms = {name: np.log(np.where(error > 0, error, np.nan)) for name, error in self.errors.items()}
        return {name: np.append(np.nan, np.diff(logarithm) / step) for name, logarithm in logarithms.items()}

    def __str__(self) -> str:
        reference = "the exact solution" if self.exact else "the next finer run"
        return "\n".join(
            [
                f"Error on future scri against {reference}, relative to the largest value (and order)",
                *self._table(COMPONENTS, self.estimates),
                *[SAME] * bool(np.isnan(self.errors["psi_4"][:-1]).any()),
                "",
                "Constraints on the slices, rms relative to that of the fields (and order)",
                *self._table(CONSTRAINTS, None),
            ]
        )

    def _table(self, names: Sequence[str], estimates: Real | None) -> list[str]:
        orders = self.orders
        rows = [
            [
                "points" if self.method == "fd" else "tolerance",
                *names,
                *["estimate"] * (estimates is not None),
            ]
        ]
        for level, resolution in enumerate(self.resolutions):
            cells = [_cell(self.errors[name][level], orders[name][level]) for name in names]
            estimate = [] if estimates is None else [f"{estimates[level]:.2e}"]
            rows.append([str(resolution) if self.method == "fd" else f"{resolution:.3g}", *cells, *estimate])
        return [(f"{row[0]:>9}  " + "".join(f"{cell:<18}" for cell in row[1:])).rstrip() for row in rows]


def _cell(error: float, order: float) -> str:
    return "-" if np.isnan(error) else f"{error:.2e}" + ("" if np.isnan(order) else f" ({order:z.2f})")


def converge(
    run: RunSource,
    levels: int = 4,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | Progress = False,
) -> Convergence:
    """Evolve a run at several resolutions. Print the value for a table of errors and orders.

    With finite differences the spacing is halved from that of the run's `points`. A spectral run's tolerance
    falls in steps of 100 down to the run's own, and beyond it if it would have to start above 0.01.
    """
    execution, run = Execution(workers, executor, progress=progress), read_run(run)
    if run.scan:
        raise InputError("a [scan] cannot be refined: give one value of each name under [parameters]")
    plan = plan_evolution(run)
    exact, settings = _has_exact_solution(plan), plan.settings
    least = 2 if exact else 3
    if not least <= integer("levels", levels) <= MAX_LEVELS:
        raise InputError(f"an order for this run takes from {least} to {MAX_LEVELS} levels, not {levels}")
    resolutions = _resolutions(settings, int(levels))
    key, extra = (
        ("points", {"estimate": False}) if settings.method == "fd" else ("tolerance", {"dense": False})
    )
    plans = [
        plan_evolution(read_run(run, method=settings.method, **{key: value}, **extra))
        for value in resolutions.tolist()
    ]
    warn_of_data([plan])
    with output_path(None) as output:
        paths = numbered(output, len(plans))
        evolve_plans(dict(zip(paths, plans, strict=True)), output, execution)
        results = [load(path, slices=False) for path in paths]
    return _measure(plan, resolutions, results, exact)


def _has_exact_solution(plan: Plan) -> bool:
    """Any wall but the exact one makes another solution of the same data."""
    unbounded = plan.settings.gauge.family == "full" or plan.settings.boundary == "exact"
    return unbounded and all(data.exact_scri_plus for data in plan.data)


def _resolutions(settings: Settings, levels: int) -> Real:
    if settings.method == "fd":
        return (settings.points - 1) * 2 ** np.arange(levels) + 1
    loosest = min(LOOSEST, settings.tolerance * TOLERANCE_STEP ** (levels - 1))
    return np.geomspace(loosest, max(loosest / TOLERANCE_STEP ** (levels - 1), TIGHTEST), levels)


def _measure(plan: Plan, resolutions: Real, results: Sequence[Result], exact: bool) -> Convergence:
    scris = [result.scri_plus for result in results if result.scri_plus]
    if exact:
        rows = [_distance(plan, scri.psi, _exact_fields(plan, scri.r)) for scri in scris]
    else:
        stride = 2 if plan.settings.method == "fd" else 1
        rows = [_distance(plan, coarse.psi, fine.psi[..., ::stride]) for coarse, fine in pairwise(scris)]
        # Two tolerances may lead to one mesh, and then the difference says nothing of the error.
        rows = [row if row.any() else np.full(5, np.nan) for row in (*rows, np.zeros(5))]
    sizes = np.fmax.reduce(np.array([result.constraint_size for result in results]), axis=1)
    errors = dict(zip(COMPONENTS + CONSTRAINTS, np.hstack([rows, sizes]).T, strict=True))
    estimates = [result.error.max() for result in results if result.error is not None]
    return Convergence(
        plan.settings.method, resolutions, exact, errors, np.array(estimates) if estimates else None
    )


def _exact_fields(plan: Plan, r: Real) -> Complex:
    gauge = plan.settings.gauge
    coordinate = 1 - r if gauge.family == "semi" else r
    fields = np.array([data.exact_scri_plus(coordinate) for data in plan.data if data.exact_scri_plus])
    return fields * load_kernel(gauge).geometry(r).from_data


def _distance(plan: Plan, fields: Complex, reference: Complex) -> Real:
    """For each component the largest difference, relative to the largest value of its mode."""
    known = np.isfinite(reference)
    reference = np.where(known, reference, 0)
    scale = np.abs(reference).max(axis=(1, 2))
    if plan.settings.gauge.family == "semi" and plan.settings.boundary == "reflect":
        # A mode and its partner are one wave, and nearly all of it may leave in one of the two.
        rows = {(data.l, data.m): row for row, data in enumerate(plan.data)}
        scale = np.maximum(scale, scale[[rows[l, -m] for l, m in rows]])
    difference = np.where(known, np.abs(fields - reference), 0).max(axis=2)
    return (difference / np.where(scale > 0, scale, 1)[:, None]).max(axis=0)
