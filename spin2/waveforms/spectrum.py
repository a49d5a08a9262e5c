"""`spin2.spectrum`: what a black hole reflects and absorbs at each frequency."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.errors import InputError, at_most
from spin2.kerr import spheroidal
from spin2.numerics.piecewise import Piecewise
from spin2.records import Result
from spin2.values import integers
from spin2.waveforms.radiation import unsampled
from spin2.waveforms.waveform import Waveform

_ENOUGH = 200  # times the errors must come in at a frequency, for its shares to have two digits


@dataclass(frozen=True, repr=False)
class Spectrum:
    """The scattering of one mode at F frequencies. All is NaN where the wave holds too little.

    The part exp(-i omega t) of m and the part exp(i omega t) of -m are one wave, which a hole mixes. On a
    spinning hole l is that of a spheroidal harmonic, since those scatter each by itself.

    Attributes:
        frequencies: (F), omega, in the inverse of your unit of time.
        mode: l and m.
        reflected: (F), the share of the energy that goes out to future scri; above 1 if the wave has gained.
        absorbed: (F), the share that crosses the horizon; negative then.
        error: absolute estimates, as `error.reflected`, `error.absorbed` and `error.amplitudes`.
        amplitudes: by direction, (2, F): the integral of the potential times exp(i omega t), and the same of
            its complex conjugate, which holds the mode -m.
    """

    frequencies: Real
    mode: tuple[int, ...]
    reflected: Real
    absorbed: Real
    error: SimpleNamespace
    amplitudes: dict[str, Complex]

    def __repr__(self) -> str:
        rows = zip(self.frequencies, self.reflected, self.absorbed, strict=True)
        lines = ["omega = {:.6g}: reflected {:.6g}, absorbed {:.6g}".format(*row) for row in rows]
        return "\n  ".join([f"Spectrum of (l, m) = {self.mode}", *at_most(12, lines)])


def spectrum(result: Result, frequencies: ArrayLike, mode: tuple[int, int] | None = None) -> Spectrum:
    """The shares of a wave's energy that a black hole reflects and absorbs, and their complex amplitudes.

    Args:
        result: an evolution on a black hole.
        frequencies: values of omega, for a potential exp(-i omega t). Their sign matters on a spinning hole.
        mode: (l, m); by default that in which most energy comes in.
    """
    waves = {way: unsampled(result, way) for way in ("absorbed", "ingoing", "outgoing")}
    omega, modes = np.atleast_1d(frequencies), [*map(tuple, result.modes.tolist())]
    if omega.ndim != 1 or not omega.size or omega.dtype.kind not in "iuf" or not np.isfinite(omega).all():
        raise InputError("the frequencies must be a list of finite numbers")
    if (chosen := integers("mode", mode or modes[waves["ingoing"].energy.argmax()])) not in modes:
        raise InputError(f"this result has no mode (l, m) = {chosen}; it has {str(modes)[1:-1]:.200}")
    parts = {way: _parts(wave, chosen, omega, -np.inf) for way, wave in waves.items()}
    sizes, errors = ({way: np.hypot(*abs(part[i])) for way, part in parts.items()} for i in (0, 1))
    until = waves["outgoing"].records[0].edges[-1]  # what comes in later is missing from all that leaves
    unseen = np.hypot(*abs(_parts(waves["ingoing"], chosen, omega, until)[0]))
    errors = {way: own + unseen * (way != "ingoing") for way, own in errors.items()}
    known = np.where((sizes["ingoing"] > _ENOUGH * sum(errors.values())) & (omega != 0), 1, np.nan)
    given, rate, shares, estimates = known * sizes["ingoing"], known * omega, {}, {}
    for name, way in ("reflected", "outgoing"), ("absorbed", "absorbed"):
        ratio, weight = sizes[way] / given, 1 - chosen[1] * waves[way].turning / rate
        off = (errors[way] + ratio * errors["ingoing"]) / given
        shares[name], estimates[name] = weight * ratio**2, abs(weight) * off * (2 * ratio + off)
    amplitudes = {way: part[0] * (1j * (1 / rate)) for way, part in parts.items()}
    error = SimpleNamespace(**estimates, amplitudes={way: errors[way] / abs(rate) for way in waves})
    return Spectrum(omega, chosen, **shares, error=error, amplitudes=amplitudes)


def _parts(wave: Waveform, mode: tuple[int, ...], omega: Real, since: float) -> tuple[Complex, Real]:
    """(2, F): the transforms of the potential's rate and of its conjugate, in the mode; and their errors."""
    (l, m), record = mode, next(one for one in wave.records if mode in one.modes)
    sides, rows = np.nonzero(np.array([[m], [-m]]) == record.m)
    degrees, rate = np.array(record.modes)[rows, 0], record.series[rows, -2]
    rate.values[sides == 1] = wave.field.mirror(m) * rate.values[sides == 1].conj()  # its own copy
    values, errors = _transform(rate, record.errors[rows, -2], wave.unit * omega, since)
    # The harmonics of the other spin weight are the mirror images in the equator.
    flipped = (degrees - l) * (sides == (wave.direction == "outgoing"))
    weights = spheroidal(wave.field, wave.spin, l, m, wave.mass * omega, degrees) * (-1.0) ** flipped[:, None]
    phases, sums = wave.field.signs[-2] * np.exp(1j * omega * wave.origin), wave.unit * np.eye(2)[:, sides]
    return phases * (sums @ (weights * values)), sums @ (abs(weights) * errors)


def _transform(rate: Piecewise, errors: Real, omega: Real, since: float) -> tuple[Complex, Real]:
    """(M, F): the integral of rate exp(i omega t) since a time, and what its errors and its end may cost.

    Beyond its end the rate is continued as an exponential: that is exact for one ringing mode, and leaves
    little of a power's tail. Continuing it from a tenth of the wave's time earlier shows how much.
    The ingoing wave has no end.
    """
    sizes, edges = np.abs(rate.values).max(axis=-1), rate.edges[np.isfinite(rate.edges)]
    strongest = min(rate.pieces.middles[sizes.max(axis=0).argmax()], edges[-2])
    ends = edges[-1] - np.array([0.1, 0]) * (edges[-1] - strongest) * np.isfinite(rate.edges[-1])
    last, slope = rate(ends)[..., None], rate.derivative()(ends)[..., None]
    beyond = -last * (last / (slope + 1j * omega * last + 1e-300)) * np.exp(1j * np.outer(ends, omega))
    whole, late = (rate.fourier(omega, [min(since, ends[1]), ends[0]]) + beyond[:, 1:]).swapaxes(0, 1)
    # Against exp(i omega t), a polynomial on a long piece adds up to no more than a few of its periods.
    lengths = np.minimum(np.diff(rate.edges)[:, None], len(rate.basis) / np.maximum(abs(omega), 1e-300))
    return whole, (errors + 1e-15 * sizes) @ lengths + 10 * abs(late - beyond[:, 0])
