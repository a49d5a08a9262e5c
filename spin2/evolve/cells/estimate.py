"""Cross twice on one mesh, with n nodes and with fewer, and measure the difference.

The fields count relative to their largest value. That alone would overlook a pulse whose psi is small only
because of where on scri it lies. So the Weyl scalar, the news and the strain count too, each against its own.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.block import Block
from spin2.evolve.cells.crossing import Crossed, Crossing
from spin2.evolve.cells.intervals import nodes_between
from spin2.evolve.cells.mesh import FEWER, Mesh
from spin2.evolve.cells.posing import Problem
from spin2.evolve.cells.sweep import Runner
from spin2.numerics.basis import gauss_basis

BESIDE = 1e-4  # of L: the neighbourhood of a break
_EVENTS_A_CELL = 200  # so many cost about as much to sample as one more crossing does
_MARGIN = 1.5  # the estimate over the difference, which understates errors that fall slowly with the nodes
_FLOOR = 2.5e-14  # the data's own rounding is alike in both crossings, so their difference cannot show it


class Probes(NamedTuple):
    """Events inside the spacetime at which crossings are compared."""

    t: Real  # of the level gauge
    rhat: Real
    factor: Real  # psi of the run's gauge over that of the level gauge


@dataclass(frozen=True)
class Errors:
    """Relative to each mode's largest value on future scri, or its partner's at a wall if that is larger."""

    on_scri: Real  # (M, 8): of psi_k, the Weyl scalar, the news and the strain
    off_breaks: Real  # (M, 8): the same, except beside the rays from the data's breaks and ends
    inside: Real  # (M, 5): at the probes, relative to the largest value there if that is larger still
    worst: float  # the L - rhat on future scri with the largest error


@dataclass(frozen=True)
class Attempt:
    """Two crossings on one mesh."""

    mesh: Mesh
    crossing: Crossing  # the finer
    fine: Crossed
    coarse: Crossed
    errors: Errors
    psi: Complex  # (M, 5, places) on future scri, in the run's gauge
    outgoing: Complex  # (intervals, M, 8, n) on future scri, as multiples of the error allowed
    arriving: Complex  # (intervals, M, n): likewise S phi_0, where it reaches the origin or the wall
    sampled: (
        Real | None
    )  # (C, 8, events): the finer crossing's fields and constraints, if they were taken along


def _modes(columns: Block, values: Real) -> Complex:
    """From (intervals, C, ...) to (intervals, M, ...)."""
    return columns.as_modes(values.swapaxes(0, 1)).swapaxes(0, 1)


def _sizes(problem: Problem, crossing: Crossing, psi: Complex, outgoing: Complex) -> Real:
    """(M, 8). The radiation is measured by what comes in or goes out, and not at all if none comes in."""
    columns, p = problem.columns, nodes_between(crossing.edges, crossing.nodes)
    factors = problem.equations.radiation_factors(p, crossing.extent - p)[:, None]
    waves = _modes(columns, crossing.data[:, :, :3] * factors), outgoing[:, :, 5:]
    radiation = columns.shared(np.max([np.abs(wave).max(axis=(0, 3)) for wave in waves], axis=0))
    counts = np.abs(columns.to_modes) @ np.isfinite(problem.survey.sizes[:, 5:8]) > 0
    fields = np.repeat(columns.scale(psi)[:, None], 5, axis=1)
    return np.hstack([fields, np.where(counts, radiation + 1e-300, np.inf)])


def _arriving(problem: Problem, mesh: Mesh, arrival: Real, gauge: Real, allowed: Real) -> Complex:
    """What arrives goes out as psi_4, and counts as much as it would at the nearest node of future scri."""
    equations, own = problem.equations, np.searchsorted(-mesh.scri_edges[1:-1], -mesh.edges[1:])
    nearest = nodes_between(mesh.scri_edges, mesh.nodes)[own, -1]
    r = np.maximum((mesh.edges[:-1] + mesh.edges[1:]) / 2, nearest)[:, None]
    rhat = mesh.edges[0] - r
    psi_4 = _modes(problem.columns, arrival / equations.factors(equations.from_origin, rhat, r)[:, :1])
    as_weyl = equations.radiation_factors(rhat, r)[:, :1] * (allowed[:, 4:5] / allowed[:, 5:6])
    return psi_4 / allowed[:, 4:5] * np.maximum(gauge[own].max(axis=1)[:, None, None], as_weyl)


def attempt(problem: Problem, mesh: Mesh, probes: Probes, run: Runner, wanted: Real | None) -> Attempt:
    """Compare on all of future scri, at the nodes and edges of its intervals, and at the probes.

    The events `wanted`, t and rhat as (2, events), are sampled on the way unless that is dear.
    """
    columns, extent, n = problem.columns, problem.settings.extent, mesh.nodes
    # The field has no value where the origin focuses a kink.
    regular = (probes.rhat < extent) | problem.off_breaks(probes.rhat * (1 - probes.t) / 2, 1e-9)
    t, rhat, factor = (part[regular] for part in probes)
    tolerance = float(problem.tolerances.min())
    coarse = problem.crossing(mesh.less_graded(), n - FEWER, tolerance / 50).cross(t, rhat, run=run)
    crossing = problem.crossing(mesh, n, tolerance / 400)
    if wanted is None or wanted.shape[1] > min(_EVENTS_A_CELL * len(mesh) ** 2, crossing.batch // 2):
        fine, sampled = crossing.cross(t, rhat, run=run), None
    else:
        fine = crossing.cross(np.append(t, wanted[0]), np.append(rhat, wanted[1]), True, run)
        fine, sampled = replace(fine, fields=fine.fields[:, :5, : len(t)]), fine.fields[..., len(t) :]

    along, widths = np.append(gauss_basis(n).nodes, [0, 1]), -np.diff(mesh.scri_edges)[:, None]
    r = np.maximum(mesh.scri_edges[1:, None] + widths * (1 - along), 1e-30)
    rhat = np.maximum((extent - mesh.scri_edges[:-1, None]) + widths * along, 1e-30)
    gauge = load_kernel(problem.settings.gauge).geometry(1 - rhat.ravel()).from_level
    gauge, physical = np.nan_to_num(gauge).reshape(r.shape), problem.equations.radiation_factors(rhat, r)

    def on_scri(values: Real) -> Complex:
        psi = _modes(columns, values @ gauss_basis(values.shape[-1]).at(along).T)
        return np.concatenate([psi * gauge[:, None, None], psi[:, :, :1:-1] * physical[:, None]], axis=2)

    outgoing = on_scri(fine.trace.values)
    psi = outgoing[:, :, :5].transpose(1, 2, 0, 3).reshape(len(columns.signals), 5, -1)
    sizes = _sizes(problem, crossing, psi, outgoing)
    gaps = np.maximum(_MARGIN * np.abs(outgoing - on_scri(coarse.trace.values)) / sizes[..., None], _FLOOR)
    inside = [columns.as_modes(fields) * factor for fields in (fine.fields, fine.fields - coarse.fields)]
    peak = np.maximum(sizes[:, 0], columns.shared(np.abs(inside[0]).max(axis=(1, 2), initial=0)))
    errors = Errors(
        gaps.max(axis=(0, 3)),
        (gaps * problem.off_breaks(r, BESIDE)[:, None, None]).max(axis=(0, 3)),
        _MARGIN * np.abs(inside[1]).max(axis=2, initial=0) / peak[:, None],
        float(r.flat[gaps.max(axis=(1, 2)).argmax()]),
    )
    allowed = np.maximum(sizes * problem.sought, 1e-305)
    arriving = _arriving(problem, mesh, fine.arrival, gauge, allowed)
    relative = outgoing[..., :n] * (1 / allowed[..., None])
    return Attempt(mesh, crossing, fine, coarse, errors, psi, relative, arriving, sampled)
