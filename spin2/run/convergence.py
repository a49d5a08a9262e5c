"""Repeat a run at rising resolution, and measure how its errors fall."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.errors import InputError, shared_by
from spin2.evolve.block import largest_of_tied
from spin2.evolve.problem import Progress
from spin2.evolve.settings import Settings, read_values
from spin2.records import Result, substitution
from spin2.run.evolution import Execution, results_of, warn_of_data
from spin2.run.orders import Comparison, Convergence
from spin2.run.parameters import combinations
from spin2.run.plan import Plan, plan_evolution
from spin2.run.reading import Run, RunSource, read_run, scan_runs
from spin2.values import integer

MAX_LEVELS = 10
TOLERANCE_STEP, LOOSEST, TIGHTEST = 100.0, 1e-2, 1e-14


def converge(
    run: RunSource,
    levels: int = 4,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | Progress = False,
) -> Any:
    """Evolve a run at several resolutions. Print the value for a table of errors and orders.

    With finite differences the spacing is halved from that of the run's `points`. A run's tolerance
    falls in steps of 100 down to the run's own, and beyond it if it would have to start above 0.01.

    Args:
        run: as for `run_evolution`.
        levels: the number of resolutions.
        workers: the number of threads, of which each takes the modes of one l; by default one a core.
        executor: any from `concurrent.futures`, in place of `workers`.
        progress: True for a bar, or a function that takes the fraction done.

    Returns:
        A `Convergence`; or for a run with a `scan`, a `Comparison` of them.
    """
    return measure(read_run(run), integer("levels", levels), Execution(workers, executor, progress=progress))


def measure(run: Run, levels: int, execution: Execution) -> Convergence | Comparison:
    """As `converge`."""
    found = [_of_one_run(one, levels, execution) for one in scan_runs(run)]
    return Comparison(zip(combinations(run.scan), found, strict=True)) if run.scan else found[0]


def _of_one_run(run: Run, levels: int, execution: Execution) -> Convergence:
    plan = plan_evolution(run)
    settings, method = plan.settings, plan.settings.integrator
    # Any wall but the exact one makes another solution of the same data. That is known on scri alone.
    known = method.reaches_scri and settings.wall in (None, "exact")
    exact = known and all(data.exact_scri_plus for data in plan.data)
    if not (least := 2 if exact else 3) <= levels <= MAX_LEVELS:
        raise InputError(f"an order for this run takes from {least} to {MAX_LEVELS} levels, not {levels}")
    resolutions = _resolutions(settings, levels)
    bare = replace(settings, dense=False, estimate=False, slices=1 if method.square else settings.slices)
    changes = [read_values({method.resolution: x}) for x in resolutions.tolist()]
    warn_of_data([plan])
    results = results_of([replace(plan, settings=replace(bare, **change)) for change in changes], execution)
    estimates = np.array([one.error.max() for one in results if one.error is not None])
    reasons = shared_by((substitution(one.notes), f"{len(one.scri_minus.r)} points") for one in results)
    notes = tuple(f"At {points}: {reason}" for reason, points in reasons.items() if reason)
    errors = _errors(plan, results, exact)
    return Convergence(method.name, resolutions, exact, errors, estimates if estimates.size else None, notes)


def _resolutions(settings: Settings, levels: int) -> Real:
    if settings.integrator.resolution == "points":
        return (settings.points - 1) * 2 ** np.arange(levels) + 1
    loosest = min(LOOSEST, settings.tolerance * TOLERANCE_STEP ** (levels - 1))
    return np.geomspace(loosest, max(loosest / TOLERANCE_STEP ** (levels - 1), TIGHTEST), levels)


def _compared_fields(result: Result) -> Complex:
    """(M, components, points): on future scri, or else on all the slices."""
    if result.scri_plus:
        return result.scri_plus.psi
    assert result.slices
    return np.concatenate(list(result.slices.psi.swapaxes(0, 1)), axis=2)


def _errors(plan: Plan, results: Sequence[Result], exact: bool) -> dict[str, Real]:
    settings, fields = plan.settings, list(map(_compared_fields, results))
    if exact:
        rows = [_distance(plan, psi, _exact_fields(plan, psi.shape[-1])) for psi in fields]
    else:
        stride = 2 if settings.integrator.resolution == "points" else 1
        rows = [_distance(plan, coarse, fine[..., ::stride]) for coarse, fine in pairwise(fields)]
        # Two tolerances may lead to one mesh, and then the difference says nothing of the error.
        rows = [row if row.any() else row * np.nan for row in (*rows, 0 * rows[0])]
    errors = dict(zip(settings.domain.components, np.transpose(rows), strict=True))
    sizes = [np.fmax.reduce(one.constraint_size) for one in results if one.constraint_size is not None]
    return errors | dict(zip(settings.domain.constraints, np.transpose(sizes), strict=False))


def _exact_fields(plan: Plan, points: int) -> Complex:
    settings, r = plan.settings, 1 - np.linspace(plan.settings.extent, 0, points)
    coordinate = settings.domain.coordinate_at(1 - r)
    fields = np.array([data.exact_scri_plus(coordinate) for data in plan.data if data.exact_scri_plus])
    here, there = (load_kernel(x, settings.field).geometry(r) for x in (settings.gauge, settings.domain.data))
    return fields * here.from_level / there.from_level  # from_data is for past scri


def _distance(plan: Plan, fields: Complex, reference: Complex) -> Real:
    """For each component the largest difference, relative to the largest value of its mode."""
    known = np.isfinite(reference)
    reference = np.where(known, reference, 0)
    scale = largest_of_tied(np.abs(reference).max(axis=(1, 2)), plan.modes, plan.settings)
    difference = np.where(known, np.abs(fields - reference), 0).max(axis=2)
    return (difference / np.where(scale > 0, scale, 1)[:, None]).max(axis=0)
