"""The look that all figures share, and how they are saved."""

import io
import os
import re
import textwrap
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from spin2.errors import InputError
from spin2.outputs import Kind, check_output, marked
from spin2.replacing import replacing

COLUMN, PAGE = 3.4, 7.0  # a journal's widths, in inches
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00")  # Okabe and Ito's, for psi_0 .. psi_4
INK, GREY = "#1a1a1a", "#8c8c8c"
HALO = [withStroke(linewidth=2.5, foreground="white")]  # for words that cross lines
SCRI = {-1: r"$\mathscr{I}^{\!-}$", 1: r"$\mathscr{I}^{\!+}$"}

MAKER = "spin2, with Matplotlib"
FIGURE = Kind("a figure", marked(MAKER.encode()))
# Without dates, the same figure gives the same bytes.
METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": MAKER},
    "pdf": {"Creator": MAKER, "CreationDate": None},
    "svg": {"Creator": MAKER, "Date": None},
}

STYLE: dict[Any, Any] = {
    "text.usetex": False,  # a gauge's formulas must never reach LaTeX
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.handlelength": 1.5,
    "legend.columnspacing": 1.2,
    "figure.titlesize": 10,
    "figure.constrained_layout.use": True,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "spin2",
    **{f"{axis}tick.{key}": 0.6 for axis in "xy" for key in ("major.width", "minor.width")},
    **{f"{axis}tick.labelsize": 9 for axis in "xy"},
}

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def styled(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Run a function in our style, and leave matplotlib's settings as they were."""

    @wraps(function)
    def wrapped(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        with matplotlib.rc_context(STYLE):
            return function(*arguments, **options)

    return wrapped


class Page(Figure):
    """A figure that a notebook shows, although pyplot has never heard of it."""

    @styled
    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png", dpi=110)
        return image.getvalue()


def set_title(figure: Figure, text: str) -> None:
    """A title that may hold a user's words, and so is never read as mathematics."""
    figure.suptitle(textwrap.fill(text, int(15 * figure.get_figwidth())), parse_math=False)


def legend_above(axes: Axes) -> None:
    """In one row, above the axes, where it can hide nothing: the axis's multiplier ends where it begins."""
    axes.yaxis.get_offset_text().set(horizontalalignment="right", x=-0.02)
    spacing = {"handlelength": 1.0, "handletextpad": 0.3, "columnspacing": 0.7, "borderaxespad": 0.0}
    columns = len(axes.get_legend_handles_labels()[1])
    axes.legend(loc="lower left", bbox_to_anchor=(0.0, 1.0), ncols=columns, fontsize=8.5, **spacing)


def plain(text: object) -> str:
    """Text that matplotlib prints as it stands, and does not read as mathematics."""
    return str(text).replace("$", r"\$")


def symbol(name: str) -> str:
    """A name such as psi_4 or Q_1 as mathematics, and any other as plain text."""
    if parts := re.fullmatch(r"(psi|Q)_?(\d)", name):
        return rf"$\psi_{parts[2]}$" if parts[1] == "psi" else f"$Q_{parts[2]}$"
    return plain(name)


def check_figure(path: str | os.PathLike[str], overwrite: bool = False) -> str:
    """The format that a figure's name asks for, if it may be written. Ask before the work is done."""
    if (ending := Path(path).suffix.lower().removeprefix(".")) not in METADATA:
        raise InputError(f"a figure's name must end in .png, .pdf or .svg, and {path} does not")
    check_output(path, FIGURE, overwrite)
    return ending


figure_format = check_figure


@styled
def save_figure(
    figure: Figure, path: str | os.PathLike[str], dpi: float = 200, overwrite: bool = False
) -> None:
    """Write PNG, PDF or SVG, as the name says."""
    ending = check_figure(path, overwrite)
    with replacing(path) as draft:
        figure.savefig(draft, format=ending, dpi=dpi, metadata=METADATA[ending])
