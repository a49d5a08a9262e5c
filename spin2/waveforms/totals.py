"""What a stored waveform adds up to, for each mode and in its own time. Energies lack the field's `flux`."""

import numpy as np

from spin2.arrays import Complex, Real
from spin2.numerics.piecewise import Piecewise
from spin2.records import Radiation


def fluxes(record: Radiation, sign: int, turning: float) -> Piecewise:
    """(M, 2): of energy and of angular momentum, through a surface whose generators turn at this rate.

    With D h = d_t h + i m turning h, they are Re(conj(D h) d_t h) and Re(conj(D h) (-i m h)).
    """
    series = record.series[:, -2:].with_nodes(2 * record.values.shape[-1])
    rate, turned = sign * series.values[:, 0], 1j * record.m[:, None, None] * series.values[:, 1]
    along = rate + turning * turned if turning else rate
    return series.holding((along.conj()[:, None] * np.stack([rate, -turned], axis=1)).real)


def beyond_the_ends(record: Radiation) -> Real:
    """(M, 2): what each end adds to the energy. Regular fields give a power that falls as time^-2."""
    if (regular := record.finite[:, -2]).all():
        return np.zeros(regular.shape)
    times = record.edges[[[1, -2], [2, -3]]]  # the outermost finite edges, and the next
    outer, inner = np.abs(record.series[:, -2](times)).swapaxes(0, 1)
    cut = np.isfinite(ends := record.edges[[0, -1]])  # by a wall: there 1 / (end - time) grows without bound
    with np.errstate(divide="ignore", invalid="ignore"):
        growing = np.where(cut, 1 / (ends - times), times)
        exponent = 2 * np.log(outer / inner) / np.log(np.abs(growing[0] / growing[1])) - 2.1 * cut
    return np.where(regular, 0, np.select([exponent > -0.5, exponent > -1.9], [np.inf, np.nan], 0))


def memory(record: Radiation) -> Complex:
    limits = record.limits
    ends = record.series[:, -1].limits()[:, [0, -1], [0, 1]] if limits is None else limits[:, -1]
    return np.diff(np.where(np.isfinite(ends), ends, np.nan))[:, 0]


def errors(record: Radiation) -> Real:
    """(M, quantities, pieces), with the data's own."""
    return record.errors + (record.data_error * record.peaks)[..., None]


def total_errors(record: Radiation, turning: float) -> Real:
    """(M, 3): of the energy, the angular momentum and the memory."""
    own, series, m = errors(record), record.series[:, -2:], np.abs(record.m)[:, None]
    rate, size = series.holding(np.abs(series.values)).totals().swapaxes(0, 1)
    along = rate + m * abs(turning) * size if turning else rate
    of_energy, of_spin = (2 * (error * along).sum(axis=1) for error in (own[:, -2], m * own[:, -1]))
    of_energy += abs(turning) * of_spin if turning else 0
    of_memory = np.where(np.isnan(memory(record)), np.nan, own[:, -1, 0] + own[:, -1, -1])
    return np.column_stack([of_energy + beyond_the_ends(record).sum(axis=1), of_spin, of_memory])
