"""A table or figure of the paper as we recompute it, and a number of ours beside the printed one."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spin2.plots.style import Page

AGREES, EXPLAINED, DIFFERS = "agrees", "differs, for a known reason", "DIFFERS"


@dataclass(frozen=True)
class Comparison:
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
    caption: str
    figure: Figure | None = None
    comparisons: Sequence[Comparison] = ()
    measured: Sequence[tuple[str, str]] = ()  # names and values of what the paper prints no number for


def to_last_digit(name: str, printed: str, ours: float, remark: str = "") -> Comparison:
    """Agreement within one unit of the last printed digit, or within rounding where that is finer."""
    decimals = -int(Decimal(printed).as_tuple().exponent)
    agrees = abs(ours - float(printed)) <= max(10.0**-decimals, 1e-15 * abs(ours))
    return Comparison(name, printed, f"{ours:.{min(decimals + 1, 17)}f}", bool(agrees), remark)


def row_of_panels(count: int, width: float = 3.5, height: float = 2.9) -> tuple[Figure, list[Axes]]:
    figure = Page(figsize=(count * width, height))
    return figure, list(figure.subplots(1, count, squeeze=False)[0])
