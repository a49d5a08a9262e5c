"""Repeat a run at rising resolution, and measure how its errors fall."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.errors import InputError
from spin2.evolve.block import larger_of_partners
from spin2.evolve.methods import METHODS
from spin2.evolve.problem import Progress
from spin2.evolve.settings import Settings, read_values
from spin2.io.results.reading import load
from spin2.records import Result, substitution
from spin2.run.evolution import Execution, evolve_plans, numbered, scratch_output, warn_of_data
from spin2.run.plan import Plan, plan_evolution
from spin2.run.reading import RunSource, read_run
from spin2.values import integer

MAX_LEVELS = 10
SAME = "A dash above the last row: the next run gave the very same fields, as when it takes the same mesh."
TOLERANCE_STEP, LOOSEST, TIGHTEST = 100.0, 1e-2, 1e-14


@dataclass(frozen=True, repr=False)
class Convergence:
    """Errors at each resolution, the largest over the modes. NaN stands where there is no value.

    Attributes:
        method: that of the runs.
        resolutions: their points, or their tolerances.
        exact: whether a run is compared with the exact solution, or with the next finer run.
        errors: by name, those of the components on future scri (on the slices, for a Cauchy run), and
            the sizes of the constraints.
        estimates: each run's own estimate of its error, where a tolerance was refined.
        notes: where fd stepped a substitute gauge, at which resolutions and why.
    """

    method: str
    resolutions: Real
    exact: bool
    errors: Mapping[str, Real]
    estimates: Real | None = None
    notes: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """The key that was refined: "points" or "tolerance"."""
        return next(method.resolution for method in METHODS if method.name == self.method)

    @property
    def orders(self) -> dict[str, Real]:
        """The power of the spacing, or of the tolerance, by which each error fell from the one before."""
        step = np.diff(np.log(1 / (self.resolutions - 1) if self.key == "points" else self.resolutions))
        logarithms = {name: np.log(np.where(error > 0, error, np.nan)) for name, error in self.errors.items()}
        return {name: np.append(np.nan, np.diff(logarithm) / step) for name, logarithm in logarithms.items()}

    def __repr__(self) -> str:
        reference = "the exact solution" if self.exact else "the next finer run"
        reaches_scri = next(method.reaches_scri for method in METHODS if method.name == self.method)
        place = "future scri" if reaches_scri else "the slices"
        constraints = [name for name in self.errors if name.startswith("Q_")]
        components = [name for name in self.errors if name not in constraints]
        title = "Constraints on the slices, rms relative to that of the fields (and order)"
        return "\n".join(
            [
                f"Error on {place} against {reference}, relative to the largest value (and order)",
                *self._table(components, self.estimates),
                *[SAME] * bool(np.isnan(self.errors[components[-1]][:-1]).any()),
                *(["", title, *self._table(constraints, None)] if constraints else []),
                *self.notes,
            ]
        )

    def _table(self, names: Sequence[str], estimates: Real | None) -> list[str]:
        orders = self.orders
        rows = [[self.key, *names, *["estimate"] * (estimates is not None)]]
        for level, resolution in enumerate(self.resolutions):
            cells = [_cell(self.errors[name][level], orders[name][level]) for name in names]
            estimate = [] if estimates is None else [f"{estimates[level]:.2e}"]
            rows.append([str(resolution) if self.key == "points" else f"{resolution:.3g}", *cells, *estimate])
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

    With finite differences the spacing is halved from that of the run's `points`. A run's tolerance
    falls in steps of 100 down to the run's own, and beyond it if it would have to start above 0.01.

    Args:
        run: as for `run_evolution`.
        levels: the number of resolutions.
        workers: the number of threads, of which each takes the modes of one l; by default one a core.
        executor: any from `concurrent.futures`, in place of `workers`.
        progress: True for a bar, or a function that takes the fraction done.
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
    method = settings.integrator
    levelled = [
        replace(settings, **{method.resolution: x, **method.without_extras}) for x in resolutions.tolist()
    ]
    warn_of_data([plan])
    with scratch_output() as output:
        plans = {
            path: replace(plan, settings=one)
            for path, one in zip(numbered(output, len(levelled)), levelled, strict=True)
        }
        evolve_plans(plans, output, execution)
        results = [load(path, slices=not method.reaches_scri) for path in plans]
    return _measure(plan, resolutions, results, exact)


def _has_exact_solution(plan: Plan) -> bool:
    """Any wall but the exact one makes another solution of the same data. It is known on scri alone."""
    known = plan.settings.integrator.reaches_scri and plan.settings.wall in (None, "exact")
    return known and all(data.exact_scri_plus for data in plan.data)


def _resolutions(settings: Settings, levels: int) -> Real:
    if settings.integrator.resolution == "points":
        read_values({"points": (settings.points - 1) * 2 ** (levels - 1) + 1})
        return (settings.points - 1) * 2 ** np.arange(levels) + 1
    loosest = min(LOOSEST, settings.tolerance * TOLERANCE_STEP ** (levels - 1))
    return np.geomspace(loosest, max(loosest / TOLERANCE_STEP ** (levels - 1), TIGHTEST), levels)


def _compared_fields(result: Result) -> Complex:
    """(M, components, points): on future scri, or else on all the slices."""
    if result.scri_plus:
        return result.scri_plus.psi
    assert result.slices
    return np.concatenate(list(result.slices.psi.swapaxes(0, 1)), axis=2)


def _measure(plan: Plan, resolutions: Real, results: Sequence[Result], exact: bool) -> Convergence:
    domain = plan.settings.domain
    scris = [result.scri_plus for result in results if result.scri_plus]
    if exact:
        rows = [_distance(plan, scri.psi, _exact_fields(plan, scri.r)) for scri in scris]
    else:
        stride = 2 if plan.settings.integrator.resolution == "points" else 1
        pairs = pairwise(map(_compared_fields, results))
        rows = [_distance(plan, coarse, fine[..., ::stride]) for coarse, fine in pairs]
        # Two tolerances may lead to one mesh, and then the difference says nothing of the error.
        rows = [row if row.any() else row * np.nan for row in (*rows, 0 * rows[0])]
    sizes = [
        np.empty(0) if one.constraint_size is None else np.fmax.reduce(one.constraint_size) for one in results
    ]
    errors = dict(zip(domain.components + domain.constraints, np.hstack([rows, sizes]).T, strict=True))
    estimates = [result.error.max() for result in results if result.error is not None]
    levels: dict[str, list[str]] = {}
    for resolution, result in zip(resolutions, results, strict=True):
        levels.setdefault(substitution(result.notes), []).append(str(resolution))
    notes = tuple(f"At {', '.join(points)} points: {note}" for note, points in levels.items() if note)
    return Convergence(
        plan.settings.method, resolutions, exact, errors, np.array(estimates) if estimates else None, notes
    )


def _exact_fields(plan: Plan, r: Real) -> Complex:
    gauge = plan.settings.gauge
    coordinate = plan.settings.domain.coordinate_at(1 - r)
    fields = np.array([data.exact_scri_plus(coordinate) for data in plan.data if data.exact_scri_plus])
    return fields * load_kernel(gauge, plan.settings.field).geometry(r).from_data


def _distance(plan: Plan, fields: Complex, reference: Complex) -> Real:
    """For each component the largest difference, relative to the largest value of its mode."""
    known = np.isfinite(reference)
    reference = np.where(known, reference, 0)
    modes = np.array([(data.l, data.m) for data in plan.data])
    scale = larger_of_partners(np.abs(reference).max(axis=(1, 2)), modes, plan.settings.mixes_orders)
    difference = np.where(known, np.abs(fields - reference), 0).max(axis=2)
    return (difference / np.where(scale > 0, scale, 1)[:, None]).max(axis=0)
