"""The modes of one l as a few real solutions that evolve apart.

The equations are real, so real and imaginary parts evolve apart. The wall psi_4 = -conj(psi_0) ties m to -m,
but not the sum and the difference of psi_m and (-1)^m conj(psi_-m), for which it reads psi_4 = -+psi_0.
Columns that are combinations of others are left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr, solve_triangular

from spin2.arrays import Complex, Real
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.evolve.problem import ModeData, Settings

_SAMPLES = 1021
_ROUNDING = 2e-15


@dataclass(frozen=True)
class RealModeBasis:
    """C real data sets, the columns, for M modes. Each is scaled by the largest value of its mode."""

    waves: Sequence[ModeData]
    domain: Domain
    from_waves: Complex  # (C, M): a column is the real part of this combination
    to_waves: Complex  # (M, C)
    reflection: Real  # (C): psi_4 = reflection psi_0 + inflow at the wall
    driven: bool  # whether there is an inflow

    def __len__(self) -> int:
        return len(self.reflection)

    def scri(self, rhat: Real) -> Real:
        """(C, 5, n) on past scri, in the gauge of the data."""
        return self.combined([wave.scri(self.domain.coordinate_at(rhat)) for wave in self.waves])

    def inflow(self, times: Real) -> Real:
        """(C, n) at the wall, in the horizontal gauge."""
        if not self.driven:
            return np.zeros((len(self), len(times)))
        return self.combined([wave.wall(times) if wave.wall else 0 * times for wave in self.waves])

    def modes(self, values: Real) -> Complex:
        """From (C, ...) to (M, ...)."""
        flat = values.reshape(len(self), -1)
        modes = np.empty((len(self.waves), flat.shape[1]), complex)
        modes.real, modes.imag = self.to_waves.real.copy() @ flat, self.to_waves.imag.copy() @ flat
        return modes.reshape(-1, *values.shape[1:])

    def combined(self, values: Sequence[Complex] | Complex) -> Real:
        """From (M, ...) to (C, ...)."""
        return np.ascontiguousarray(np.tensordot(self.from_waves, _finite(np.array(values)), 1).real, float)


def _finite(values: Complex) -> Complex:
    if not np.isfinite(values).all():
        raise InputError("the data are not finite everywhere on past scri and at the wall")
    return values


def feature_points(settings: Settings, waves: Sequence[ModeData]) -> Real:
    """Values of rhat inside each smooth piece and each feature of the data, however narrow."""
    breaks = np.unique([place for wave in waves for place in wave.breaks])
    breaks = breaks[np.isfinite(breaks)]
    inside = breaks[:-1, None] + np.diff(breaks)[:, None] * [0.31, 0.5, 0.73]
    places = np.union1d(inside, [place for wave in waves for place in wave.probes])
    rhat = settings.domain.rhat_at(places)
    return rhat[(rhat > 0) & (rhat < settings.extent)]


def survey_places(settings: Settings, waves: Sequence[ModeData]) -> Real:
    """Values of rhat that show all of the data."""
    return np.append(np.linspace(0, settings.extent, _SAMPLES)[1:-1], feature_points(settings, waves))


def _samples(settings: Settings, waves: Sequence[ModeData], driven: bool) -> Complex:
    rhat, times = survey_places(settings, waves), np.linspace(-1, 1, _SAMPLES * driven)
    places = settings.domain.coordinate_at(rhat)
    walls = [wave.wall(times) if driven and wave.wall else 0 * times for wave in waves]
    return _finite(
        np.array([np.append(wave.scri(places), wall) for wave, wall in zip(waves, walls, strict=True)])
    )


def _partners(waves: Sequence[ModeData]) -> Real:
    """The matrix from each psi_m to (-1)^m psi_-m."""
    orders = np.array([wave.m for wave in waves])
    if alone := sorted(set(orders.tolist()) - set((-orders).tolist())):
        raise InputError(f"a reflecting wall ties m = {alone[0]} to m = {-alone[0]}, which is missing")
    return (orders[:, None] == -orders) * (-1.0) ** orders


def _independent(from_waves: Complex, to_waves: Complex, samples: Complex) -> tuple[Complex, Complex]:
    triangle, order = qr((from_waves @ samples).real.T, mode="r", pivoting=True)
    pivots = np.abs(np.diag(triangle))
    rank = int(np.count_nonzero(pivots > _ROUNDING * max(pivots[0], 1)))
    if not rank:
        return from_waves[:0], to_waves[:, :0]
    shares = solve_triangular(triangle[:rank, :rank], triangle[:rank])
    shares[np.abs(shares) < _ROUNDING] = 0
    return from_waves[order[:rank]], to_waves[:, order] @ shares.T


def real_columns(settings: Settings, waves: Sequence[ModeData]) -> RealModeBasis:
    """The fewest real data sets of which these modes, all of one l, are combinations."""
    boundary = settings.wall
    samples = _samples(settings, waves, boundary == "exact")
    own, sizes = np.eye(len(waves)), np.abs(samples).max(axis=1)
    partner = _partners(waves) if boundary == "reflect" else 0 * own
    sizes = np.maximum(sizes, np.abs(partner) @ sizes)
    sizes = np.tile(np.where(sizes > 1e-300, sizes, 1), 2)
    signs = (1, -1) if boundary == "reflect" else (0,)
    parts = [
        _independent(
            np.vstack([own + sign * partner, -1j * (own - sign * partner)]) / sizes[:, None],
            np.hstack([own, 1j * own]) * sizes / len(signs),
            samples,
        )
        for sign in signs
    ]
    reflection = np.repeat(-np.array(signs, float), [len(part[0]) for part in parts])
    if not len(reflection):  # no wave at all is one column of zeros
        parts, reflection = [(0 * own[:1], 0 * own[:, :1])], np.zeros(1)
    from_waves, to_waves = np.vstack([part[0] for part in parts]), np.hstack([part[1] for part in parts])
    return RealModeBasis(waves, settings.domain, from_waves, to_waves, reflection, boundary == "exact")
