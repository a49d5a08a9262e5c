"""The outline of a gauge's spacetime: scri, the cylinder, the wall or the origin."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spin2.arrays import Real
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.derive.gauge import Gauge
from spin2.domain import Domain, domain_of
from spin2.plots.style import COLUMN, GREY, HALO, INK, SCRI, Page, set_title, styled

LOST, INSIDE = "#C1272D", "#eef3f8"
_CUT = 0.2  # an endless scri is drawn as far as this r


@dataclass(frozen=True)
class Outline:
    """A spacetime between two radii, with t on the vertical axis, or f(t) if `in_f`."""

    gauge: Gauge
    r: Real  # ascending to the cylinder
    in_f: bool = False
    mirrored: bool = False  # to the left of the origin

    @property
    def kernel(self) -> Kernel:
        return load_kernel(self.gauge)

    @property
    def domain(self) -> Domain:
        return domain_of(self.gauge)

    @property
    def x(self) -> Real:
        return -self.r if self.mirrored else position(self.gauge, self.r)

    @cached_property
    def _scri_f(self) -> Real:
        return self.kernel.geometry(self.r).scri

    @cached_property
    def endless(self) -> bool:
        """Whether scri rises without bound towards the origin, so that a picture must cut it off."""
        return not np.isfinite(self.height(self._scri_f)).all()

    @cached_property
    def top(self) -> float:
        """The greatest height that is shown."""
        heights = self.height(self._scri_f)
        return float(np.interp(_CUT, self.r[1:], heights[1:]) if self.endless else heights.max())

    @cached_property
    def scri(self) -> Real:
        """The height of future scri, or the top where it is beyond that."""
        return np.fmin(self.height(self._scri_f), self.top)

    @property
    def needs_f(self) -> bool:
        """Whether t crowds the spacetime's last tenth, in f, into a strip too thin to see."""
        near, top = self.kernel.time(np.array([0.9, 1.0]) * self._scri_f.max())
        return bool(np.isfinite(self._scri_f).all() and not top - near > 0.01 * top)

    def height(self, f: Real) -> Real:
        """The place on the vertical axis of these values of f."""
        return f if self.in_f else self.kernel.time(f)

    def clock(self, height: Any) -> Real:
        """The inverse of `height`."""
        return np.asarray(height) if self.in_f else self.kernel.clock(height)


def position(family: Gauge | str, r: Real) -> Real:
    """The radial coordinate of a family's figures: that of its data, rhat or r."""
    return domain_of(family).coordinate_at(1 - r)


def position_label(family: Gauge | str) -> str:
    """The name of `position`."""
    return {"rhat": r"$\hat r$"}.get(name := domain_of(family).coordinate, f"${name}$")


def draw_outline(axes: Axes, outline: Outline) -> None:
    """The boundaries with their names, and the axes around them."""
    draw_boundaries(axes, outline)
    frame(axes, outline)


def _name_inner_end(axes: Axes, outline: Outline, corner: tuple[float, float]) -> None:
    style: dict[str, Any] = {"textcoords": "offset points", "rotation": 90, "va": "center"}
    place = corner[0], -0.42 * corner[1]
    axes.annotate(outline.domain.inner, place, (4, 0), color=GREY, fontsize=9, path_effects=HALO, **style)


def draw_boundaries(axes: Axes, outline: Outline) -> None:
    """With their names. A mirrored outline leaves the origin to the other half."""
    x, top = outline.x, outline.scri
    whole, out = outline.domain.has_origin, -1 if outline.mirrored else 1
    axes.plot(x[[-1, -1]], [-top[-1], top[-1]], color=INK, linewidth=2.2, solid_capstyle="butt")
    name_place(axes, "$I$", (x[-1], 0), (7 * out, 0))
    shown = (top < outline.top) | (not outline.endless)
    middle = len(x) * (4 if outline.endless else 3) // 8
    for side, sign in ((-1, "-"), (1, "+")):
        axes.plot(x, side * np.where(shown, top, np.nan), color=INK, linewidth=1.0)
        name_place(axes, SCRI[side], (x[middle], side * top[middle]), (4 * out, side * 12))
        axes.plot(x[-1], side * top[-1], "o", color=INK)
        name_place(axes, rf"$I^{{\!{sign}}}$", (x[-1], side * top[-1]), (10 * out, side * 2))
        if outline.endless and not outline.mirrored:
            words = rf"$i^{{\!{sign}}}$ at $t = {sign}\infty$"
            name_place(axes, words, (x[0], side * top[0]), (28, side * 9))
        elif whole and not outline.mirrored:
            axes.plot(x[0], side * top[0], "o", color=INK)
            name_place(axes, rf"$i^{{\!{sign}}}$", (x[0], side * top[0]), (4, side * 10))
    if outline.domain.has_wall:
        _name_inner_end(axes, outline, (x[0], top[0]))
    if not outline.mirrored:
        axes.plot(x[[0, 0]], [-top[0], top[0]], color=INK, linewidth=0.7, linestyle="--" if whole else "-")


