"""Scatter the modes of one l off a black hole, with more nodes a cell until two runs agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from types import ModuleType

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.modules import load_module
from spin2.errors import InputError
from spin2.evolve.black_hole.mesh import Mesh, Shape, choose_mesh, lattice_size
from spin2.evolve.black_hole.sweep import Front, Sweep
from spin2.evolve.black_hole.waves import NEWS, STRAIN, WEYL, Incoming, kept_edges, leaving
from spin2.evolve.cells.intervals import interpolated
from spin2.evolve.problem import Evolution, Progress, Settings
from spin2.evolve.workspace import Checkpoint
from spin2.formula.arithmetic import WIDE
from spin2.numerics.basis import gauss_basis
from spin2.records import Exterior, Radiation, Scri
from spin2.signals import Signal

_MOST_STEPS = 25_000  # of the lattice. The work grows as their square
_MOST_NODES, _MORE_NODES = 32, 4
_MOST_SLICES = 2001  # the field is kept at their square
_ROUNDING = 1e-14  # of the wave's local size, for each l: two sweeps share it, so their difference hides it


@dataclass(frozen=True)
class _Problem:
    """The user's time is origin + mass * (the mesh's time)."""

    kernel: ModuleType
    l: int
    incoming: Incoming
    signal: Shape
    mesh: Mesh
    origin: np.floating  # a long double, for a wave far from v = 0
    mass: float
    sampled: Real  # the u and v at which the field is kept, in the mesh's time

    def user_time(self, times: Real) -> Real:
        return (self.origin + WIDE(self.mass) * times).astype(float)

    def radiation(self, front: Front) -> dict[str, Complex]:
        """By direction, (M, 3, cells, n) in the user's units."""
        units = np.array([1 / self.mass, 1, self.mass])[:, None, None]
        return {way: units * self.incoming.combined(sets) for way, sets in leaving(self.mesh, front).items()}


def _fewest_nodes(tolerance: float) -> int:
    return 8 if tolerance >= 1e-4 else 12 if tolerance >= 1e-7 else 16 if tolerance >= 1e-12 else 20


def _pose(settings: Settings, l: int, incoming: Incoming, tolerance: float) -> _Problem:
    mass, until = settings.mass, settings.until
    assert until is not None
    if settings.slices > _MOST_SLICES:
        raise InputError(
            f"slices can be at most {_MOST_SLICES:,} for a black hole, whose field is kept at so many u by v"
        )
    step, start = mass * lattice_size(l), incoming.span(1e-4 * tolerance)[0]
    if (until - start) / step > _MOST_STEPS:
        raise InputError(
            f"from the start of the wave, at v = {start:.6g}, to until = {until:.6g} is "
            f"{(until - start) / mass:.3g} M, and at l = {l} a run can last for "
            f"{_MOST_STEPS * lattice_size(l):,.0f} M. Is the mass in the unit of the wave's time? "
            "If so, lower until, or taper the wave"
        )
    steps = max(1, ceil((until - start) / step))
    origin = WIDE(until) - WIDE(mass) * (steps * lattice_size(l))
    signal = incoming.signal(origin, mass)
    mesh = choose_mesh(l, steps, signal, _fewest_nodes(tolerance), tolerance / 4)
    # Even steps on a Penrose diagram about the middle of the wave.
    first, last = (float((time - origin) / mass) for time in incoming.span(0.1))
    angles = np.pi * ((np.arange(settings.slices) + 0.5) / settings.slices - 0.5)
    sampled = (first + last) / 2 + max(30, (last - first) / 2) * np.tan(angles)
    kernel = load_module("spin2.codegen.background", "emit_background", settings.gauge.family)
    return _Problem(kernel, l, incoming, signal, mesh, origin, mass, sampled)


