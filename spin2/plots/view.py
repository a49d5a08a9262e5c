"""What a figure is to show: its subject, and the user's choices, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.derive.background import Spacetime
from spin2.errors import InputError
from spin2.evolve.block import partners
from spin2.field import Field
from spin2.gauge_files import as_gauge
from spin2.records import Result

PARTS: dict[str, Any] = {"real": (np.real, "Re {}"), "imag": (np.imag, "Im {}"), "abs": (np.abs, "|{}|")}


def finite(values: ArrayLike) -> Any:
    """NaN, which is drawn as a gap, for all that is not finite."""
    return np.where(np.isfinite(values), values, np.nan)


def largest(values: Any, axis: int | tuple[int, ...] | None = None) -> Any:
    """The largest size that is finite, or zero."""
    return np.abs(values).max(axis, initial=0, where=np.isfinite(values))


def place_of(result: Result, row: int) -> tuple[int, int]:
    """A mode's l, and its place among the modes of that l."""
    return (l := int(result.modes[row, 0])), int((result.modes[:row, 0] == l).sum())


def is_complex(values: Complex) -> bool:
    """Whether the imaginary part is more than rounding."""
    return bool(largest(values.imag) > 1e-9 * largest(values))


@dataclass(frozen=True)
class View:
    """The arguments of `spin2.plot` that say what is drawn. None leaves the choice to the figure."""

    subject: Result | Spacetime | None
    mode: tuple[int, ...] | None = None
    components: tuple[int, ...] | None = None
    part: str | None = None
    several: Mapping[str, Result] | None = None  # to be overlaid, by name; the first is the subject

    @property
    def result(self) -> Result:
        assert isinstance(self.subject, Result)  # the table of kinds sees to that
        return self.subject

    @property
    def gauge(self) -> Any:
        """A gauge, unless the table of kinds asks for a black hole."""
        return getattr(self.subject, "gauge", self.subject or as_gauge("full-diagonal"))

    @property
    def field(self) -> Field:
        return self.result.field

    @property
    def settings(self) -> Mapping[str, Any]:
        return self.result.attributes.get("settings", {})

    @cached_property
    def row(self) -> int:
        """That of the mode; by default of the one with the largest data."""
        if self.mode is None:
            return int(largest(self.result.scri_minus.psi, (1, 2)).argmax())
        if self.mode not in (modes := [tuple(pair) for pair in self.result.modes.tolist()]):
            held = ", ".join(map(str, modes[:12])) + ", ..." * (len(modes) > 12)
            raise InputError(f"this result has no mode (l, m) = {self.mode}; it has {held}")
        return modes.index(self.mode)

    @property
    def pair(self) -> list[int]:
        """The rows of the mode and of its partner, between which a wall or a hole shares a wave."""
        return list(dict.fromkeys([self.row, int(partners(self.result.modes)[self.row])]))

    @property
    def reflected(self) -> bool:
        """Whether a wall exchanges the mode with another."""
        return self.settings.get("boundary") == "reflect" and len(self.pair) > 1

    @cached_property
    def echo(self) -> int:
        """The row that is shown as outgoing: by default the one in which most of the wave leaves."""
        if self.mode or self.components or not (self.reflected and self.result.scri_plus):
            return self.row
        return self.pair[largest(self.result.scri_plus.psi[self.pair], (1, 2)).argmax()]

    def each(self, row: int) -> dict[str, "View"]:
        """The views of the results that are overlaid, all of the mode in this row of the first."""
        mode = tuple(self.result.modes[row].tolist())
        return {name: replace(self, subject=one, mode=mode) for name, one in (self.several or {}).items()}

    def take_part(self, values: Complex) -> tuple[Real, str]:
        """The part to draw, by default Re unless Im is twice as large, and the pattern of its name."""
        if self.part is None and not is_complex(values):
            return finite(values.real), "{}"
        imaginary = largest(values.imag) > 2 * largest(values.real)
        function, name = PARTS[self.part or ("imag" if imaginary else "real")]
        return finite(function(values)), name
