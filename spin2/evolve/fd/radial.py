"""The paper's passage over I^+: where psi_0's equation degenerates, it is integrated in r instead of t."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from spin2.arrays import Real
from spin2.evolve.block import Block
from spin2.evolve.fd.operators import closures, derivative_matrix
from spin2.evolve.fd.segments import GaugeGrid, Probes, TimeSegment
from spin2.numerics.nodes import differentiation, interpolation

_ADAMS_BASHFORTH = np.array([-9, 37, -59, 55]) / 24
_LEVELS = 5  # of the backward differences, which are then of order 4
_MARGIN = 0.5  # cells between the zone's edge and the curve where hyperbolicity is lost


def _past_rate(times: Real, history: Sequence[Real], t: float) -> Real:
    """d_t psi_0, (C, n), from the polynomial through its last few values."""
    recent = times[len(history) - _LEVELS : len(history)]
    weights = interpolation(recent, t)[0] @ differentiation(recent)
    return np.tensordot(weights, [fields[:, 0] for fields in history[-_LEVELS:]], 1)


def _integrate_outwards(grid: GaugeGrid, times: Real, history: Sequence[Real], edge: int) -> None:
    """Replace psi_0 on the last slice, from the point `edge` to the cylinder."""
    t, fields = times[len(history) - 1], history[-1]
    for point in range(edge, fields.shape[2]):
        near = slice(point - 4, point)
        terms = grid.kernel.coefficients(grid.l, t, grid.r[near])
        rate = _past_rate(times, [past[..., near] for past in history], t)
        sources = np.einsum("kn,ckn->cn", terms.value[0], fields[..., near])
        slopes = -(terms.dt[0] * rate + sources) / terms.dr[0]
        fields[:, 0, point] = fields[:, 0, point - 1] + grid.spacing * slopes @ _ADAMS_BASHFORTH


def radial_steps(segment: TimeSegment, columns: Block, fields: Real, probes: Probes) -> tuple[Real, Real]:
    """RK4 with even steps. The first few must lie clear of I^+, since they fill the backward differences."""
    grid, times, ends = segment.grid, segment.steps.times, closures()
    derivative = derivative_matrix(len(grid.r), ends.wall, ends.cylinder) / grid.spacing
    degenerate = np.abs(grid.geometry.degeneracy_time)
    margin = _MARGIN * (degenerate[-2] - degenerate[-1])
    history = [fields]

    def rates(t: float, psi: Real, edge: int) -> Real:
        slopes = np.array([(derivative @ column.T).T for column in psi])
        mismatch: Real = psi[:, 4, :1] - columns.reflection[:, None] * psi[:, 0, :1]
        slopes[:, 4, :4] += (mismatch - grid.inflow(columns, np.array([t]))) * ends.lift / grid.spacing
        result = np.array([*map(partial(grid.kernel.rhs, grid.l, t, grid.r), psi, slopes)])
        if edge < len(grid.r):
            result[:, 0, edge:] = _past_rate(times, [past[..., edge:] for past in history], t)
        return result

    for t, step in zip(times, np.diff(times), strict=False):
        edge = int(np.argmin(np.append(degenerate - margin > t + step, False)))
        psi = history[-1]
        k1 = rates(t, psi, edge)
        k2 = rates(t + step / 2, psi + step / 2 * k1, edge)
        k3 = rates(t + step / 2, psi + step / 2 * k2, edge)
        k4 = rates(t + step, psi + step * k3, edge)
        history.append(psi + step / 6 * (k1 + 2 * (k2 + k3) + k4))
        _integrate_outwards(grid, times, history, edge)

    first = np.clip(np.searchsorted(times, probes.time) - 3, 0, len(times) - 6)
    weights = interpolation(np.arange(6.0), (probes.time - times[first]) / (times[1] - times[0]))
    around = np.array(history)[first[:, None] + np.arange(6), :, :, probes.point[:, None]]
    return history[-1], np.einsum("qs,qsck->qck", weights, around)
