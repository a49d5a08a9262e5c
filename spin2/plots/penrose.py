"""Penrose diagrams: what a gauge covers of Minkowski space, and how the families compare."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from spin2.arrays import Real
from spin2.cache import shipped_folder
from spin2.derive.families import family_names
from spin2.derive.gauge import Gauge
from spin2.gauge_files import as_gauge
from spin2.plots.diagram import INSIDE, LOST, Outline, draw_gauge, gauge_title, name_place, radii
from spin2.plots.style import COLOURS, GREY, HALO, INK, PAGE, SCRI, Page, styled

USUAL = ("diagonal", "full-diagonal", "gauss")
OF_TIME, OF_RADIUS = COLOURS[2], GREY  # the lines on which each is constant
_SHORT = 1 - 1e-9  # of scri, on which u or v is infinite


@cache
def _null_times(family: str) -> Any:
    """(f, r, kappa) to u and v, from the family's own file."""
    import sympy as sp

    from spin2.derive.families import family_named
    from spin2.derive.symbols import kappa, r

    record, (clock, size) = family_named(family), sp.symbols("clock size")
    times = sp.Tuple(record.retarded, record.advanced).xreplace({record.clock: clock, kappa: size})
    return sp.lambdify((clock, r, size), list(times))


def _angles(outline: Outline, level: Any, r: Any) -> Real:
    """arctan(u) and arctan(v) at these times of the level gauge, in which scri is at -1 and 1."""
    level, r = np.broadcast_arrays(np.clip(level, -_SHORT, _SHORT), np.clip(r, outline.r[0] + 1e-7, 1 - 1e-5))
    size = outline.kernel.geometry(r.ravel()).kappa.reshape(r.shape)
    return np.arctan(_null_times(outline.gauge.family)(outline.kernel.from_level(level, r)[0], r, size))


def _on_penrose(outline: Outline, level: Any, r: Any) -> Real:
    """Across and up, in a triangle whose corners are (0, -1), (0, 1) and (1, 0)."""
    retarded, advanced = _angles(outline, level, r)
    return np.array([advanced - retarded, advanced + retarded]) / np.pi


def _draw_triangle(axes: Axes, outline: Outline) -> None:
    """Minkowski space, with the part that the gauge covers and its lines of constant t and r."""
    level, r = np.linspace(-1, 1, 201), outline.r
    inner = _on_penrose(outline, level, r[0])
    axes.fill(*np.c_[inner, [1, 0]], color=INSIDE, linewidth=0)
    for one in _radii(outline):
        axes.plot(*_on_penrose(outline, level, one), color=OF_RADIUS, linewidth=0.5)
    for height in _heights(outline):
        slice_ = outline.kernel.to_level(outline.clock(height), r)[0]
        inside = np.abs(slice_) <= 1
        inside |= np.roll(inside, 1) & (np.arange(len(r)) > 0)  # and on to scri
        axes.plot(
            *np.where(inside, _on_penrose(outline, np.nan_to_num(slice_), r), np.nan),
            color=OF_TIME,
            linewidth=0.6,
        )
    axes.plot([0, 1, 0], [1, 0, -1], color=INK, linewidth=1.0)
    axes.plot([0, 0], [-1, 1], color=INK, linewidth=0.7, linestyle="--")
    if outline.domain.has_wall:
        axes.plot(*inner, color=INK, linewidth=0.7)
    axes.plot([0, 0, 1], [-1, 1, 0], "o", color=INK)
    for side, sign in ((-1, "-"), (1, "+")):
        name_place(axes, SCRI[side], (0.6, 0.4 * side), (9, 9 * side))
        name_place(axes, rf"$i^{{\!{sign}}}$", (0, side), (4, 9 * side))
    name_place(axes, "$i^0$", (1, 0), (10, 0))
    axes.set(xlim=(-0.15, 1.2), ylim=(-1.15, 1.15), aspect="equal")
    axes.set_axis_off()


def _radii(outline: Outline) -> Real:
    """Of the lines of constant r. Towards a wall they would crowd, if they were even."""
    extent = 1 - outline.r[0]
    return 1 - extent * (np.arange(1, 6) / 6 if outline.domain.has_origin else 1.7 ** -np.arange(1.0, 6))


def _heights(outline: Outline) -> Real:
    return outline.top * np.arange(-5, 6) / 6


def _draw_grid(axes: Axes, outline: Outline) -> None:
    """The lines of constant t and r of `_draw_triangle`, in the gauge's own diagram."""
    x, top = (np.interp(_radii(outline), outline.r, part) for part in (outline.x, outline.scri))
    axes.vlines(x, -top, top, color=OF_RADIUS, linewidth=0.5)
    for height in _heights(outline):
        axes.plot(
            outline.x, np.where(abs(height) <= outline.scri, height, np.nan), color=OF_TIME, linewidth=0.6
        )


