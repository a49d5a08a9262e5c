"""The look that all figures share, and how they are saved."""

import io
import os
import re
from collections.abc import Iterator
from itertools import chain, cycle
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.patheffects import withStroke

from spin2.errors import InputError
from spin2.outputs import Kind, check_output, marked
from spin2.replacing import replacing

Name = str | os.PathLike[str]

COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00")  # Okabe and Ito's, for psi_0 .. psi_4
INK, GREY, RED, PALE = "#1a1a1a", "#8c8c8c", "#C1272D", "#eef3f8"
WAYS = {"ingoing": COLOURS[0], "outgoing": COLOURS[4], "absorbed": COLOURS[2]}
SCRI = {-1: r"$\mathscr{I}^{\!-}$", 1: r"$\mathscr{I}^{\!+}$"}

MAKER = "spin2, with Matplotlib"
# Without dates, the same figure gives the same bytes.
METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": MAKER},
    "pdf": {"Creator": MAKER, "CreationDate": None},
    "svg": {"Creator": MAKER, "Date": None},
}

# A decorator, which leaves matplotlib's settings as they were.
styled = matplotlib.style.context(Path(__file__).with_name("spin2.mplstyle"))


class Page(Figure):
    """A figure that a notebook shows, although pyplot has never heard of it."""

    @styled
    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png", dpi=110)
        return image.getvalue()


def overlaid() -> Iterator[dict[str, Any]]:
    """Styles for lines that may coincide, without end."""
    dashes = cycle(["-", "--", "-.", ":"])
    return ({"color": colour, "linestyle": next(dashes)} for colour in cycle(COLOURS))


def panels(figure: FigureBase, columns: int = 1, rows: int = 1, **options: Any) -> list[Axes]:
    """Row by row."""
    return list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def label(axes: Axes, words: str, place: Any, offset: tuple[float, float] = (0, 0), **options: Any) -> None:
    """Words centred at `offset`, in points, from a place. They stay legible across lines."""
    halo = withStroke(linewidth=2.5, foreground="white")
    style: dict[str, Any] = {"ha": "center", "va": "center", "path_effects": [halo]} | options
    axes.annotate(words, place, offset, textcoords="offset points", **style)


def legend_beside(figure: Figure, place: Any, **options: Any) -> None:
    """One for the whole figure, which names each labelled line once."""
    pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    keys = {name: key for key, name in chain(*pairs)}
    figure.legend(keys.values(), keys, loc=place, **options)


def legend_above(axes: Axes) -> None:
    """In one row, above the axes, where it can hide nothing: the axis's multiplier ends where it begins."""
    axes.yaxis.get_offset_text().set(horizontalalignment="right", x=-0.02)
    if columns := len(axes.get_legend_handles_labels()[1]):
        axes.legend(loc=(0.0, 1.0), ncols=columns, handlelength=1.0, columnspacing=0.7)


def plain(text: object) -> str:
    """Text that matplotlib prints as it stands, and does not read as mathematics."""
    return str(text).replace("$", r"\$")


def symbol(name: str) -> str:
    """A name such as psi_4, Q_1 or d_u Q as mathematics, and any other as text."""
    known = re.fullmatch(r"p[hs]i_\d|(d_u )?Q(_\d)?", name)
    return "$" + re.sub("^p", r"\\p", name.replace("d_", "partial_")) + "$" if known else plain(name)


def mode_name(mode: Any) -> str:
    """As "(2, −2)"."""
    return "({}, {})".format(*mode).replace("-", "−")


def magnified(name: str, power: int) -> str:
    """The name, after the power of ten by which it is drawn."""
    return rf"${10**power}\,${name}" if power else name


def rounded(value: float, scale: float) -> str:
    """For a label outside math mode: to two digits of the scale, however far the value lies from zero."""
    return f"{np.round(value, 1 - int(np.floor(np.log10(scale)))) + 0.0:.15g}".replace("-", "−")


def check_figure(path: Name, overwrite: bool = False) -> str:
    """The format that a figure's name asks for, if it may be written. Ask before the work is done."""
    if (ending := Path(path).suffix.lower().removeprefix(".")) not in METADATA:
        raise InputError(f"a figure's name must end in .png, .pdf or .svg, and {path} does not")
    check_output(path, Kind("a figure", marked(MAKER.encode())), overwrite)
    return ending


@styled
def save_figure(figure: Figure, path: Name, dpi: float = 200, overwrite: bool = False) -> None:
    """Write PNG, PDF or SVG, as the name says."""
    ending = check_figure(path, overwrite)
    with replacing(path) as draft:
        figure.savefig(draft, format=ending, dpi=dpi, metadata=METADATA[ending])
