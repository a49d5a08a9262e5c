"""An ingoing wave in the user's advanced time v.

Its rows are the derivatives of the potential, from the field's `order` down; the potential, which for gravity
is the strain; and its integrals from the far past. Along past scri each is a multiple of one component.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.field import Field
from spin2.formula.arithmetic import WIDE
from spin2.signals import Signal

Lines = Sequence[str]


@dataclass(frozen=True)
class Shaping:
    """The keys that go with a wave, in its own time."""

    field: Field
    row: int  # that which is given
    support: tuple[float, float] = (-np.inf, np.inf)
    taper: tuple[float, float] = (0.0, 0.0)  # the window's length at the start and at the end
    correct: int | None = None  # so many rows after the first are to be made zero after the wave
    within: tuple[float, float] | None = None  # by a change between these times

    @property
    def is_potential(self) -> bool:
        """Whether that is what is given. It may rest at any level."""
        return self.row == self.field.order

    @property
    def name(self) -> str:
        """Of the quantity that is given."""
        return self.field.titles[self.row]


@dataclass(frozen=True, eq=False)
class History:
    """The rows at all times: zero before `start`, a sum of parts up to `end`, and free of force from then."""

    parts: tuple[Callable[[Real, Any], Complex], ...]  # each takes v and an origin, as this does
    start: float
    end: float
    final: Complex  # at `end`; zeros are exact
    amplitude: complex = 1.0  # of the parts

    def __call__(self, v: ArrayLike, origin: Any = 0.0) -> Complex:
        """(rows, *v.shape), at the times origin + v. That sum would cost a GPS time its digits."""
        times, origin = np.asarray(v, WIDE).ravel(), WIDE(origin)
        values = np.zeros((len(self.final), times.size), complex)
        after = times >= self.end - origin
        if (inside := (times >= self.start - origin) & ~after).any():
            values[:, inside] = self.amplitude * sum(part(times[inside], origin) for part in self.parts)
        elapsed = (times[after] - (self.end - origin)).astype(float)
        for row in np.flatnonzero(self.final):  # each row is the integral of the one before
            term = np.full(elapsed.shape, self.final[row])
            for power, later in enumerate(values[row:], 1):
                later[after] += term
                with np.errstate(invalid="ignore"):
                    term = term * elapsed / power
        values[:, np.isnan(times)] = np.nan
        return values.reshape(len(values), *np.shape(v))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Wave(Signal):
    """A signal whose coordinate is v, and whose fields are the rows.

    Each of the field's quantities is an attribute and a function of v, as in `wave.strain(v)`. All are zero
    before the first edge. After the last, the potential rests at `memory`.
    """

    fields: History
    field: Field
    span: tuple[float, float] = (-1.0, 1.0)  # outside, only its tails lie
    source: tuple[str, ...] = ()  # how what was given was taken: a run says this too, not only the report
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, rows: History, field: Field, errors: Real, breaks: Sequence[Any], warnings: Lines) -> "Wave":
        """In no mode yet."""
        error, places = tuple(errors.tolist()), tuple(map(float, breaks))
        return cls(0, fields=rows, field=field, error=error, breaks=places, warnings=tuple(warnings))

    def as_mode(self, l: int, m: int, factor: complex) -> "Wave":
        """The same wave in this mode, times a factor."""
        final, amplitude = factor * self.fields.final, factor * self.fields.amplitude
        return replace(self, l=l, m=m, fields=replace(self.fields, final=final, amplitude=amplitude))

    def remarked(self, notes: Lines, warnings: Lines) -> "Wave":
        """The same wave, with more lines for its report."""
        return replace(self, notes=(*self.notes, *notes), warnings=(*self.warnings, *warnings))

    @property
    def memory(self) -> complex:
        return complex(self.fields.final[self.field.order] + 0)

    def radiation(self, v: ArrayLike) -> Complex:
        """(quantities, *v.shape), with the signs of `spin2.waveform`."""
        return (self(v)[: len(self.field.signs)].T * self.field.signs).T

    def __getattr__(self, name: str) -> Callable[[ArrayLike], Complex]:
        if name == "field" or name not in self.field.quantities:
            raise AttributeError(name)
        return lambda v: self.radiation(v)[self.field.quantities.index(name)]


def no_wave(field: Field, *warnings: str) -> Wave:
    """A wave that is zero at all times."""
    history = History((), -1.0, 1.0, np.zeros(field.size))
    return replace(Wave.of(history, field, np.zeros(field.order + 1), (), warnings), edges=(-1.0, 1.0))
