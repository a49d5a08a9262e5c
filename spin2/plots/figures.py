"""`spin2.plot`: check what is asked for, draw it and save it."""

import os
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from spin2.derive.background import Spacetime
from spin2.domain import domain_of
from spin2.errors import InputError
from spin2.gauge_files import as_gauge, gauge_names
from spin2.plots.black_hole import PANELS, scattering_figure
from spin2.plots.diagram import gauge_figure
from spin2.plots.layouts import HEIGHTS, partner, result_figure
from spin2.plots.penrose import families_figure, penrose_figure
from spin2.plots.spacetime import PARTS
from spin2.plots.style import check_figure, save_figure, styled
from spin2.records import Result
from spin2.values import integers, number, of_kind

OF_SPACETIME = ("penrose", "families")
KINDS = tuple(dict.fromkeys([*HEIGHTS, "gauge", *OF_SPACETIME, *PANELS]))
DPI = (30, 1200)


@styled
def plot(
    subject: Result | Spacetime | str | None = None,
    output: str | os.PathLike[str] | None = None,
    *,
    kind: str | None = None,
    mode: tuple[int, int] | None = None,
    components: Sequence[int] = (0, 4),
    part: str | None = None,
    title: bool = True,
    dpi: float = 200,
    overwrite: bool = False,
) -> Figure:
    """Draw a result, a gauge or the spacetime itself, and save the figure if there is an `output`.

    Args:
        subject: a result, as from `spin2.load`, or a gauge. The kinds "penrose" and "families" need none.
        output: a .png, .pdf or .svg file.
        kind: "overview", "spacetime", "crossing", "scri" or "waveform" for a result; "gauge", "penrose" or
            "families" for a gauge. A black hole has "overview", "waveform", "spacetime", "ringdown",
            "tails" and "reflection".
        mode: (l, m); by default the one with the largest data, and its echo off a wall.
        components: the k of the psi_k that are drawn over the spacetime.
        part: "real", "imag" or "abs" of these; by default the first, unless the second is far larger.
        title: False leaves the title to a caption.
        dpi: that of a PNG, and of the colours in a PDF or SVG.
        overwrite: replace any file, and not only a figure that spin2 wrote.

    Returns:
        The Matplotlib figure, to change further.
    """
    if subject is not None or kind not in OF_SPACETIME:
        of_kind(
            "what is plotted", subject, Result | Spacetime | str, "a result, as from spin2.load, or a gauge"
        )
    if isinstance(subject, str) and os.path.isfile(subject) and subject not in gauge_names():
        raise InputError(f"{subject} is a file: plot what spin2.load gives")
    components = integers("components", components)
    _check_choices(kind, components, part, number("dpi", dpi))
    if output is not None:
        check_figure(output, overwrite)
    if subject is None or kind in OF_SPACETIME:
        gauge = (
            None if subject is None else as_gauge(subject.gauge if isinstance(subject, Result) else subject)
        )
        figure = (
            families_figure(gauge)
            if kind == "families"
            else penrose_figure(gauge or as_gauge("full-diagonal"))
        )
    elif not isinstance(subject, Result):
        if kind not in (None, "gauge"):
            raise InputError(f"a figure of kind {kind} needs a result, not a gauge")
        figure = gauge_figure(as_gauge(subject))
    elif domain_of(subject.gauge).has_horizon and kind != "waveform":
        if components != (0, 4):
            raise InputError("components are for flat space: a black hole's figures have fields of their own")
        figure = scattering_figure(subject, kind or "overview", _find_mode(subject, mode), part)
    elif kind in PANELS.keys() - HEIGHTS.keys():
        raise InputError(f"a figure of kind {kind} is for a black hole, and this result has none")
    elif kind == "gauge":
        figure = gauge_figure(as_gauge(subject.gauge), 1 - subject.scri_minus.r[0])
    else:
        row = _find_mode(subject, mode)
        outgoing = _echo(subject, row) if mode is None and components == (0, 4) else row
        figure = result_figure(subject, kind or _default_kind(subject), (row, outgoing), components, part)
    if not title:
        figure.suptitle("").set_visible(False)
    if output is not None:
        save_figure(figure, output, dpi, overwrite)
    return figure


def _check_choices(kind: str | None, components: Sequence[int], part: str | None, dpi: float) -> None:
    if not DPI[0] <= dpi <= DPI[1]:
        raise InputError(f"dpi must lie between {DPI[0]} and {DPI[1]}, not {dpi:g}")
    for name, value, allowed in (("kind", kind, KINDS), ("part", part, PARTS)):
        if value is not None and value not in allowed:
            raise InputError(f"the {name} must be one of {', '.join(allowed)}, not {value!r}")
    if not 0 < len(components) <= 5 or not set(components) <= set(range(5)):
        raise InputError(f"the components are one to five of 0, 1, 2, 3 and 4, not {list(components)}")


def _default_kind(result: Result) -> str:
    return "overview" if result.expansions or (result.slices and len(result.slices.f) > 2) else "scri"


def _find_mode(result: Result, mode: tuple[int, int] | None) -> int:
    if mode is None:
        sizes = np.abs(result.scri_minus.psi)
        return int(np.where(np.isfinite(sizes), sizes, 0).max(axis=(1, 2)).argmax())
    modes = [tuple(pair) for pair in result.modes.tolist()]
    if (wanted := integers("mode", mode)) not in modes:
        held = ", ".join(map(str, modes[:12])) + (", ..." if len(modes) > 12 else "")
        raise InputError(f"this result has no mode (l, m) = {wanted}; it has {held}")
    return modes.index(wanted)


def _echo(result: Result, mode: int) -> int:
    """The row in which most of a mode's wave leaves."""
    rows = [mode, partner(result, mode)]
    return rows[np.abs(result.scri_plus.psi[rows]).max(axis=(1, 2)).argmax()] if result.scri_plus else mode
