"""Errors at rising resolution and their orders, of one run or of a scan's: as text, LaTeX and a figure."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from spin2.arrays import Real
from spin2.evolve.methods import METHODS
from spin2.latex import escape, prose
from spin2.values import choice

SAME = "A dash above the last row: the next run gave the very same fields, as when it takes the same mesh."
Row = list[str]


@dataclass(frozen=True, repr=False)
class Convergence:
    """Errors at each resolution, the largest over the modes. NaN stands where there is no value.

    It prints as a table, and `format(convergence, "latex")` gives that for a paper.

    Attributes:
        method: that of the runs.
        resolutions: their points, or their tolerances.
        exact: whether a run is compared with the exact solution, or with the next finer run.
        errors: by name, those of the components on future scri (on the slices, for a Cauchy run), and
            the sizes of the constraints.
        estimates: each run's own estimate of its error, where a tolerance was refined.
        notes: where fd stepped a substitute gauge, at which resolutions and why.
    """

    method: str
    resolutions: Real
    exact: bool
    errors: Mapping[str, Real]
    estimates: Real | None = None
    notes: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """The key that was refined: "points" or "tolerance"."""
        return next(method.resolution for method in METHODS if method.name == self.method)

    @property
    def orders(self) -> dict[str, Real]:
        """The power of the spacing, or of the tolerance, by which each error fell from the one before."""
        step = np.diff(np.log(1 / (self.resolutions - 1) if self.key == "points" else self.resolutions))
        logarithms = {name: np.log(np.where(error > 0, error, np.nan)) for name, error in self.errors.items()}
        return {name: np.append(np.nan, np.diff(logarithm) / step) for name, logarithm in logarithms.items()}

    def figure(self) -> Any:
        """A Matplotlib figure of the errors, with their last orders and a reference slope."""
        return Comparison({"": self}).figure()

    def __format__(self, style: str = "") -> str:
        return format(Comparison({"": self}), style)

    __repr__ = __format__


class Comparison(dict[str, Convergence]):
    """A `Convergence` for each run of a scan, under its values, as "a = 1". They print as one table."""

    def figure(self) -> Any:
        """A Matplotlib figure of the errors of the first and the last component, with a line for each run."""
        from spin2.plots.convergence import convergence_figure

        return convergence_figure(self)

    def __format__(self, style: str = "") -> str:
        style, (first, *_) = choice(("text", "latex"), "the format", style or "text"), self.values()
        reference = "the exact solution" if first.exact else "the next finer run"
        place = "the slices" if first.method == "cauchy" else "future scri"
        constraints = [name for name in first.errors if name.startswith("Q_")]
        components = [name for name in first.errors if name not in constraints]
        words, table = (_paragraph, _tabular) if style == "latex" else (str, _aligned)
        lines = [words(f"Error on {place} against {reference}, relative to the largest value (and order)")]
        lines += table([*self._rows(components, first.estimates is not None)])
        if any(np.isnan(one.errors[components[-1]][:-1]).any() for one in self.values()):
            lines.append(words(SAME))
        if constraints:
            lines += ["", words("Constraints on the slices, rms relative to that of the fields (and order)")]
            lines += table([*self._rows(constraints, False)])
        notes = (f"{name}: " * bool(name) + note for name, one in self.items() for note in one.notes)
        return "\n".join([*lines, *map(words, notes)])

    __repr__ = __format__

    def _rows(self, names: list[str], estimates: bool) -> Iterator[Row]:
        start = int("" in self)  # a lone run needs no column for its name
        yield ["", next(iter(self.values())).key, *names, *["estimate"] * estimates][start:]
        for name, one in self.items():
            for i, x in enumerate(one.resolutions):
                cells = [_cell(one.errors[key][i], one.orders[key][i]) for key in names]
                cells += [_cell(one.estimates[i], np.nan)] if estimates and one.estimates is not None else []
                yield [name * (i == 0), f"{x:{'d' if one.key == 'points' else '.1e'}}", *cells][start:]


def _cell(error: float, order: float) -> str:
    return "-" if np.isnan(error) else f"{error:.2e}" + ("" if np.isnan(order) else f" ({order:z.2f})")


def _aligned(rows: list[Row]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _paragraph(text: str) -> str:
    return f"\\noindent {prose(text)}\\par"


def _tabular(rows: list[Row]) -> list[str]:
    """A user's values are escaped, and our own numbers set as mathematics."""

    def cell(text: str) -> str:
        number = re.fullmatch(r"([\d.]+)e([-+]\d+)( \(.*\))?", text)
        return rf"${number[1]} \times 10^{{{int(number[2])}}}\,{number[3] or ''}$" if number else escape(text)

    head, *body = (" & ".join(map(cell if i else prose, row)) + r" \\" for i, row in enumerate(rows))
    lines = [r"\hline", head, r"\hline", *body, r"\hline"]
    return [rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}", *lines, r"\end{tabular}", ""]
