"""A table or figure of the paper as we recompute it, and a number of ours beside the printed one."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spin2.plots.style import Page, panels

AGREES, EXPLAINED, DIFFERS = "agrees", "differs, for a known reason", "DIFFERS"


@dataclass(frozen=True)
class Comparison:
    """A printed number beside ours. A remark may be given only where it is shown to explain a difference."""

    name: str
    printed: str
    ours: str
    agrees: bool
    remark: str = ""  # why the two are known to differ

    @property
    def verdict(self) -> str:
        return AGREES if self.agrees else EXPLAINED if self.remark else DIFFERS


@dataclass(frozen=True)
class Item:
    """One table or figure, with the numbers that go with it."""

    caption: str
    figure: Figure | None = None
    comparisons: Sequence[Comparison] = ()
    measured: Sequence[tuple[str, str]] = ()  # names and values of what the paper prints no number for


def to_last_digit(name: str, printed: str, ours: float, corrected: str = "", reason: str = "") -> Comparison:
    """Agreement within one unit of the last printed digit, or within rounding where that is finer.

    The `reason` of a misprint explains a difference only if ours agrees, in the same way, with the
    `corrected` value, which is known without our computation.
    """
    explained = corrected and _within_last_digit(corrected, ours)
    remark = f"{reason}; it should be {corrected}" if explained else ""
    shown = f"{ours:.{min(_decimals(printed) + 1, 17)}f}"
    return Comparison(name, printed, shown, _within_last_digit(printed, ours), remark)


def _decimals(digits: str) -> int:
    return -int(Decimal(digits).as_tuple().exponent)


def _within_last_digit(digits: str, ours: float) -> bool:
    return bool(abs(ours - float(digits)) <= max(10.0 ** -_decimals(digits), 1e-15 * abs(ours)))


def row_of_panels(count: int, width: float = 3.5, height: float = 2.9) -> tuple[Figure, list[Axes]]:
    """The width and height are those of each panel, in inches."""
    figure = Page(figsize=(count * width, height))
    return figure, panels(figure, count)
