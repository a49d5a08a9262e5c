"""The radiation that a sweep leaves on future scri and the horizon, and its errors."""

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.black_hole.mesh import HORIZON, before
from spin2.evolve.black_hole.posing import EVOLVED, Problem, distinct, units
from spin2.evolve.black_hole.sweep import Front
from spin2.numerics.piecewise import Pieces, Piecewise
from spin2.records import Radiation

ROUNDING = 1e-14  # of the wave's local size, for each l: two sweeps share it, so their difference hides it
Traces = dict[str, Piecewise]  # by direction: (M, quantities) in the user's units, over the mesh's time


def _first_values(problem: Problem, way: str) -> Complex:
    """(M, quantities, 1, 1). A scalar's memory passes the cylinder. For the other fields it is a gauge."""
    signs = (way == "outgoing" and not problem.settings.field.spin) * (-1) ** problem.block.modes[:, 0]
    return signs[:, None, None, None] * problem.ingoing.values[:, :, -1:, :1]


def traces_of(problem: Problem, front: Front) -> Traces:
    """Each of the field's quantities is, up to its sign, the time derivative of the next."""
    mesh, signs = problem.mesh, problem.settings.field.signs
    first, last = before(mesh.u, problem.earliest), before(mesh.u, mesh.until)
    stop = before(mesh.v, mesh.until)
    rate = Piecewise(mesh.u[first : last + 1], front.Q_u[:, first:last])
    out, absorbed = rate.integral(), Piecewise(mesh.v[: stop + 1], front.Q[:, 0, :stop])
    factors = signs[EVOLVED] * units(problem.settings)

    def quantities(way: str, rate: Piecewise, Q: Piecewise) -> Piecewise:
        chain = np.stack([rate.values, Q.values, Q.integral().values][-len(signs) :], axis=1)
        return Q.holding(problem.block.as_modes(factors * chain) + _first_values(problem, way))

    ways = {"outgoing": (rate, out), "absorbed": (absorbed.derivative(), absorbed)}
    return {way: quantities(way, *parts) for way, parts in ways.items()}


def _left_out(problem: Problem, edges: Real) -> Real:
    """(M, quantities, cells): a bound on the effect of the data that come before the mesh's start.

    They would have come back as they are. And they leave a step in Q, which makes the hole ring, and of
    which the barrier's outer slope sends back a part at earlier u.
    """
    ingoing, mass, l = problem.ingoing, problem.settings.mass, max(problem.block.l, 1)
    so_far = np.maximum.accumulate(np.abs(ingoing.values).reshape(*ingoing.peaks.shape, -1), axis=-1)
    early = edges[1:].clip(max=0)
    reached = np.searchsorted(ingoing.series.nodes.ravel(), problem.user_time(early).astype(float))
    sizes, fading = problem.block.shared(so_far.take(reached, -1, mode="clip")), 1 / (1 - early / (5 * l))
    ringing = np.array([(1 + l * (l + 1) / 4) / mass * fading**2, fading, 4 * mass * fading**0])
    return 2 * sizes + sizes[:, EVOLVED, None, -1:] * ringing[-sizes.shape[1] :]


def errors_of(problem: Problem, fine: Traces, coarse: Traces) -> dict[str, Real]:
    """By direction, (M, quantities, cells): the difference of two sweeps, and what both have in common."""
    n, errors = len(fine["outgoing"].basis), {}
    for way, trace in fine.items():
        sizes = np.abs(trace.values).max(axis=-1)
        gaps = np.abs(trace.values - coarse[way].with_nodes(n).values).max(axis=-1)
        gaps += (max(problem.block.l, 1) * ROUNDING + HORIZON * problem.tolerance) * sizes
        if way == "absorbed":  # there Q is differentiated
            widths = problem.settings.mass * np.diff(trace.edges)
            cells = np.arange(len(widths)) + np.c_[[-1, 0, 1]]
            slopes = gaps[:, :EVOLVED] + ROUNDING * n**2 / widths * sizes[:, [EVOLVED]]
            # A slope is worst beyond the last node, where both sweeps miss the foot of the next cell's pulse.
            gaps[:, :EVOLVED] = 3 * np.max([slopes.take(beside, -1, mode="clip") for beside in cells], axis=0)
        # An integral keeps its error, though two sweeps may agree by chance.
        gaps[:, -1] = np.maximum.accumulate(gaps[:, -1], axis=-1)
        errors[way] = gaps + _left_out(problem, trace.edges)
    return errors


def estimate_of(problem: Problem, errors: dict[str, Real]) -> Real:
    """(M, 2): of Q on future scri and the horizon, and of the leading quantity on future scri.

    Both are relative to the peak of what comes in with m or -m, since a short wave is all but absorbed.
    """
    outgoing, absorbed = errors["outgoing"].max(axis=-1), errors["absorbed"].max(axis=-1)
    sizes = problem.block.shared(problem.ingoing.peaks)[:, [EVOLVED, 0]]
    largest = np.column_stack([np.maximum(outgoing, absorbed)[:, EVOLVED], outgoing[:, 0]])
    return largest / np.where(sizes > 0, sizes, 1)


def radiation_of(problem: Problem, way: str, trace: Piecewise, errors: Real) -> Radiation:
    """In the user's time, with a piece at rest back to the far past.

    Before the earliest u, d_u Q falls as u^-3 or faster, which bounds what its integrals lack. Unless it is a
    quantity, Q at half that u shows its size. The corner that is left out changes it by less than a tenth.
    """
    reach, resting = -problem.settings.mass * trace.edges[0], _first_values(problem, way)
    first = np.abs(trace.values[:, :, :1] - resting)[..., 0]
    slope = np.abs(trace[:, :1](trace.edges[:1] / 2)) / (reach or 1) if first.shape[1] < 3 else first[:, :1]
    errors = errors + slope * np.c_[[0.1 * (reach > 0), reach, 2 * reach**2]][-first.shape[1] :]
    edges = np.r_[-np.inf, problem.user_time(trace.edges[:-1]), problem.settings.until].astype(float)
    values = np.concatenate([resting.repeat(len(trace.basis), -1), trace.values], axis=2)
    errors, kept = np.concatenate([first + errors[..., :1], errors], axis=2), distinct(edges)
    middles = np.r_[Pieces.between(edges).middles[0], problem.user_time(trace.pieces.middles)].astype(float)
    own = np.flatnonzero(kept[:-1])
    return Radiation(problem.ingoing.m, edges[kept], middles[own], values[:, :, own], errors[..., own])
