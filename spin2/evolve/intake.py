"""The one check that no feature was dropped: what a method took in, against the data at every feature.

An estimate compares two runs, and so cannot show what both of them lack.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.block import largest_of_tied
from spin2.evolve.problem import Evolution
from spin2.evolve.settings import Settings
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise
from spin2.signals import Signal

_ROUNDING = 1e-13  # of a peak
_UNRESOLVED = 0.1  # of a peak: what a method that has no tolerance may miss


def checked(evolution: Evolution, settings: Settings, l: int, signals: Sequence[Signal]) -> Evolution:
    """With what it missed in its estimates and its verdict."""
    if evolution.intake is None or evolution.error is None:
        return evolution
    modes = [*((one.l, one.m) for one in signals), *evolution.added]
    own, noise = np.array([one.error for one in signals]), np.array([[one.accuracy] for one in signals])
    missed = _missed(settings, l, signals, *evolution.intake)
    tolerance = settings.tolerance if settings.takes("tolerance") else _UNRESOLVED
    worst = (missed * (missed > np.maximum(tolerance, own + 100 * noise))).max()
    missed, own = (
        largest_of_tied(np.pad(part, ((0, len(evolution.added)), (0, 0))), modes, settings)
        for part in (missed * (missed > _ROUNDING), own)
    )
    radiation = dict(evolution.radiation)
    for way, record in radiation.items():
        floor = (missed * record.peaks)[..., None]
        unexplained = floor > record.errors.max(axis=-1, keepdims=True)
        radiation[way] = replace(record, errors=record.errors + floor * unexplained)
    # A waveform's errors hold the data's own. Without one, the estimate must.
    error = np.maximum(evolution.error, (missed + own * (not radiation)).max(axis=1, keepdims=True))
    usable = bool(radiation) or own.max() < _UNRESOLVED
    evolution = replace(evolution, error=error, radiation=radiation, converged=evolution.converged and usable)
    if not (worst and evolution.converged):
        return evolution
    note = f"the mesh misses a feature of the data by {worst:.0e} of the peak: give that a run of its own"
    return replace(evolution, converged=False, notes=(*evolution.notes, note))


def _missed(settings: Settings, l: int, signals: Sequence[Signal], edges: Real, n: int) -> Real:
    """(M, quantities): by how much polynomials through n nodes between the edges miss, over each peak."""
    domain, count = settings.domain, len(settings.domain.field.quantities)

    def factors(x: Real) -> Real:
        if domain.coordinate == "v":  # the fields are the radiation, and only the news is taken in
            return np.eye(count)[-2, :, None]
        return domain.radiation_factors(1 - domain.rhat_at(x.astype(np.longdouble)), l).astype(float)

    nodes = Pieces.between(edges).places(gauss_basis(n, np.longdouble).nodes)
    at_nodes, missed = factors(nodes.ravel()), np.zeros((len(signals), count))
    for row, signal in zip(missed, signals, strict=True):
        places = np.append(signal.probes, signal.inner_places)
        if len(places := places[(edges[0] < places) & (places < edges[-1])]):
            taken: Complex = (signal.fields(nodes.ravel())[:count] * at_nodes).reshape(count, *nodes.shape)
            given = signal.fields(places)[:count] * factors(places)
            peaks = np.maximum(abs(given).max(axis=1), abs(taken).max(axis=(1, 2)))
            row[:] = abs(Piecewise(edges, taken)(places) - given).max(axis=1) / (peaks + 1e-300)
    return missed
