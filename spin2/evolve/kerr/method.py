"""Scatter the modes of one |m| off a spinning hole: with more l until the next are negligible, and then with
more nodes until two sweeps agree."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, log
from pathlib import Path
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from spin2.evolve.black_hole.estimate import Traces
from spin2.evolve.black_hole.method import Engine, evolution_of
from spin2.evolve.black_hole.posing import EVOLVED, ingoing_of, tolerance_of, units
from spin2.evolve.kerr.posing import Problem, derivative, frequency, pose
from spin2.evolve.kerr.sweep import Level, X, Y, sweep
from spin2.evolve.problem import Evolution, Progress
from spin2.evolve.refine import refine
from spin2.evolve.settings import Settings
from spin2.evolve.workspace import Checkpoint
from spin2.numerics.piecewise import Piecewise
from spin2.signals import Signal

_MOST_ADDED = 48  # degrees beyond the highest that comes in
_UNSETTLED = 0.02  # of the tolerance and the local size: Picard's iteration leaves it in all levels alike


def _traces(problem: Problem, scri: Piecewise, horizon: Piecewise) -> Traces:
    """The radiation, from the columns' Y on future scri and their Y and X on the horizon."""
    field, equation, waves = problem.settings.field, problem.equation, len(problem.block)

    def quantities(series: Piecewise, factors: ArrayLike) -> Piecewise:
        """Of the potential whose s-th derivative is Sum factors[k] d^k, of the two sides in a series."""
        terms, rows = list(enumerate(np.ravel(factors), -field.spin)), range(field.order, -1, -1)
        chain = [sum(c * derivative(series, k + row).values for k, c in terms) for row in rows]
        return series.holding(units(problem.settings) * problem.as_modes(np.stack(chain, axis=2)))

    own, mirrored = map(problem.block.as_modes, (scri.values[:waves], scri[-waves:].integral().values))
    outgoing = quantities(scri.holding(own + equation.mirror * mirrored[::-1]), 1)
    if field.spin:
        hertz = horizon.values[waves:, :, X] * equation.reflection[:, None, None]
    else:
        hertz = horizon.values[:, :, Y] / equation.data[1][0, 0]
    absorbed = quantities(horizon.holding(problem.block.as_modes(hertz)), equation.absorbed)
    edges = absorbed.edges - equation.lag
    kept = np.append(edges[edges < problem.until - 1e-9], problem.until)
    return {"outgoing": outgoing, "absorbed": replace(absorbed, edges=edges).on(kept)}


class _Engine(Engine[Problem]):
    latest: Mapping[int, Traces] = MappingProxyType({})  # by their nodes: a sweep's two finest levels

    def traces(self, n: int) -> Traces:
        if n not in self.latest:
            self.latest = self._swept(max(n, self.first()))
        return self.latest[n]

    def _swept(self, finest: int) -> dict[int, Traces]:
        problem, levels = self.problem, {}
        for k in range(max(finest - 8, 8), finest + 1, 4):
            name = f"{len(problem.degrees)}_{finest}_{k}"
            levels[k] = Level(problem, {X: problem.columns(k)}, self.state, name)
        for row, _ in sweep(problem, [*levels.values()], np.empty((2, 0))):
            self.advanced(finest, (row + 1) / len(problem.mesh.rows))
        return {n: _traces(problem, *levels[n].traces()) for n in (finest - 4, finest)}


def _left_out(problem: Problem, traces: Traces) -> tuple[float, float]:
    """The next modes' size beside what comes in, as the last ones foretell it, and how it falls with each l.

    They count in pairs, since a wave that is even or odd about the equator may lack every other l.
    """
    l, given = problem.block.modes[:, 0], problem.ingoing.peaks.max(axis=0) + 1e-300
    outgoing, absorbed = (np.abs(trace.values).max(axis=(2, 3)) / given for trace in traces.values())
    sizes = np.max([outgoing[:, 0], outgoing[:, EVOLVED], absorbed[:, EVOLVED]], axis=0)
    last, before = (sizes[(l > l.max() - k - 2) & (l <= l.max() - k)].max(initial=0) for k in (0, 2))
    ratio = min(last / (before + 1e-300), 0.5)
    return 2 * last * ratio * bool(problem.settings.spin), max(ratio**0.5, 1e-3)


def _degrees_to_add(settings: Settings, signals: Sequence[Signal]) -> int:
    """A first guess. Spheroidal harmonics mix each further l by about a omega / 8."""
    mixing = abs(settings.spin) * max(frequency(ingoing_of(signals), settings.mass), 0.6) / 8
    needed = log(tolerance_of(settings, signals)) / log(np.clip(mixing, 1e-300, 0.5))
    return int(np.clip(ceil(needed), 4, 16)) if mixing else 0


def scatter(
    settings: Settings, m: int, signals: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """The radiation up to `until`, in the modes that come in and in all that they excite."""
    highest, added = max(signal.l for signal in signals), _degrees_to_add(settings, signals)
    checkpoint = Checkpoint(workspace, settings.checkpoint_seconds)
    while True:
        engine = _Engine(problem := pose(settings, signals, highest + added), checkpoint, progress)
        missing, ratio = _left_out(problem, engine.traces(engine.first()))
        if missing <= problem.tolerance / 2 or added == _MOST_ADDED:
            break
        added = min(added + ceil(log(problem.tolerance / 4 / missing) / log(ratio)), _MOST_ADDED)
    best, lack = refine(engine), missing * problem.ingoing.peaks.max(axis=0)[:, None]
    sizes = {way: np.abs(trace.values).max(axis=(0, 3)) for way, trace in best.traces.items()}
    errors = {way: x + lack + _UNSETTLED * problem.tolerance * sizes[way] for way, x in best.errors.items()}
    estimate = np.maximum(best.estimate, missing)
    misses = np.maximum(best.misses, missing / problem.tolerance)
    evolution = evolution_of(problem, replace(best, errors=errors, estimate=estimate, misses=misses))
    progress(1.0)
    kept = f"l up to {highest + added} is kept, and the next would be about {missing:.0e} of what comes in"
    added_modes = tuple((one.l, one.m) for one in problem.block.signals[len(signals) :])
    return replace(evolution, added=added_modes, notes=(*evolution.notes, *[kept] * bool(added)))
