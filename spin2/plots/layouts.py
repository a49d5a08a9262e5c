"""The kinds of figure of a result, each a layout of panels."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from spin2.evolve.block import partners
from spin2.evolve.fd.substitute import substitution
from spin2.plots.diagram import LOST, gauge_title, position, position_label
from spin2.plots.fields import draw_fields
from spin2.plots.spacetime import draw_crossing, draw_spacetime
from spin2.plots.style import COLUMN, PAGE, SCRI, Page, set_title
from spin2.plots.waveforms import draw_waveform
from spin2.records import Result, Scri
from spin2.waveforms.radiation import directions, waveform

HEIGHTS = {"overview": 7.0, "spacetime": 4.4, "crossing": 4.2, "scri": 3.1, "waveform": 6.0}  # in inches


def result_figure(
    result: Result, kind: str, modes: tuple[int, int], components: Sequence[int], part: str | None
) -> Figure:
    """`modes` are the rows shown as ingoing and as outgoing."""
    figure = (
        _waveform_figure(result, modes)
        if kind == "waveform"
        else _field_figure(result, kind, modes, components, part)
    )
    title = _mode_title(result, modes)
    if kind != "waveform":
        title += f";  {gauge_title(result.gauge)}"
        if (result.time_origin, result.time_unit) != (0, 1):
            title += f";  time_origin = {result.time_origin:.15g}, time_unit = {result.time_unit:.6g}"
    set_title(figure, title)
    doubts = [text] if (text := substitution(result.notes)) else []
    if not result.converged:  # not in the title, which may be left to a caption
        error = "" if result.error is None else f": the estimated error is {np.max(result.error):.0e}"
        doubts.append(f"This run did not converge{error}")
    if doubts:
        figure.supxlabel("\n".join(doubts), color=LOST, fontsize=9, wrap=True)
    return figure


def _page(columns: int, kind: str) -> Figure:
    return Page(figsize=(1.3 * COLUMN if columns == 1 else max(PAGE, 2.6 * columns), HEIGHTS[kind]))


def _waveform_figure(result: Result, modes: tuple[int, int]) -> Figure:
    ways = directions(result)
    figure = _page(len(ways), "waveform")
    grid = figure.subplots(4, len(ways), sharex="col", squeeze=False)
    for column, direction in zip(grid.T, ways, strict=True):
        draw_waveform(column, waveform(result, direction), modes[direction == "outgoing"])
    if result.slices is not None and len(ways) == 1:
        grid[0, 0].set_title(grid[0, 0].get_title() + "; this run ends before future scri")
    if result.peaks is not None and modes[0] in result.peaks.mode:
        grid[0, 0].text(0.03, 0.9, "without its delta peaks", transform=grid[0, 0].transAxes, va="top")
    figure.align_ylabels()
    return figure


def _field_figure(
    result: Result, kind: str, modes: tuple[int, int], components: Sequence[int], part: str | None
) -> Figure:
    scris = {
        side: scri for side, scri in ((-1, result.scri_minus), (1, result.scri_plus)) if scri is not None
    }
    columns = {"overview": max(len(components), 2), "spacetime": len(components), "crossing": 2}
    figure = _page(columns.get(kind, len(scris)), kind)
    upper, lower = (
        figure.subfigures(2, squeeze=False, height_ratios=(1.6, 1))[:, 0]
        if kind == "overview"
        else (figure, figure)
    )
    if kind in ("overview", "spacetime"):
        draw_spacetime(_panels(upper, len(components)), result, modes, components, part)
    if kind in ("overview", "scri"):
        for axes, (side, scri) in zip(_panels(lower, len(scris)), scris.items(), strict=True):
            _draw_scri(axes, result, scri, side, modes[side > 0])
    if kind == "crossing":
        draw_crossing(figure.subplots(), result, modes[0], part)
    return figure


def partner(result: Result, mode: int) -> int:
    """The row of the mode that a wall exchanges this one with; without one, its own."""
    settings = result.attributes.get("settings")
    reflects = result.scri_plus and isinstance(settings, Mapping) and settings.get("boundary") == "reflect"
    return int(partners(result.modes)[mode]) if reflects else mode


def _mode_title(result: Result, modes: tuple[int, int]) -> str:
    l, m = result.modes[modes[0]]
    title = f"mode ({l}, {m})"
    if modes[1] != modes[0]:
        title += f" ingoing, and its echo ({l}, {-m}) outgoing"
    elif partner(result, modes[0]) != modes[0]:
        title += f", which the wall exchanges with ({l}, {-m})"
    return title.replace("-", "−")


def _panels(figure: FigureBase, count: int) -> list[Axes]:
    return [figure.add_subplot(1, count, index + 1) for index in range(count)]


def _draw_scri(axes: Axes, result: Result, scri: Scri, side: int, mode: int) -> None:
    family, peaks = result.gauge, []
    if result.peaks is not None:
        own = result.peaks.mode == mode
        peaks = list(zip(position(family, result.peaks.r[own]), result.peaks.weight[own], strict=True))
    x = position(family, scri.r)
    draw_fields(axes, x, scri.psi[mode], peaks)
    axes.set(xlabel=position_label(family), ylabel=f"on {SCRI[side]}", xlim=x[[0, -1]])