def frame(axes: Axes, outline: Outline) -> None:
    """The limits, ticks and labels, with the cylinder on the right."""
    x, top = outline.x, outline.top
    width = x[-1] - x[0]
    axes.set(xlim=(x[0] - 0.04 * width, x[-1] + 0.14 * width), ylim=(-1.2 * top, 1.2 * top))
    axes.set(xlabel=position_label(outline.gauge), ylabel="$f(t)$" if outline.in_f else "$t$")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines["bottom"].set_bounds(x[0], x[-1])
    ticks = np.array(MaxNLocator(4, steps=(1, 2, 2.5, 5)).tick_values(0, x.max()))
    axes.set_xticks(ticks[ticks <= x.max() * (1 + 1e-9)])


def name_place(axes: Axes, name: str, place: tuple[float, float], offset: tuple[float, float]) -> None:
    """A name centred at `offset`, in points, from a place in the diagram."""
    axes.annotate(
        name, place, offset, textcoords="offset points", ha="center", va="center", path_effects=HALO
    )


def _draw_lost_hyperbolicity(axes: Axes, outline: Outline) -> None:
    """Shade where the equation of psi_0 or psi_4 has lost its time derivative's sign."""
    limit = (1 if outline.endless else 2) * outline.top
    heights = np.linspace(0, limit, 2001)
    f = outline.clock(heights)
    rising = np.logical_and.accumulate(
        np.isfinite(f) & (np.diff(f, prepend=-1) > 0)
    )  # f(t) may end at a pole
    degenerate = np.abs(outline.kernel.geometry(outline.r).degeneracy_time)
    edge = np.interp(degenerate, f[rising], heights[rising])
    edge = np.fmax(edge, outline.scri)
    edge[np.isinf(degenerate) & (outline.r > 0) | outline.endless & (edge >= limit)] = np.nan
    dashes: dict[str, Any] = {"color": LOST, "linewidth": 1.2, "linestyle": (0, (3, 2)), "zorder": 3}
    regained = _regained(outline, heights[rising][::10], edge, limit)
    for side in (-1, 1):
        axes.plot(outline.x, side * np.where(regained < limit, regained, np.nan), **dashes)
        axes.fill_between(outline.x, side * edge, side * regained, color=LOST, alpha=0.15, linewidth=0)
        label = "hyperbolicity lost" if side > 0 else None
        axes.plot(outline.x, side * edge, label=label, **dashes)


def _regained(outline: Outline, heights: Real, edge: Real, limit: float) -> Real:
    """Where the time derivative in psi_0's equation, if it is not linear in f, takes its sign again."""
    if np.isfinite(outline.kernel.geometry(outline.r[1:]).degeneracy_time).all():
        return np.full(len(edge), limit)
    t, r = np.meshgrid(outline.kernel.time(outline.clock(heights)), outline.r)
    rates = outline.kernel.coefficients(2, t.ravel(), r.ravel()).dt[0].reshape(r.shape)
    return np.where((rates * rates[:, :1] > 0) & (heights > edge[:, None]), heights, limit).min(axis=1)


def draw_gauge(axes: Axes, outline: Outline, hyperbolicity: bool = True) -> None:
    """The empty spacetime, and in red where its equations are no longer hyperbolic."""
    x, top = outline.x, outline.scri
    axes.fill_between(x, -top, top, color=INSIDE, linewidth=0)
    axes.plot(x[[0, -1]], [0, 0], color=GREY, linewidth=0.6, linestyle=":")
    if not outline.domain.has_wall:  # which the outline names, since no picture would show it otherwise
        _name_inner_end(axes, outline, (x[0], top[0]))
    if hyperbolicity:
        _draw_lost_hyperbolicity(axes, outline)
    draw_outline(axes, outline)


def radii(gauge: Gauge, rhat_max: float) -> Real:
    """Even values of r from the origin, or from a wall at `rhat_max`, to the cylinder."""
    return np.linspace(1 - rhat_max if domain_of(gauge).has_wall else 0, 1, 401)


def gauge_title(gauge: Gauge) -> str:
    """Its name and formulas, cut to 60 characters. They are a user's text, and no mathematics."""
    values = "".join(f", {name} = {value}" for name, value in gauge.parameters)
    formulas = f"κ = {gauge.kappa}" + (f", f = {gauge.f}" if domain_of(gauge).has_f else "") + values
    text = " ".join((f"{gauge.name}: {formulas}" if gauge.name else formulas).split())
    return text if len(text) <= 60 else text[:59] + "…"


@styled
def gauge_figure(gauge: Gauge, rhat_max: float = 3.0) -> Figure:
    """A gauge's diagram in t, and beside it in f(t) where t cannot tell the parts of scri apart."""
    r = radii(gauge, rhat_max)
    views = (False, True) if Outline(gauge, r).needs_f else (False,)
    figure = Page(figsize=(COLUMN * len(views), 4.2))
    for axes, in_f in zip(figure.subplots(1, len(views), squeeze=False)[0], views, strict=True):
        draw_gauge(axes, Outline(gauge, r, in_f))
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center")
    set_title(figure, gauge_title(gauge))
    return figure
