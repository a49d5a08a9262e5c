"""Whether a grid resolves the data, and the error of a run from its difference to one on another grid."""

import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.evolve.block import Block, feature_points
from spin2.evolve.methods import LEAST_POINTS
from spin2.evolve.settings import Settings
from spin2.numerics.nodes import interpolation

_UNRESOLVED_DATA = 0.02  # between grid points, less the cubic through those, over their largest value
_UNRESOLVED_RUN = 0.01  # the difference of two grids, over the largest value on future scri


def _cubic(values: Complex, places: Real) -> Complex:
    """Along the last axis, at places that count grid points."""
    first = np.clip(places.astype(int) - 1, 0, values.shape[-1] - 4)
    weights = interpolation(np.arange(4.0), places - first)
    return (values[..., first[:, None] + np.arange(4)] * weights).sum(axis=-1)


def require_resolved_data(settings: Settings, columns: Block, rhat: Real) -> None:
    """Refuse data with a feature that falls between the points: two grids could both overlook it."""
    between = np.append(rhat[1:] + 0.382 * (rhat[0] - rhat[1]), feature_points(settings, columns.signals))
    cubic = _cubic(columns.scri(rhat), (rhat[0] - between) / (rhat[0] - rhat[1]))
    misses = np.abs(cubic - columns.scri(between)).max(axis=(0, 1))
    if misses.max() > _UNRESOLVED_DATA:
        raise InputError(
            f"{settings.points} points cannot resolve the wave: near rhat = {between[misses.argmax()]:.4g} "
            f"they miss it by {misses.max():.0%} of its size. Take more points, or smoother data."
        )


def other_points(points: int) -> int:
    """Half as many, or twice where that would be too few."""
    half = (points + 1) // 2
    return half if half >= LEAST_POINTS else 2 * points - 1


def error_estimate(columns: Block, psi: Complex, other: Complex | None = None) -> tuple[Real, bool]:
    """(M, 5) from future scri on both grids, and whether the run is resolved. None stands for a blow-up."""
    if other is None:
        return np.full(psi.shape[:2], np.inf), False
    coarse, fine = sorted((psi, other), key=lambda fields: fields.shape[-1])
    gaps = np.abs(coarse - _cubic(fine, np.linspace(0, fine.shape[-1] - 1, coarse.shape[-1]))).max(axis=2)
    # A component that is mostly error must not make the errors of the others look small.
    peaks = np.abs(psi).max(axis=2)
    peaks[:, :4] = np.maximum(peaks - gaps, 0)[:, :4]
    worst = (gaps.max(axis=1) / columns.scale(peaks[..., None])).max()
    return gaps / columns.largest(peaks[..., None])[:, None], bool(worst <= _UNRESOLVED_RUN)