def _solve(
    problem: _Problem, n: int, earlier: list[Front], checkpoint: Checkpoint, progress: Progress
) -> Front:
    """One sweep. Its checkpoints hold the `earlier` ones too, whose samples are not needed again."""
    data = problem.signal.news(problem.mesh.v.nodes(n)[0]).swapaxes(1, 2)
    sampled = problem.sampled if earlier else np.empty(0)
    parities = list(problem.incoming.parts)
    sweep = Sweep(problem.kernel, problem.l, parities, problem.mesh, n, data.shape[2], sampled)
    front, first, state = sweep.start(data), 0, checkpoint.load()
    if state.get("sweep") == len(earlier):
        front, first = Front(state["Q"], state["Q_u"], state["samples"]), int(state["strip"])
    done = {f"{name}{k}": getattr(old, name) for k, old in enumerate(earlier) for name in ("Q", "Q_u")}
    for strip in range(first, len(sweep.done)):
        sweep.advance(front, strip)
        checkpoint.offer(sweep=len(earlier), strip=strip + 1, **vars(front), **done)
        progress(1 - 0.6 ** len(earlier) * (1 - 0.4 * sweep.done[strip]))
    sweep.finish(front)
    return front


def _differences(problem: _Problem, fine: dict[str, Complex], coarse: dict[str, Complex]) -> dict[str, Real]:
    """By direction, the largest in each cell, with the rounding of both: (M, 3, cells)."""
    n, rounding = fine["outgoing"].shape[-1], problem.l * _ROUNDING
    finer = gauss_basis(n - _MORE_NODES).at(gauss_basis(n).nodes)
    errors = {
        way: (np.abs(values - coarse[way] @ finer.T) + rounding * np.abs(values)).max(axis=-1)
        for way, values in fine.items()
    }
    widths = problem.mass * np.diff(kept_edges(problem.mesh)["absorbed"])  # there the news is differentiated
    errors["absorbed"][:, WEYL] += _ROUNDING * n**2 / widths * np.abs(fine["absorbed"][:, NEWS]).max(axis=-1)
    for sizes in errors.values():  # an integral keeps its error, though two sweeps may agree by chance
        sizes[:, STRAIN] = np.maximum.accumulate(sizes[:, STRAIN], axis=-1)
    return errors


def _left_out(problem: _Problem) -> dict[str, Real]:
    """By direction, (M, 3, cells): a bound on the effect of the data that come before the mesh's start.

    They would have come back as they are. And they leave a step in the news, which makes the hole ring,
    and of which the barrier's outer slope sends back a part at earlier u.
    """
    bounds, mass, l = {}, problem.mass, problem.l
    for way, edges in kept_edges(problem.mesh).items():
        early = edges[1:].clip(max=0)
        sizes = problem.incoming.largest_before(problem.user_time(early))
        fading = 1 / (1 - early / (5 * l))
        ringing = np.array([(1 + l * (l + 1) / 4) / mass * fading**2, fading, 4 * mass * fading**0])
        bounds[way] = 2 * sizes + sizes[:, NEWS, None, -1:] * ringing
    return bounds


def _estimate(problem: _Problem, errors: dict[str, Real]) -> Real:
    """(M, 2): of the news on future scri and the horizon, and of the Weyl scalar on future scri.

    Both are relative to the peak of what comes in with m or -m, since a short wave is all but absorbed.
    """
    outgoing, absorbed, peaks = errors["outgoing"].max(-1), errors["absorbed"].max(-1), problem.incoming.peaks
    sizes = np.maximum(peaks, peaks[problem.incoming.partners])[:, [NEWS, WEYL]]
    largest = np.array([np.maximum(outgoing, absorbed)[:, NEWS], outgoing[:, WEYL]]).T
    return largest / np.where(sizes > 0, sizes, 1)


def _record(
    m: list[int], edges: Real, values: Complex, errors: Real, final: Complex | None = None
) -> Radiation:
    """With a piece of zeros back to the far past, and, given `final` (M, 3), one of those values for ever."""
    wide = np.diff(edges) > 8 * np.spacing(np.abs(edges[1:]))  # two edges may differ by rounding alone
    edges, values, errors = edges[np.append(wide, True)], values[:, :, wide], errors[:, :, wide]
    errors, length = errors + 1e-15 * np.abs(values).max(axis=-1), edges[-1] - edges[0]
    middles = np.r_[edges[0] - length, (edges[:-1] + edges[1:]) / 2]
    before = np.abs(values[:, :, :1, 0]) + errors[..., :1]
    edges, errors = np.r_[-np.inf, edges], np.concatenate([before, errors], axis=2)
    values = np.concatenate([0 * values[:, :, :1], values], axis=2)
    if final is not None:
        edges, middles = np.r_[edges, np.inf], np.r_[middles, edges[-1] + length]
        values = np.concatenate([values, values[:, :, :1] + final[..., None, None]], axis=2)
        errors = np.concatenate([errors, errors[..., -1:]], axis=2)
    return Radiation(np.array(m), edges, middles, values, errors)


