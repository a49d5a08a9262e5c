"""A block: the modes that evolve together, as the fewest columns that evolve apart.

Where the equations are real, so are the columns. A reflecting wall or a black hole ties a mode to its partner
(l, -m), but keeps apart the parities: with hbar_lm = (-1)^m conj(h_l,-m), the even part (h + hbar)/2 of a
wave and its odd part (h - hbar)/2. Columns that are combinations of others are left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import qr, solve_triangular

from spin2.arrays import Complex, Integer, Real
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.evolve.settings import Settings
from spin2.signals import Signal, merged

_SAMPLES = 1021
_ROUNDING = 2e-15


def partners(modes: ArrayLike) -> Integer:
    """For each of the modes (M, 2), the row of (l, -m); its own, where there is none."""
    rows = {(l, m): row for row, (l, m) in enumerate(np.asarray(modes).tolist())}
    return np.array([rows.get((l, -m), row) for (l, m), row in rows.items()])


def missing_partners(modes: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The modes that come out, where m is tied to -m, though they were not given."""
    given = set(modes)
    return [(l, -m) for l, m in modes if (l, -m) not in given]


def larger_of_partners(sizes: Real, modes: ArrayLike, tied: bool = True) -> Real:
    """(M, ...). Nearly all of a wave may leave in one of two tied modes, so both are judged by the larger."""
    return np.maximum(sizes, sizes[partners(modes)]) if tied else sizes


def largest_of_tied(sizes: Real, modes: ArrayLike, settings: Settings) -> Real:
    """(M, ...): the largest among the modes that a run ties to each. A spinning hole ties all of one |m|."""
    if settings.integrator.block == "l":
        return larger_of_partners(sizes, modes, settings.mixes_orders)
    orders = np.abs(np.asarray(modes)[:, 1])
    return np.array([sizes[orders == m].max(axis=0) for m in orders])


@dataclass(frozen=True)
class Block:
    """C columns for M modes. Each is scaled by the largest value of its mode."""

    modes: Integer  # (M, 2): l and m
    signals: Sequence[Signal]
    settings: Settings
    from_modes: Complex  # (C, M): a column is this combination, or its real part if `dtype` is float
    to_modes: Complex  # (M, C)
    parity: Real  # (C): 1 for even and -1 for odd; 0 where nothing ties m to -m
    driven: bool = False  # whether something flows in at a wall
    dtype: type = float

    def __len__(self) -> int:
        return len(self.parity)

    @property
    def domain(self) -> Domain:
        return self.settings.domain

    @property
    def l(self) -> int:  # noqa: E743
        """The highest degree."""
        return int(self.modes[:, 0].max())

    @property
    def reflection(self) -> Real:
        """(C): a wall's psi_4 = -conj(psi_0) is, for the columns, psi_4 = reflection psi_0 + inflow."""
        return -self.parity

    def as_columns(self, values: Sequence[Complex] | Complex) -> Real:
        """From (M, ...) to (C, ...)."""
        columns = np.tensordot(self.from_modes, _finite(np.array(values)), 1)
        return np.ascontiguousarray(columns.real if self.dtype is float else columns, self.dtype)

    def as_modes(self, values: Real) -> Complex:
        """From (C, ...) to (M, ...)."""
        return np.tensordot(self.to_modes, values, 1)

    def scri(self, rhat: Real) -> Real:
        """(C, components, n) on past scri, in the gauge of the data."""
        return self.as_columns([signal.fields(self.domain.coordinate_at(rhat)) for signal in self.signals])

    def inflow(self, times: Real) -> Real:
        """(C, n) at the wall, in the horizontal gauge."""
        return self.as_columns([_inflow(signal, times, self.driven) for signal in self.signals])

    def shared(self, sizes: Real) -> Real:
        """(M, ...): each mode's size, or that of a larger one that is tied to it."""
        return largest_of_tied(sizes, self.modes, self.settings)

    def largest(self, psi: Complex) -> Real:
        """(M), from the modes' values (M, ...): what a mode's estimate is relative to."""
        least = 1e-10 * np.abs(self.to_modes).max(axis=1) + 1e-300  # for a mode of which nothing comes out
        return np.maximum(np.abs(psi).reshape(len(psi), -1).max(axis=1), least)

    def scale(self, psi: Complex) -> Real:
        """(M): what a run is judged by."""
        return self.shared(self.largest(psi))

    def share_notes(self, psi: Complex) -> list[str]:
        """A note on the mode that is left with the least of a reflected wave, if that is under a tenth."""
        share, m = min(zip(self.largest(psi) / self.scale(psi), self.modes[:, 1], strict=True))
        note = f"on future scri m = {m} is only {share:.0e} of m = {-m}, and the run is judged by the larger"
        return [note] if share < 0.1 else []


