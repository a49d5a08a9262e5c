"""What a stored waveform adds up to, for each mode and in its own time. Energies lack the field's `flux`."""

import numpy as np

from spin2.arrays import Complex, Real
from spin2.numerics.piecewise import Piecewise
from spin2.records import Radiation


def squared_rate(record: Radiation) -> Piecewise:
    """(M): the squared size of the potential's time derivative."""
    rate = record.series[:, -2].with_nodes(2 * record.values.shape[-1])
    return rate.holding(np.abs(rate.values) ** 2)


def beyond_the_ends(record: Radiation) -> Real:
    """(M, 2): what each end adds to the energy. Regular fields give a power that falls as time^-2."""
    if (regular := record.finite[:, -2]).all():
        return np.zeros(regular.shape)
    times = record.edges[[[1, -2], [2, -3]]]  # the outermost finite edges, and the next
    outer, inner = np.abs(record.series[:, -2](times)).swapaxes(0, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = 2 * np.log(outer / inner) / np.log(np.abs(times[0] / times[1]))
    return np.where(regular, 0, np.select([exponent > -0.5, exponent > -1.9], [np.inf, np.nan], 0))


def energy(record: Radiation) -> Real:
    return squared_rate(record).totals().sum(axis=1) + beyond_the_ends(record).sum(axis=1)


def memory(record: Radiation) -> Complex:
    limits = record.limits
    ends = record.series[:, -1].limits()[:, [0, -1], [0, 1]] if limits is None else limits[:, -1]
    return np.diff(np.where(np.isfinite(ends), ends, np.nan))[:, 0]


def errors(record: Radiation) -> Real:
    """(M, quantities, pieces), with the data's own."""
    return record.errors + (record.data_error * record.peaks)[..., None]


def total_errors(record: Radiation) -> Real:
    """(M, 2): of the energy and the memory."""
    own, rate = errors(record), record.series[:, -2]
    of_energy = (2 * own[:, -2] * rate.holding(np.abs(rate.values)).totals()).sum(axis=1)
    of_memory = np.where(np.isnan(memory(record)), np.nan, own[:, -1, 0] + own[:, -1, -1])
    return np.column_stack([of_energy + beyond_the_ends(record).sum(axis=1), of_memory])
