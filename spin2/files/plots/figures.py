"""`spin2.plot`: the kinds of figure, each a layout of panels."""

import os
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from spin2.derive.gauge import Gauge, as_gauge
from spin2.errors import InputError
from spin2.files.plots.diagram import gauge_figure, gauge_title, position, position_label
from spin2.files.plots.fields import draw_fields
from spin2.files.plots.spacetime import PARTS, draw_field
from spin2.files.plots.style import COLUMN, SCRI, Page, figure_format, save_figure, set_title, styled
from spin2.files.plots.waveforms import draw_waveform
from spin2.files.radiation import waveform
from spin2.records import Result, Scri

KINDS = ("overview", "spacetime", "scri", "waveform", "gauge")


@styled
def plot(
    subject: Result | Gauge | str,
    output: str | os.PathLike[str] | None = None,
    *,
    kind: str | None = None,
    mode: tuple[int, int] | None = None,
    components: Sequence[int] = (0, 4),
    part: str | None = None,
    title: bool = True,
) -> Figure:
    """Draw a result, or the diagram of a gauge, and save it if there is an `output`.

    `kind` is "overview", "spacetime", "scri", "waveform" or "gauge". `mode` is (l, m), by default the one
    with the largest data. Over the spacetime, `part` ("real", "imag" or "abs") of `components` is drawn.
    """
    check_choices(kind, components, part)
    if output is not None:
        figure_format(output)
    if not isinstance(subject, Result):
        if kind not in (None, "gauge"):
            raise InputError(f"a figure of kind {kind} needs a result, not a gauge")
        figure = gauge_figure(as_gauge(subject))
    elif kind == "gauge":
        figure = gauge_figure(subject.gauge, 1 - subject.scri_minus.r[0])
    else:
        figure = result_figure(subject, kind, find_mode(subject, mode), components, part)
    if not title:
        figure.suptitle("").set_visible(False)
    if output is not None:
        save_figure(figure, output)
    return figure


def check_choices(kind: str | None, components: Sequence[int], part: str | None) -> None:
    for name, value, allowed in (("kind", kind, KINDS), ("part", part, PARTS)):
        if value is not None and value not in allowed:
            raise InputError(f"the {name} must be one of {', '.join(allowed)}, not {value!r}")
    if not 0 < len(components) <= 5 or not set(components) <= set(range(5)):
        raise InputError(f"the components are one to five of 0, 1, 2, 3 and 4, not {list(components)}")


def find_mode(result: Result, mode: tuple[int, int] | None) -> int:
    if mode is None:
        sizes = np.abs(result.scri_minus.psi)
        return int(np.where(np.isfinite(sizes), sizes, 0).max(axis=(1, 2)).argmax())
    modes = [tuple(pair) for pair in result.modes.tolist()]
    if tuple(mode) not in modes:
        held = ", ".join(map(str, modes[:12])) + (", ..." if len(modes) > 12 else "")
        raise InputError(f"this result has no mode (l, m) = {tuple(mode)}; it has {held}")
    return modes.index(tuple(mode))


def result_figure(
    result: Result, kind: str | None, mode: int, components: Sequence[int], part: str | None
) -> Figure:
    kind = kind or ("scri" if result.slices is None or not len(result.slices.f) else "overview")
    scris = {
        side: scri for side, scri in ((-1, result.scri_minus), (1, result.scri_plus)) if scri is not None
    }
    width = 3.5 * (len(components) if kind in ("overview", "spacetime") else len(scris))
    figure = Page(
        figsize=(max(width, 1.3 * COLUMN), {"overview": 7.2, "scri": 3.3, "waveform": 6.0}.get(kind, 4.6))
    )
    upper, lower = figure.subfigures(2, height_ratios=(1.6, 1)) if kind == "overview" else (figure, figure)
    if kind in ("overview", "spacetime"):
        for axes, k in zip(panels(upper, len(components)), components, strict=True):
            draw_field(axes, result, mode, k, part)
    if kind in ("overview", "scri"):
        for axes, (side, scri) in zip(panels(lower, len(scris)), scris.items(), strict=True):
            draw_scri(axes, result, scri, side, mode)
    if kind == "waveform":
        columns = figure.subplots(4, len(scris), sharex="col", squeeze=False).T
        for column, direction in zip(columns, ("ingoing", "outgoing"), strict=False):
            draw_waveform(column, waveform(result, direction), mode)
        figure.align_ylabels()
    l, m = result.modes[mode]
    set_title(figure, f"mode ({l}, {m})" + ("" if kind == "waveform" else f";  {gauge_title(result.gauge)}"))
    return figure


def panels(figure: FigureBase, count: int) -> list[Axes]:
    return [figure.add_subplot(1, count, index + 1) for index in range(count)]


def draw_scri(axes: Axes, result: Result, scri: Scri, side: int, mode: int) -> None:
    family, peaks = result.gauge.family, []
    if result.peaks is not None:
        own = result.peaks.mode == mode
        peaks = list(zip(position(family, result.peaks.r[own]), result.peaks.weight[own], strict=True))
    x = position(family, scri.r)
    draw_fields(axes, x, scri.psi[mode], peaks)
    axes.set(xlabel=position_label(family), ylabel=f"on {SCRI[side]}", xlim=x[[0, -1]])