def _finite(values: Complex) -> Complex:
    if not np.isfinite(values).all():
        raise InputError("the data are not finite everywhere on past scri and at the wall")
    return values


def _inflow(signal: Signal, times: Real, driven: bool) -> Complex:
    return signal.wall(times) if driven and signal.wall else 0 * times


def feature_points(settings: Settings, signals: Sequence[Signal]) -> Real:
    """Values of rhat inside each smooth piece and each feature of the data, however narrow."""
    breaks = np.unique([place for signal in signals for place in signal.breaks if np.isfinite(place)])
    inside = breaks[:-1, None] + np.diff(breaks)[:, None] * [0.31, 0.5, 0.73]
    rhat = settings.domain.rhat_at(np.union1d(inside, merged(signal.probes for signal in signals)))
    return rhat[(rhat > 0) & (rhat < settings.extent)]


def survey_places(settings: Settings, signals: Sequence[Signal]) -> Real:
    """Values of rhat that show all of the data."""
    return np.append(np.linspace(0, settings.extent, _SAMPLES)[1:-1], feature_points(settings, signals))


def independent(from_modes: Complex, to_modes: Complex, samples: Complex) -> tuple[Complex, Complex]:
    """Both maps, without the columns that are combinations of others."""
    triangle, order = qr((from_modes @ samples).real.T, mode="r", pivoting=True)
    pivots = np.abs(np.diag(triangle))
    rank = int(np.count_nonzero(pivots > _ROUNDING * max(pivots[0], 1)))
    if not rank:
        return from_modes[:0], to_modes[:, :0]
    shares = solve_triangular(triangle[:rank, :rank], triangle[:rank])
    shares[np.abs(shares) < _ROUNDING] = 0
    return from_modes[order[:rank]], to_modes[:, order] @ shares.T


def block_of(settings: Settings, l: int, signals: Sequence[Signal], samples: ArrayLike = ()) -> Block:
    """Of the modes of one l, which hold each partner that is tied to them.

    `samples` (M, ...) show all of their data; by default they are surveyed.
    """
    modes, driven = np.array([(l, signal.m) for signal in signals]), settings.wall == "exact"
    if not np.size(samples):
        places = settings.domain.coordinate_at(survey_places(settings, signals))
        times = np.linspace(-1, 1, _SAMPLES * driven)
        samples = [np.append(signal.fields(places), _inflow(signal, times, driven)) for signal in signals]
    samples, tied = _finite(np.reshape(samples, (len(modes), -1))), settings.mixes_orders
    assert not (tied and missing_partners([(l, signal.m) for signal in signals]))
    own = np.eye(len(modes))
    mirror = own[partners(modes)] * [*map(settings.field.mirror, modes[:, 1])]  # from conj(h) to hbar
    sizes = np.tile(larger_of_partners(np.abs(samples).max(axis=1), modes, tied), 2)
    sizes, parities = np.where(sizes > 1e-300, sizes, 1), (1.0, -1.0) if tied else (0.0,)
    back = np.hstack([own, 1j * own]) * sizes / len(parities)
    there = (np.vstack([own + p * mirror, -1j * (own - p * mirror)]) / sizes[:, None] for p in parities)
    parts = [independent(real_and_imaginary, back, samples) for real_and_imaginary in there]
    parity = np.repeat(parities, [len(part[0]) for part in parts])
    if not len(parity):  # no wave at all is one column of zeros
        parts, parity = [(0 * own[:1], 0 * own[:, :1])], np.array(parities[:1])
    from_modes, to_modes = np.vstack([part[0] for part in parts]), np.hstack([part[1] for part in parts])
    return Block(modes, signals, settings, from_modes, to_modes, parity, driven)
