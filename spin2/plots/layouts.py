"""The kinds of figure of a result, each a layout of panels."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from spin2.plots.diagram import gauge_title, position, position_label
from spin2.plots.fields import draw_fields
from spin2.plots.spacetime import draw_crossing, draw_spacetime
from spin2.plots.style import COLUMN, PAGE, SCRI, Page, set_title
from spin2.plots.waveforms import draw_waveform
from spin2.records import Result, Scri
from spin2.waveforms.radiation import waveform

HEIGHTS = {"overview": 7.0, "spacetime": 4.4, "crossing": 4.2, "scri": 3.1, "waveform": 6.0}  # in inches


def result_figure(
    result: Result, kind: str, modes: tuple[int, int], components: Sequence[int], part: str | None
) -> Figure:
    """`modes` are the rows shown as ingoing and as outgoing."""
    mode = modes[0]
    scris = {
        side: scri for side, scri in ((-1, result.scri_minus), (1, result.scri_plus)) if scri is not None
    }
    columns = {"overview": max(len(components), 2), "spacetime": len(components)}.get(kind, len(scris))
    figure = Page(figsize=(1.3 * COLUMN if columns == 1 else max(PAGE, 2.6 * columns), HEIGHTS[kind]))
    upper, lower = (
        figure.subfigures(2, squeeze=False, height_ratios=(1.6, 1))[:, 0]
        if kind == "overview"
        else (figure, figure)
    )
    if kind in ("overview", "spacetime"):
        draw_spacetime(panels(upper, len(components)), result, modes, components, part)
    if kind in ("overview", "scri"):
        for axes, (side, scri) in zip(panels(lower, len(scris)), scris.items(), strict=True):
            draw_scri(axes, result, scri, side, modes[side > 0])
    if kind == "crossing":
        draw_crossing(figure.subplots(), result, mode, part)
    if kind == "waveform":
        grid = figure.subplots(4, len(scris), sharex="col", squeeze=False)
        for column, direction, row in zip(grid.T, ("ingoing", "outgoing"), modes, strict=False):
            draw_waveform(column, waveform(result, direction), row)
        if result.peaks is not None and mode in result.peaks.mode:
            grid[0, 0].text(0.03, 0.9, "without its delta peaks", transform=grid[0, 0].transAxes, va="top")
        figure.align_ylabels()
    set_title(
        figure, mode_title(result, modes) + ("" if kind == "waveform" else f";  {gauge_title(result.gauge)}")
    )
    return figure


def partner(result: Result, mode: int) -> int:
    """The row of the mode that a wall exchanges this one with; without one, its own."""
    (l, m), settings = result.modes[mode], result.attributes.get("settings")
    reflects = result.scri_plus and isinstance(settings, Mapping) and settings.get("boundary") == "reflect"
    rows = result.modes.tolist()
    return rows.index([l, -m]) if reflects and [l, -m] in rows else mode


def mode_title(result: Result, modes: tuple[int, int]) -> str:
    l, m = result.modes[modes[0]]
    title = f"mode ({l}, {m})"
    if modes[1] != modes[0]:
        title += f" ingoing, and its echo ({l}, {-m}) outgoing"
    elif partner(result, modes[0]) != modes[0]:
        title += f", which the wall exchanges with ({l}, {-m})"
    return title.replace("-", "−")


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
