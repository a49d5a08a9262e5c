"""Radau IIA steps in the level gauge. They never evaluate the equations on past scri itself."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from spin2.arrays import Real
from spin2.evolve.block import Block
from spin2.evolve.fd.banded import Entries, solve_banded
from spin2.evolve.fd.operators import closures, derivative_matrix, require_shape
from spin2.evolve.fd.segments import GaugeGrid, Probes, TimeSegment
from spin2.numerics.nodes import differentiation, interpolation

_TRAVELLING = [0, 4, 1, 2, 3]  # the components, with those that have a radial derivative in front


def _require_level_shape(grid: GaugeGrid, times: Real) -> None:
    """What lets one matrix stand for every point, one set of speeds for every stage, and rhat be scaled."""
    r = grid.r[np.linspace(0, len(grid.r) - 1, 9).astype(int)]
    start = grid.kernel.coefficients(grid.l, 0.0, r)
    stages = [start, *(grid.kernel.coefficients(grid.l, t, r) for t in times)]
    same, (first, *inner, last) = partial(np.allclose, rtol=1e-11, atol=1e-11), start.dr
    radial = [part for terms in stages for part in (terms.dt, terms.value)]
    conditions = {
        "only psi_0 and psi_4 have a radial derivative": not np.any(inner),
        "psi_4 enters at the wall and psi_0 leaves": last[0] * start.dt[4, 0] > 0 > first[0] * start.dt[0, 0],
        "the coefficients of d_r do not depend on t": all(same(terms.dr, start.dr) for terms in stages),
        "those of d_r are proportional to rhat": same(start.dr * (1 - r[0]), start.dr[:, :1] * (1 - r)),
        "the other coefficients do not depend on r": all(same(part, part[..., -1:]) for part in radial),
    }
    require_shape("the implicit start", conditions)


def _pointwise_system(grid: GaugeGrid, times: Real) -> tuple[Real, Real]:
    """All but the radial derivative, which in this gauge is the same at every r.

    The matrix acts on the stages of each component; the other on the fields before the step.
    """
    stages, derivative = len(times) - 1, differentiation(times)[1:]
    terms = grid.kernel.coefficients(grid.l, times[1:], np.ones(stages))
    value, mass = terms.value[np.ix_(_TRAVELLING, _TRAVELLING)], terms.dt[_TRAVELLING]
    in_time = np.einsum("kj,ks,sq->ksjq", np.eye(5), mass, derivative)
    matrix = in_time[..., 1:] + np.einsum("kjs,sq->ksjq", value, np.eye(stages))
    return matrix.reshape(5 * stages, -1), -in_time[..., 0].reshape(-1, 5)


def _entries(block: Real, speeds: Real, reflection: float) -> Iterator[Entries]:
    """The system for psi_0 and psi_4, point after point."""
    ends, points, stages = closures(), len(speeds), len(block) // 2
    unknown = np.arange(points * 2 * stages).reshape(points, 2, stages)
    yield unknown.reshape(points, -1, 1), unknown.reshape(points, 1, -1), block
    stencil = derivative_matrix(points, ends.wall, ends.cylinder).tocoo()
    yield unknown[stencil.row], unknown[stencil.col], (speeds[stencil.row] * stencil.data[:, None])[..., None]
    penalty = (speeds[:4, 1] * ends.lift)[:, None]
    yield unknown[:4, 1], unknown[0, 1], penalty
    yield unknown[:4, 1], unknown[0, 0], -reflection * penalty


def radau_step(segment: TimeSegment, columns: Block, fields: Real, probes: Probes) -> tuple[Real, Real]:
    """One step, whose stages are at the segment's later times. With one stage it is implicit Euler."""
    grid, times, points = segment.grid, segment.steps.times, len(segment.grid.r)
    _require_level_shape(grid, times[1:])
    split = 2 * (len(times) - 1)
    matrix, start = _pointwise_system(grid, times)
    # psi_1, psi_2 and psi_3 are eliminated point by point, which leaves a narrow band.
    inner = np.linalg.solve(matrix[split:, split:], np.hstack([matrix[split:, :split], start[split:]]))
    outer = np.hstack([matrix[:split, :split], start[:split]]) - matrix[:split, split:] @ inner
    speeds = grid.kernel.coefficients(grid.l, 0.0, grid.r).dr[[0, 4]].T / grid.spacing

    before = fields[:, _TRAVELLING].transpose(0, 2, 1)
    right = before @ outer[:, split:].T
    penalty = speeds[:4, 1] * closures().lift
    right[:, :4, split // 2 :] += penalty[:, None] * grid.inflow(columns, times[1:])[:, None]
    for reflection in np.unique(columns.reflection):
        chosen = columns.reflection == reflection
        parts, flat = _entries(outer[:, :split], speeds, reflection), right[chosen].reshape(chosen.sum(), -1)
        right[chosen] = solve_banded(5 * split, parts, flat.T).T.reshape(-1, points, split)
    rest = before @ inner[:, split:].T - right @ inner[:, :split].T
    stages = np.concatenate([right, rest], axis=2).reshape(len(columns), points, 5, -1)
    history = np.concatenate([before[..., None], stages], axis=3)[:, :, np.argsort(_TRAVELLING)]
    samples = np.einsum("cqks,qs->qck", history[:, probes.point], interpolation(times, probes.time))
    return history[..., -1].transpose(0, 2, 1).copy(), samples
