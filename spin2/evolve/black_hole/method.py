"""Scatter a block of modes off a black hole, with more nodes a cell until two sweeps agree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar, cast

import numpy as np

from spin2.arrays import Real
from spin2.codegen.build import load_hole
from spin2.evolve.black_hole.estimate import ROUNDING, Traces, errors_of, estimate_of, radiation_of, traces_of
from spin2.evolve.black_hole.mesh import span
from spin2.evolve.black_hole.parities import even_from_odd
from spin2.evolve.black_hole.posing import EVOLVED, Problem, pose
from spin2.evolve.black_hole.sweep import Front, Sweep
from spin2.evolve.block import independent
from spin2.evolve.problem import Evolution, Progress
from spin2.evolve.refine import converged, refine
from spin2.evolve.settings import Settings
from spin2.evolve.workspace import Checkpoint
from spin2.records import Exterior, Radiation, Scri
from spin2.signals import Signal

_MOST_NODES, _MORE_NODES = 32, 4
Posed = TypeVar("Posed", bound=Problem)


@dataclass(frozen=True)
class _Attempt:
    """A sweep, with its difference from the one with fewer nodes."""

    nodes: int
    traces: Traces
    errors: dict[str, Real]
    estimate: Real  # (M, 2)
    misses: Real  # that over the tolerance, or over the data's own error if that is larger


def _sweep(problem: Problem, parities: Real, n: int) -> Sweep:
    """That of the master equations, for sets of these parities."""
    kernel = load_hole(problem.settings.domain)
    return Sweep(kernel, problem.block.l, [*map(kernel.SIGNS.index, parities)], problem.mesh, n)


def _exterior(problem: Problem, n: int) -> Exterior:
    """At even steps on a Penrose diagram about the middle of the wave."""
    count, (first, last) = problem.settings.slices, span(problem.data, 0.1)
    angles, sweep = np.pi * ((np.arange(count) + 0.5) / count - 0.5), _sweep(problem, problem.block.parity, n)
    times = (first + last) / 2 + max(30, (last - first) / 2) * np.tan(angles)
    field = sweep.at(problem.data[:, None], times.repeat(count), np.tile(times, count))[:, 0]
    times, sign = problem.user_time(times).astype(float), problem.settings.field.signs[EVOLVED]
    return Exterior(times, times, problem.block.as_modes(sign * field.reshape(-1, count, count)))


class Engine(Generic[Posed]):
    """Its meshes differ only in the number of nodes. A checkpoint holds all sweeps so far."""

    def __init__(self, problem: Posed, checkpoint: Checkpoint, progress: Progress) -> None:
        self.problem, self.checkpoint, self.progress = problem, checkpoint, progress
        self.state = checkpoint.load()

    def first(self) -> int:
        return self.problem.nodes + _MORE_NODES

    def finer(self, tried: _Attempt) -> int | None:
        return tried.nodes + _MORE_NODES if tried.nodes < _MOST_NODES else None

    def advanced(self, n: int, done: float) -> None:
        """Called when this share of the sweep with n nodes is in `state`."""
        self.checkpoint.offer(**self.state)
        self.progress(1 - 0.6 ** ((n - self.problem.nodes) / _MORE_NODES) * (1 - 0.4 * done))

    def traces(self, n: int) -> Traces:
        """Those of the sweep with n nodes, from where a checkpoint has left it."""
        problem, state, parity, data = self.problem, self.state, self.problem.block.parity, self.problem.data
        there = back = np.eye(len(parity))
        if (even := parity > parity.min()).any():
            there, back = independent(there, back, data.values.reshape(len(parity), -1))
        sweep = _sweep(problem, np.full(len(there), parity.min()), n)
        start = sweep.start(data.holding(np.tensordot(there, data.values[:, None], 1)))
        front = Front(*map(state.setdefault, (f"{name}{n}" for name in Front._fields), start))
        for stretch in range(int(state.get(f"done{n}", 0)), len(sweep.done)):
            sweep.advance(front, stretch)
            state[f"done{n}"] = stretch + 1
            self.advanced(n, sweep.done[stretch])
        front = Front(*(np.tensordot(back, part, 1) for part in front))
        if even.any():
            lag = sweep.kernel.lag(problem.block.l)
            front.Q_u[even, 1:] = even_from_odd(front.Q_u[even, 1:], problem.mesh.u[1:], lag)
        return traces_of(problem, front)

    def attempt(self, n: int, earlier: _Attempt | None) -> _Attempt:
        problem = self.problem
        coarse = earlier.traces if earlier else self.traces(problem.nodes)
        errors = errors_of(problem, traces := self.traces(n), coarse)
        own = problem.block.shared(np.array([signal.error for signal in problem.block.signals]))
        estimate, allowed = estimate_of(problem, errors), np.maximum(own[:, [EVOLVED, 0]], problem.tolerance)
        return _Attempt(n, traces, errors, estimate, estimate / allowed)


def _scri(settings: Settings, record: Radiation, side: int) -> Scri:
    """Q and d_u Q at even times, from a little before the wave arrives. There r and t are infinite."""
    times = np.linspace(settings.arrival - 50 * settings.mass, cast(float, settings.until), settings.points)
    signs, Q, far = settings.field.signs, record.series[:, EVOLVED], np.full(len(times), side * np.inf)
    rate = signs[0] * record.values[:, 0] if len(signs) > 2 else Q.derivative().values
    psi = signs[EVOLVED] * Q.holding(np.stack([Q.values, (side > 0) * rate], axis=1))(times)
    return Scri(abs(far), far, far, times, np.full(len(times), -1.0 if side > 0 else np.nan), psi)


def _notes(problem: Problem, best: _Attempt) -> list[str]:
    notes, reached = [f"{problem.mesh.cells:,} null cells, of {best.nodes} nodes a side"], best.estimate.max()
    if converged(best) and reached > problem.settings.tolerance:
        notes.append(f"the estimate stops at {reached:.0e}, since the data lack more digits")
    if not converged(best):
        cause = ", which is rounding" if reached < 100 * problem.block.l * ROUNDING else ""
        notes.append(f"more nodes do not bring the estimate below {reached:.1e}{cause}")
    return notes


def evolution_of(problem: Problem, best: _Attempt) -> Evolution:
    """The radiation up to `until`. The estimate is the difference from a sweep with four nodes fewer."""
    leaving = {way: radiation_of(problem, way, best.traces[way], best.errors[way]) for way in best.traces}
    return Evolution(
        partial(_scri, problem.settings, problem.ingoing, -1),
        partial(_scri, problem.settings, leaving["outgoing"], 1),
        error=best.estimate,
        converged=converged(best),
        notes=tuple(_notes(problem, best)),
        radiation={"ingoing": problem.ingoing, **leaving},
        intake=(problem.user_time(problem.mesh.v[np.isfinite(problem.mesh.v)]), best.nodes),
    )


def scatter(
    settings: Settings, l: int, signals: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """Off a static hole."""
    problem = pose(settings, l, signals)
    best = refine(Engine(problem, Checkpoint(workspace, settings.checkpoint_seconds), progress))
    progress(1.0)
    return replace(evolution_of(problem, best), exterior=partial(_exterior, problem, best.nodes))