def _records(
    problem: _Problem, values: dict[str, Complex], errors: dict[str, Real], until: float
) -> dict[str, Radiation]:
    incoming, m = problem.incoming, [mode.m for mode in problem.incoming.modes]
    edges, final = incoming.axis.edges, np.zeros(incoming.peaks.shape, complex)
    final[:, STRAIN] = [mode.fields(edges[-1:])[STRAIN, 0] for mode in incoming.modes]
    records = {"ingoing": _record(m, edges, incoming.values, np.zeros(incoming.values.shape[:-1]), final)}
    for way, times in kept_edges(problem.mesh).items():
        records[way] = _record(m, np.append(problem.user_time(times[:-1]), until), values[way], errors[way])
    return records


def _scris(settings: Settings, incoming: Incoming, outgoing: Radiation) -> tuple[Scri, Scri]:
    """Q and d_u Q at even times, from a little before the wave arrives. There r and t are infinite."""
    times = np.linspace(settings.arrival - 50 * settings.mass, outgoing.edges[-1], settings.points)
    cells = np.moveaxis(outgoing.values[:, [NEWS, WEYL], 1:], 2, 0)
    future = np.moveaxis(interpolated(-outgoing.edges[1:], cells, -times), 0, 2) * [[1], [-1]]
    past = np.array([mode.fields(times)[NEWS] for mode in incoming.modes], complex)[:, None] * [[1], [0]]
    far, ones = np.full(len(times), np.inf), np.ones(len(times))
    return Scri(far, -far, -far, times, np.nan * ones, past), Scri(far, far, far, times, -ones, future)


def scatter(
    settings: Settings, l: int, waves: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """The radiation up to `until`. The estimate is the difference from a sweep with four nodes fewer."""
    tolerance = max(settings.tolerance, *(wave.accuracy for wave in waves))
    problem = _pose(settings, l, Incoming(waves), tolerance)
    checkpoint = Checkpoint(workspace, settings.checkpoint_seconds)
    state, fronts, estimates = checkpoint.load(), [], [np.inf]
    values: dict[str, Complex] = {}
    left_out = _left_out(problem)
    for k, n in enumerate(range(_fewest_nodes(tolerance), _MOST_NODES + 1, _MORE_NODES)):
        if f"Q{k}" in state:
            fronts.append(Front(state[f"Q{k}"], state[f"Q_u{k}"], np.empty(0)))
        else:
            fronts.append(_solve(problem, n, fronts, checkpoint, progress))
        coarse, values = values, problem.radiation(fronts[-1])
        if coarse:
            errors = {
                way: size + left_out[way] for way, size in _differences(problem, values, coarse).items()
            }
            estimates.append((error := _estimate(problem, errors)).max())
            if estimates[-1] <= tolerance or estimates[-1] > estimates[-2] / 2:
                break

    mesh, converged = problem.mesh, bool(estimates[-1] <= tolerance)
    notes = [f"{len(mesh.u)} by {len(mesh.v)} null cells, of {n} nodes a side"]
    if tolerance > settings.tolerance and estimates[-1] > settings.tolerance:
        notes.append(f"the data's detail below {tolerance:.0e} is noise, so that is taken for the tolerance")
    if not converged:
        cause = ", which is rounding" if estimates[-1] < 100 * l * _ROUNDING else ""
        notes.append(f"more nodes do not bring the estimate below {estimates[-1]:.1e}{cause}")
    # Before the earliest time the Weyl scalar falls as u^-3 or faster, which bounds what its integrals lack.
    # The corner that is left out changes it by less than a tenth of its value there.
    reach = -problem.mass * problem.mesh.earliest
    earliest = np.abs(values["outgoing"][:, WEYL, 0, 0])
    errors["outgoing"] += np.outer(earliest, [0.1, reach, 2 * reach**2])[..., None]
    assert settings.until is not None
    records, times = _records(problem, values, errors, settings.until), problem.user_time(problem.sampled)
    return Evolution(
        *_scris(settings, problem.incoming, records["outgoing"]),
        cylinder=None,
        slices=None,
        expansion=None,
        error=error,
        converged=converged,
        notes=tuple(notes),
        radiation=records,
        exterior=Exterior(times, times, problem.incoming.combined(fronts[-1].samples)),
    )
