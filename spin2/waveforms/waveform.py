"""Physical waveforms: the Weyl scalar, the news, the strain and the energy. None depends on the gauge.

With G = c = 1, the tetrad (d_T +- d_R)/sqrt(2), and the sign for which a mass has Psi_2 = -M/R^3,

    R Psi_4 = -d(news)/du,   news = d(strain)/du,   strain = R (h_+ - i h_x)   on future scri,
    R Psi_0 = -d(news)/dv,   news = d(strain)/dv,   strain = R (h_+ + i h_x)   on past scri.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Integer, Real
from spin2.errors import InputError

_LISTED = 12  # modes, when a waveform is printed
_MOST_DIGITS = 10  # that are printed


class Errors(NamedTuple):
    """Estimates of a waveform's absolute errors, in the shapes of its quantities. NaN where none was made."""

    weyl: Real
    news: Real
    strain: Real
    energy: Real
    memory: Real


@dataclass(frozen=True, repr=False)
class Waveform:
    """The radiation of M modes through one scri or the horizon, at n times that follow the wave.

    The modes multiply harmonics of spin weight -2 if it is outgoing, and otherwise +2.

    Attributes:
        direction: "outgoing", "ingoing" or "absorbed".
        modes: (M, 2), l and m.
        time: (n), ascending and uneven: u = T - R if it is outgoing, and otherwise v = T + R.
        weyl: (M, n), R Psi_4 if it is outgoing, R Psi_0 if it is ingoing, and -d(news)/dv on a horizon.
        news: (M, n), the time derivative of the strain.
        strain: (M, n), R times the strain.
        radiated: (M, n), the energy that has crossed by each time.
        energy: (M), all of it; inf where it diverges, and NaN where the result cannot tell.
        memory: (M), the strain at the end less that at the start; NaN at a singular end.
        notes: what to know before quoting these numbers.
        error: estimates of the absolute errors, as `error.weyl`, `error.news`, `error.strain`,
            `error.energy` and `error.memory`. They include a table's own error.
        verdict: "NOT CONVERGED" or "UNDER-RESOLVED" if the run was, and otherwise empty.
    """

    direction: str
    modes: Integer
    time: Real
    weyl: Complex
    news: Complex
    strain: Complex
    radiated: Real
    energy: Real
    memory: Complex
    notes: tuple[str, ...] = ()
    error: Errors | None = None
    verdict: str = ""

    # Not a field, so that `dataclasses.replace` drops it along with the values that it gave.
    _sampler = None  # type: Callable[[Real], Waveform] | None

    @property
    def power(self) -> Real:
        """(M, n), the squared size of the news over 16 pi."""
        return flux(self.news)

    @property
    def time_name(self) -> str:
        """The letter of `time`: "u" or "v"."""
        return "u" if self.direction == "outgoing" else "v"

    def at(self, times: ArrayLike) -> "Waveform":
        """The same waveform at other times, from the solution itself.

        Args:
            times: finite, and not beyond a wall or the end of a run.
        """
        times = np.atleast_1d(times)
        if times.ndim != 1 or not times.size or times.dtype.kind not in "iuf" or not np.isfinite(times).all():
            raise InputError("the times must be a list of finite numbers")
        return (self._sampler or partial(_interpolated, self))(times.astype(float))

    def __repr__(self) -> str:
        modes = [f"l = {l}, m = {m}: {energy}" for l, m, energy, *_ in _strongest(self)]
        lines = [_headline(self), *(modes if len(modes) > 1 else ()), *_remarks(self)]
        return "\n  ".join(lines)

    def _repr_html_(self) -> str:
        rows = [("l", "m", "energy", "largest |strain|", f"at {self.time_name}"), *_strongest(self)]
        table = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
        remarks = "<br>".join(map(escape, _remarks(self)))
        page = f"<p><b>{_headline(self)}</b></p><table>{table}</table><p>{remarks}</p>"
        return page.replace("+-", "&plusmn;")


def quoted(value: float, error: float, most: int = _MOST_DIGITS) -> str:
    """As in "0.024934 +- 3e-06": at `most` the digits that the error leaves. It includes their rounding."""
    if not (np.isfinite(value) and value and 0 < error < np.inf):
        return f"{value:.{min(most, 6)}g}"
    first = np.floor(np.log10(abs(value)))
    digits = int(np.clip(first - np.floor(np.log10(error)) + 1, 2, most))
    return f"{value:#.{digits}g}".rstrip(".") + f" +- {max(error, 10 ** (first - digits + 1) / 2):.0e}"


def _energy_errors(wave: Waveform) -> Real:
    return np.full(len(wave.modes), np.nan) if wave.error is None else wave.error.energy


def _headline(wave: Waveform) -> str:
    return f"{wave.direction} energy: {quoted(wave.energy.sum(), _energy_errors(wave).sum())}"


def _strongest(wave: Waveform) -> list[tuple[object, ...]]:
    """Of the modes with most energy: l, m, the energy, and the size and time of the largest strain."""
    rows, errors = np.sort(np.argsort(-wave.energy, kind="stable")[:_LISTED]), _energy_errors(wave)
    return [
        (
            *wave.modes[i],
            quoted(wave.energy[i], errors[i]),
            f"{size.max():.3g}",
            f"{wave.time[size.argmax()]:.6g}",
        )
        for i, size in zip(rows, np.abs(wave.strain[rows]), strict=True)
    ]


def _remarks(wave: Waveform) -> list[str]:
    unlisted = [f"and {len(wave.modes) - _LISTED} weaker modes"] if len(wave.modes) > _LISTED else []
    only = "" if len(wave.modes) > 1 else "l = {}, m = {} at ".format(*wave.modes[0])
    span = f"{wave.time_name} = {wave.time[0]:.6g} to {wave.time[-1]:.6g}"
    return [
        *unlisted,
        f"{only}{len(wave.time)} times, from {span}",
        *(f"note: {note}" for note in wave.notes),
    ]


def flux(news: Complex) -> Real:
    """The power in a mode, |news|^2 / (16 pi)."""
    return np.abs(news) ** 2 / (16 * np.pi)


def with_sampler(wave: Waveform, sampler: Callable[[Real], Waveform]) -> Waveform:
    """The same object, whose `at` from now on asks the sampler, and does not interpolate."""
    object.__setattr__(wave, "_sampler", sampler)
    return wave


def check_within(times: Real, first: float, last: float) -> None:
    """Refuse times outside this span by more than rounding."""
    slack = 1e-14 * np.abs(times).max()
    if times.min() < first - slack or times.max() > last + slack:
        raise InputError(
            f"times: the result covers {first:.9g} to {last:.9g}, not {times.min():g} to {times.max():g}"
        )


def _interpolated(wave: Waveform, times: Real) -> Waveform:
    """For a waveform that was made or changed by hand, of which the samples are all there is."""
    from scipy.interpolate import make_interp_spline

    check_within(times, *wave.time[[0, -1]])
    weyl, news, strain, radiated = (
        make_interp_spline(wave.time, values, 5, axis=-1, check_finite=False)(times)
        for values in (wave.weyl, wave.news, wave.strain, wave.radiated)
    )
    return replace(wave, time=times, weyl=weyl, news=news, strain=strain, radiated=radiated, error=None)
