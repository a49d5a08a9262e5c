"""Penrose diagrams: what a gauge covers of Minkowski space, and how the families compare."""

from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spin2.arrays import Real
from spin2.cache import shipped_folder
from spin2.derive.families import family_named, family_names
from spin2.derive.gauge import Gauge
from spin2.domain import domain_of
from spin2.gauge_files import as_gauge
from spin2.plots.diagram import SIGNS, Outline, draw_gauge, gauge_title, position
from spin2.plots.style import COLOURS, GREY, INK, PALE, SCRI, WAYS, label, legend_beside, panels
from spin2.plots.view import View

USUAL = ("diagonal", "full-diagonal", "gauss")
RAYS = {"ingoing": "a wave, ingoing at constant $v$", "outgoing": "and outgoing at constant $u$"}
_SHORT = 1 - 1e-9  # of scri, on which u or v is infinite


def draw_infinity(axes: Axes, gap: float = 9) -> None:
    """From i^- at (0, -1) by i^0 at (1, 0) to i^+ at (0, 1). The names of the scris stand at this `gap`."""
    axes.plot([0, 1, 0], [1, 0, -1], "o-", color=INK, linewidth=1.0)
    for side, sign in SIGNS.items():
        label(axes, SCRI[side], (0.6, 0.4 * side), (gap, gap * side))
        label(axes, rf"$i^{{\!{sign}}}$", (0, side), (4, 9 * side))
    label(axes, "$i^0$", (1, 0), (10, 0))
    axes.set(aspect="equal", xlim=(axes.dataLim.x0 - 0.1, 1.2), ylim=(-1.15, 1.15))
    axes.set_axis_off()


@cache
def _null_times(family: str) -> Any:
    """(f, r, kappa) to u and v, from the family's own file."""
    import sympy as sp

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
    retarded, advanced = _angles(outline, level, r)
    return np.array([advanced - retarded, advanced + retarded]) / np.pi


def _draw_curve(pair: list[Axes], outline: Outline, level: Real, r: Real, **style: Any) -> None:
    """Events of the level gauge, on the Penrose diagram and on the gauge's own."""
    height = outline.height(outline.kernel.from_level(level, r)[0])
    pair[0].plot(*_on_penrose(outline, level, r), **style)
    pair[1].plot(position(outline.gauge, r), np.clip(height, -outline.top, outline.top), **style)


def _draw_pair(pair: list[Axes], outline: Outline, hyperbolicity: bool) -> None:
    """The part of Minkowski space that a gauge covers and its own diagram, with lines of constant t and r."""
    level, r = np.linspace(-1, 1, 201), outline.r
    inner = _on_penrose(outline, level, r[0])
    pair[0].fill(*np.c_[inner, [1, 0]], color=PALE, linewidth=0)
    pair[0].plot([0, 0], [-1, 1], "--", color=INK, linewidth=0.7)
    if not outline.whole:
        pair[0].plot(*inner, color=INK, linewidth=0.7)
    draw_infinity(pair[0])
    draw_gauge(pair[1], outline, hyperbolicity)
    draw = partial(_draw_curve, pair, outline, linewidth=0.6, zorder=1.5)
    for share in np.arange(1, 6) / 6 if outline.whole else 1.7 ** -np.arange(1.0, 6):  # even ones would crowd
        draw(level, np.full(len(level), 1 - share * (1 - r[0])), color=GREY, label="constant $r$")
    for height in outline.top * np.arange(-5, 6) / 6:
        times = outline.kernel.to_level(outline.clock(height), r)[0]
        inside = np.abs(times) <= 1
        inside[1:] |= inside[:-1].copy()  # and on to scri
        draw(np.clip(times[inside], -1, 1), r[inside], color=COLOURS[2], label="constant $t$")


def _draw_path(pair: list[Axes], outline: Outline) -> None:
    """A light ray from past scri to the origin or the wall, at constant v, and out again at constant u."""
    level, r = np.linspace(-1, 1, 801), outline.r
    for angle, side, way in zip(_angles(outline, level, r[:, None])[::-1], SIGNS, RAYS, strict=True):
        value = np.interp(0.12, level, angle[0])
        crossed = (angle[:, 0] <= value) & (value <= angle[:, -1])
        path = np.array([np.interp(value, column, level) for column in angle[crossed]])
        _draw_curve(pair, outline, path, r[crossed], color=WAYS[way], linewidth=1.8, label=RAYS[way])
        for axes in pair:
            head, tail = np.array(axes.lines[-1].get_xydata())[len(path) // 2 + np.array([4 * side, 0])]
            axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": WAYS[way]}, size=16)


def draw_penrose(figure: Figure, view: View) -> None:
    """Minkowski space beside the gauge's picture of it, with the names of their parts and a wave's path."""
    outline, explain = Outline(view.gauge), partial(label, fontsize=8.5, ha="left")
    left, right = pair = panels(figure, 2, width_ratios=(1, 1.25))
    _draw_pair(pair, outline, hyperbolicity=False)
    _draw_path(pair, outline)
    inner, outer = outline.x[[0, -1]]
    for side, when in ((-1, "past"), (1, "future")):
        explain(left, f"{when} timelike infinity", (0, side), (14, 9 * side))
        explain(left, f"{when} null\ninfinity (scri)", (0.6, 0.4 * side), (20, 11 * side))
        explain(right, f"where {when}\nscri meets it", (outer, side * outline.scri[-1]), (20, 2 * side))
    explain(left, "spatial\ninfinity", (1, 0), (4, -19))
    explain(left, "origin, $R = 0$", (0, 0), (-12, 0), rotation=90)
    explain(right, "the cylinder:\n$i^0$, blown up", (outer, 0), (20, 0))
    label(right, r"$\leftarrow\ \hat r = 1 - r$", (outer, -1.13 * outline.top), ha="right", fontsize=8.5)
    right.set_xlim(right=outer + 0.42 * (outer - inner))
    left.set_title("Minkowski space")
    right.set_title(gauge_title(view.gauge), parse_math=False)
    legend_beside(figure, "outside lower center", ncols=4)


def draw_families(figure: Figure, view: View) -> None:
    """A column for each family: what a gauge of it covers, and below that where its equations degenerate.

    That gauge is the subject's, or the usual one, or the first file of a new family.
    """
    gauges: dict[str, Gauge] = {}
    files = sorted(shipped_folder("gauges").glob("*.toml"))
    for path in sorted(files, key=lambda path: path.stem not in USUAL):
        if len(gauges) < len(family_names()):
            gauges.setdefault((gauge := as_gauge(path)).family, gauge)
    gauges[view.gauge.family] = view.gauge
    grid = panels(figure, len(gauges), 2, height_ratios=(1.1, 1))
    for column, gauge in enumerate(gauges.values()):
        upper, lower = pair = grid[column :: len(gauges)]
        _draw_pair(pair, Outline(gauge), hyperbolicity=True)
        upper.set_title(domain_of(gauge).title, fontsize=11)
        lower.set_title(gauge_title(gauge).replace(": ", "\n"), parse_math=False, fontsize=9)
    legend_beside(figure, "outside lower center", ncols=4)
