"""Physical waveforms: a field's radiation and its energy. None depends on the gauge.

For gravity, with G = c = 1, the tetrad (d_T +- d_R)/sqrt(2), and the sign that gives a mass Psi_2 = -M/R^3,

    R Psi_4 = -d(news)/du,   news = d(strain)/du,   strain = R (h_+ - i h_x)   on future scri,
    R Psi_0 = -d(news)/dv,   news = d(strain)/dv,   strain = R (h_+ + i h_x)   on past scri.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from itertools import chain
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Integer, Real
from spin2.errors import InputError
from spin2.field import Field
from spin2.kerr import teukolsky
from spin2.numerics.piecewise import Piecewise
from spin2.records import Radiation
from spin2.waveforms import totals

_LISTED = 12  # modes, when a waveform is printed
_MOST_DIGITS = 10  # that are printed


@dataclass(frozen=True, repr=False)
class Waveform:
    """The radiation of M modes through one scri or the horizon, at n times that follow the wave.

    Each of its `quantities` is an attribute too. Those of gravity are `weyl`, which is R Psi_4 if it is
    outgoing, R Psi_0 if it is ingoing, and -d(news)/dv on a horizon; the `news`, which is the time derivative
    of the strain; and `strain`, R times the strain. Their modes multiply harmonics of spin weight -2 if
    outgoing, and otherwise +2.

    Attributes:
        field: the field that radiates.
        direction: "outgoing", "ingoing" or "absorbed".
        modes: (M, 2), l and m.
        time: (n), ascending and uneven: u = T - R if it is outgoing, and otherwise v = T + R.
        records: the polynomials that are sampled, for each block.
        origin: your time is `origin + unit * T`, for their time T.
        unit: see `origin`.
        notes: what to know before quoting these numbers.
        verdict: "NOT CONVERGED" or "UNDER-RESOLVED" if the run was, and otherwise empty.
        sources: digests of the files that the run read, which no export replaces.
        stored: (M, quantities, n), the values at `time` if a result holds those themselves.
        mass: that of the black hole, if there is one.
        spin: its a/M.
    """

    field: Field
    direction: str
    modes: Integer
    time: Real
    records: Sequence[Radiation]
    origin: float
    unit: float
    notes: tuple[str, ...] = ()
    verdict: str = ""
    sources: tuple[str, ...] = ()
    stored: Complex | None = None
    mass: float = 1.0
    spin: float = 0.0

    def __getattr__(self, name: str) -> Complex:
        known = "field" in vars(self) and name in self.field.quantities
        return self.quantities[name] if known else object.__getattribute__(self, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.field.quantities]

    def by_mode(self, of_record: Callable[[Radiation], Complex]) -> Complex:
        """(M, ...), from a function that gives the rows of one record.

        Args:
            of_record: that function.
        """
        rows = {mode: row for row, mode in enumerate(chain(*(record.modes for record in self.records)))}
        order = [rows[l, m] for l, m in self.modes.tolist()]
        return np.concatenate([of_record(record) for record in self.records])[order]

    @property
    def _own_time(self) -> Real:
        return (self.time - self.origin) / self.unit

    def _named(self, values: Complex) -> dict[str, Complex]:
        return {name: self.scales[j] * values[:, j] for j, name in enumerate(self.field.quantities)}

    @property
    def scales(self) -> Real:
        """Each quantity over that of the records. The potential scales with the unit, as lengths do."""
        return self.unit ** np.arange(1.0 - self.field.order, 2)

    @cached_property
    def quantities(self) -> dict[str, Complex]:
        """By name, each (M, n)."""
        values = self.by_mode(lambda x: x.at(self._own_time)) if self.stored is None else self.stored
        return self._named(values)

    @cached_property
    def turning(self) -> float:
        """The angular velocity Omega of the horizon that it crosses; zero on scri."""
        if self.direction != "absorbed" or not self.spin:
            return 0.0
        return teukolsky(self.field, self.spin, 0, np.array([self.field.l_min])).omega / self.mass

    def _fluxes(self, record: Radiation) -> Piecewise:
        return totals.fluxes(record, self.field.signs[-2], self.unit * self.turning)

    @property
    def power(self) -> Real:
        """(M, n); for gravity abs(news)^2 / 16 pi, plus Re(conj(i m Omega h) news) on a spinning horizon."""
        rate, potential = (self.quantities[name] for name in self.field.quantities[-2:])
        swirl = self.field.signs[-2] * self.modes[:, 1:] * (potential.conj() * rate).imag
        return self.field.flux * (np.abs(rate) ** 2 + (self.turning * swirl if self.turning else 0))

    @cached_property
    def radiated(self) -> Real:
        """(M, n), the energy that has crossed by each time."""
        so_far = self.by_mode(lambda record: self._fluxes(record)[:, 0].integral()(self._own_time))
        return self.unit * self.field.flux * (so_far + self.by_mode(totals.beyond_the_ends)[:, :1])

    @cached_property
    def _totals(self) -> Real:
        return self.field.flux * self.by_mode(lambda record: self._fluxes(record).totals().sum(axis=-1)).T

    @cached_property
    def energy(self) -> Real:
        """(M), all of it; inf where it diverges, and NaN where the result cannot tell."""
        return self.unit * (self._totals[0] + self.by_mode(totals.beyond_the_ends).sum(axis=1))

    @property
    def angular_momentum(self) -> Real:
        """(M), about the axis: m / omega times the energy at each frequency. NaN unless that is finite."""
        return np.where(np.isfinite(self.energy), self.unit**2 * self._totals[1], np.nan)

    @cached_property
    def memory(self) -> Complex:
        """(M), the strain at the end less that at the start; NaN at a singular end."""
        return self.unit * self.by_mode(totals.memory)

    @cached_property
    def error(self) -> SimpleNamespace:
        """Absolute estimates: `error.strain`, and so each quantity, `energy`, `angular_momentum`, `memory`.

        They include a table's own error, and are NaN where none was made.
        """
        errors = self.by_mode(lambda x: totals.errors(x)[..., x.series.pieces.locate(self._own_time)[0]])
        energy, spin, memory = self.by_mode(lambda x: totals.total_errors(x, self.unit * self.turning)).T
        flux, named = self.unit * self.field.flux, self._named(errors) | {"memory": self.unit * memory}
        return SimpleNamespace(**named, energy=flux * energy, angular_momentum=self.unit * flux * spin)

    @property
    def span(self) -> Real:
        """The first and the last time that the result covers."""
        return self.origin + self.unit * self.records[0].edges[[0, -1]]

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
        (first, last), slack = self.span, 1e-14 * np.abs(times).max()
        low, high = times.min(), times.max()
        if low < first - slack or high > last + slack:
            raise InputError(f"times: the result covers {first:.9g} to {last:.9g}, not {low:g} to {high:g}")
        return replace(self, time=times.astype(float), stored=None)

    def __repr__(self) -> str:
        modes = [f"l = {l}, m = {m}: {energy}" for l, m, energy, *_ in _strongest(self)]
        return "\n  ".join([_headline(self), *(modes if len(self.modes) > 1 else ()), *_remarks(self)])

    def _repr_html_(self) -> str:
        heads = "l", "m", "energy", f"largest |{self.field.potential}|", f"at {self.time_name}"
        rows = [heads, *_strongest(self)]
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


def _headline(wave: Waveform) -> str:
    return f"{wave.direction} energy: {quoted(wave.energy.sum(), wave.error.energy.sum())}"


def _strongest(wave: Waveform) -> list[tuple[object, ...]]:
    """Of the modes with most energy: l, m, the energy, and the size and time of the largest potential."""
    sizes = np.abs(wave.quantities[wave.field.potential])
    energies, times = [*map(quoted, wave.energy, wave.error.energy)], wave.time[sizes.argmax(axis=1)]
    return [(*wave.modes[i], energies[i], f"{sizes[i].max():.3g}", f"{times[i]:.6g}") for i in _listed(wave)]


def _listed(wave: Waveform) -> Integer:
    """A spinning hole adds many modes, in which nothing comes in."""
    rows = np.sort(np.argsort(-abs(wave.energy), kind="stable")[:_LISTED])
    return rows[wave.energy[rows] != 0] if wave.spin else rows


def _remarks(wave: Waveform) -> list[str]:
    unlisted = [f"and {rest} weaker modes"] if (rest := len(wave.modes) - len(_listed(wave))) else []
    only = "" if len(wave.modes) > 1 else "l = {}, m = {} at ".format(*wave.modes[0])
    span = f"{only}{len(wave.time)} times, from {wave.time_name} = {wave.time[0]:.6g} to {wave.time[-1]:.6g}"
    return [*unlisted, span, *(f"note: {note}" for note in wave.notes)]