def _draw_path(panels: tuple[Axes, Axes], outline: Outline) -> None:
    """A light ray from past scri to the origin or the wall, at constant v, and out again at constant u."""
    level, r = np.linspace(-1, 1, 801), outline.r
    angles = _angles(outline, level, r[:, None])
    for angle, side, colour in zip(angles[::-1], (-1, 1), (COLOURS[0], COLOURS[4]), strict=True):
        value = np.interp(0.12, level, angle[0])
        crossed = (angle[:, 0] <= value) & (value <= angle[:, -1])
        path = np.array([np.interp(value, column, level) for column in angle[crossed]])
        height = outline.height(outline.kernel.from_level(path, r[crossed])[0])
        curves = _on_penrose(outline, path, r[crossed]), np.array([outline.x[crossed], height])
        for axes, curve in zip(panels, curves, strict=True):
            axes.plot(*curve, color=colour, linewidth=1.8)
            tail, head = curve[:, [curve.shape[1] // 2, curve.shape[1] // 2 + 4 * side]].T
            arrow = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 16, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", head, tail, arrowprops=arrow)


def _explain(axes: Axes, words: str, place: Any, offset: tuple[float, float], **options: Any) -> None:
    style: dict[str, Any] = {
        "fontsize": 8.5,
        "ha": "left",
        "va": "center",
        "path_effects": HALO,
        "color": INK,
    }
    style |= options
    axes.annotate(words, place, offset, textcoords="offset points", **style)


@styled
def penrose_figure(gauge: Gauge) -> Figure:
    """Minkowski space beside the gauge's picture of it, with the names of their parts and a wave's path."""
    outline = Outline(gauge, radii(gauge, 3.0))
    outline = replace(outline, in_f=outline.needs_f)
    figure = Page(figsize=(PAGE + 0.5, 4.6))
    left, right = figure.subplots(1, 2, width_ratios=(1, 1.25))
    _draw_triangle(left, outline)
    draw_gauge(right, outline, hyperbolicity=False)
    _draw_grid(right, outline)
    _draw_path((left, right), outline)
    for side, when in ((-1, "past"), (1, "future")):
        _explain(left, f"{when} timelike infinity", (0, side), (14, 9 * side))
        _explain(left, f"{when} null\ninfinity (scri)", (0.6, 0.4 * side), (20, 11 * side))
        _explain(
            right, f"where {when}\nscri meets it", (outline.x[-1], side * outline.scri[-1]), (20, 2 * side)
        )
    _explain(left, "spatial\ninfinity", (1, 0), (4, -19))
    _explain(left, "origin, $R = 0$", (0, 0), (-7, 0), rotation=90, ha="center")
    _explain(right, "the cylinder:\n$i^0$, blown up", (outline.x[-1], 0), (20, 0))
    ends, low = outline.x[[-1, 0]], -1.17 * outline.top
    right.annotate(
        "", (ends[1], low), (ends[0], low), arrowprops={"arrowstyle": "->", "linewidth": 0.7, "shrinkA": 0}
    )
    _explain(right, r"$\hat r = 1 - r$, from the cylinder", (ends @ [0.62, 0.38], low), (0, 7), ha="center")
    right.set_xlim(ends[1] - 0.04 * (ends[0] - ends[1]), ends[0] + 0.42 * (ends[0] - ends[1]))
    left.set_title("Minkowski space")
    right.set_title(gauge_title(gauge), parse_math=False)
    keys = {
        r"a wave, ingoing ($\psi_0$, constant $v$)": Line2D([], [], color=COLOURS[0], linewidth=1.8),
        r"and outgoing ($\psi_4$, constant $u$)": Line2D([], [], color=COLOURS[4], linewidth=1.8),
    }
    _legend(figure, keys)
    return figure


def _legend(figure: Figure, keys: dict[str, Any]) -> None:
    lines = {
        "constant $t$": Line2D([], [], color=OF_TIME, linewidth=0.8),
        "constant $r$": Line2D([], [], color=OF_RADIUS, linewidth=0.8),
    }
    figure.legend([*(keys | lines).values()], [*(keys | lines)], loc="outside lower center", ncols=4)


def _one_of_each_family(own: Gauge | None) -> list[Gauge]:
    """The usual gauge of each family, or the first file of a new one, unless `own` is of that family."""
    chosen: dict[str, Gauge] = {}
    for path in sorted(
        shipped_folder("gauges").glob("*.toml"), key=lambda path: (path.stem not in USUAL, path)
    ):
        if len(chosen) == len(family_names()):
            break
        chosen.setdefault((gauge := as_gauge(path)).family, gauge)
    return [*(chosen | ({own.family: own} if own else {})).values()]


@styled
def families_figure(own: Gauge | None = None) -> Figure:
    """A column for each family: what a gauge of it covers, and below that where its equations degenerate."""
    gauges = _one_of_each_family(own)
    figure = Page(figsize=(2.5 * len(gauges), 6.6))
    grid = figure.subplots(2, len(gauges), squeeze=False, height_ratios=(1.1, 1))
    for (upper, lower), gauge in zip(grid.T, gauges, strict=True):
        outline = Outline(gauge, radii(gauge, 3.0))
        outline = replace(outline, in_f=outline.needs_f)
        _draw_triangle(upper, outline)
        if outline.domain.has_wall:
            _explain(
                upper, "wall", _on_penrose(outline, 0.0, outline.r[0]), (-6, 0), rotation=90, ha="center"
            )
        upper.set_title(outline.domain.title, fontsize=11)
        draw_gauge(lower, outline)
        _draw_grid(lower, outline)
        lower.set_title(gauge_title(gauge).replace(": ", "\n"), parse_math=False, fontsize=9)
    keys = {
        "covered": Patch(facecolor=INSIDE, edgecolor=GREY, linewidth=0.3),
        "hyperbolicity lost": Line2D([], [], color=LOST, linestyle=(0, (3, 2))),
    }
    _legend(figure, keys)
    return figure
