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
from spin2.domain import domain_of
from spin2.evolve.settings import Settings
from spin2.field import field_of
from spin2.plots.style import GREY, INK, PALE, RED, SCRI, label, legend_beside, panels
from spin2.plots.view import View

_CUT = 0.2  # an endless scri is drawn as far as this r
SIGNS = {-1: "-", 1: "+"}


@dataclass(frozen=True)
class Outline:
    """A spacetime from the origin, or from a wall at `rhat_max`, to the cylinder."""

    gauge: Gauge
    rhat_max: float = Settings.rhat_max
    points: int = 401
    in_t: bool = False  # keep t on the vertical axis even where it is `crowded`
    mirrored: bool = False  # to the left of the origin

    @property
    def kernel(self) -> Kernel:
        return load_kernel(self.gauge)

    @property
    def whole(self) -> bool:
        """Whether scri ends in i^- and i^+."""
        return domain_of(self.gauge).has_origin

    @cached_property
    def r(self) -> Real:
        return np.linspace(0 if self.whole else 1 - self.rhat_max, 1, self.points)

    @property
    def x(self) -> Real:
        return -self.r if self.mirrored else position(self.gauge, self.r)

    @cached_property
    def crowded(self) -> bool:
        """Whether t crowds the spacetime's last tenth, in f, into a strip too thin to see."""
        f = self.kernel.geometry(self.r).scri
        near, top = self.kernel.time(np.array([0.9, 1.0]) * f.max())
        return bool(np.isfinite(f).all() and not top - near > 0.01 * top)

    @property
    def in_f(self) -> bool:
        return self.crowded and not self.in_t

    @cached_property
    def scri(self) -> Real:
        """The height of future scri. An endless one is cut off."""
        heights = self.height(self.kernel.geometry(self.r).scri)
        return heights if np.isfinite(heights).all() else np.fmin(heights, np.interp(_CUT, self.r, heights))

    @property
    def endless(self) -> bool:
        """Whether scri rises without bound towards the origin."""
        return not np.isfinite(self.height(self.kernel.geometry(self.r[0]).scri)[0])

    @property
    def top(self) -> float:
        return float(self.scri.max())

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
    return f"${domain_of(family).coordinate}$".replace("rhat", r"\hat r")


def draw_boundaries(axes: Axes, outline: Outline) -> None:
    """Scri and the cylinder with their names, and the inner end."""
    x, top, out, endless = outline.x, outline.scri, -1 if outline.mirrored else 1, outline.endless
    axes.plot(x[[-1, -1]], [-top[-1], top[-1]], "o-", color=INK, linewidth=2.2)
    label(axes, "$I$", (x[-1], 0), (7 * out, 0))
    middle = len(x) * (4 if endless else 3) // 8
    for side, sign in SIGNS.items():
        axes.plot(x, side * np.where(endless & (top == outline.top), np.nan, top), color=INK, linewidth=1.0)
        label(axes, SCRI[side], (x[middle], side * top[middle]), (4 * out, side * 12))
        label(axes, rf"$I^{{\!{sign}}}$", (x[-1], side * top[-1]), (10 * out, side * 2))
        if outline.whole and not outline.mirrored:
            words = rf"$i^{{\!{sign}}}$" + rf" at $t = {sign}\infty$" * endless
            label(axes, words, (x[0], side * top[0]), (-1, side * 10), ha="left")
    if not outline.mirrored:
        style = "-" if not outline.whole else "--" if endless else "o--"
        axes.plot(x[[0, 0]], [-top[0], top[0]], style, color=INK, linewidth=0.7)
    axes.set(xlabel=position_label(outline.gauge), ylabel="$f(t)$" if outline.in_f else "$t$")
    axes.set_ylim(-1.2 * outline.top, 1.2 * outline.top)
    axes.spines[["top", "right"]].set_visible(False)


def draw_outline(axes: Axes, outline: Outline) -> None:
    """The boundaries, with the cylinder on the right."""
    draw_boundaries(axes, outline)
    inner, outer = outline.x[[0, -1]]
    label(axes, domain_of(outline.gauge).inner, (inner, 0), (-6, 0), color=GREY, fontsize=9, rotation=90)
    axes.set_xlim(inner - 0.09 * (outer - inner), outer + 0.14 * (outer - inner))
    axes.spines["bottom"].set_bounds(inner, outer)
    ticks = np.array(MaxNLocator(4, steps=(1, 2, 2.5, 5)).tick_values(0, max(inner, outer)))
    axes.set_xticks(ticks[ticks <= max(inner, outer) * (1 + 1e-9)])


def _draw_lost_hyperbolicity(axes: Axes, outline: Outline) -> None:
    """Shade where the equation of psi_0 or psi_4 has lost its time derivative's sign."""
    limit, kernel = (1 if outline.endless else 2) * outline.top, outline.kernel
    f = outline.clock(heights := np.linspace(0, limit, 2001))
    rising = np.logical_and.accumulate(np.isfinite(f) & (np.diff(f, prepend=-1) > 0))  # f may have a pole
    f, heights, degenerate = f[rising], heights[rising], np.abs(kernel.geometry(outline.r).degeneracy_time)
    edge, regained = np.fmax(np.interp(degenerate, f, heights), outline.scri), np.full(outline.points, limit)
    edge[np.isinf(degenerate) & (outline.r > 0) | outline.endless & (edge >= limit)] = np.nan
    if not np.isfinite(degenerate[1:]).all():  # the coefficient is not linear in f, and takes its sign again
        t, r = np.meshgrid(kernel.time(f[::10]), outline.r)
        rates = kernel.coefficients(field_of().l_min, t.ravel(), r.ravel()).dt[0].reshape(r.shape)
        again = (rates * rates[:, :1] > 0) & (heights[::10] > edge[:, None])
        regained = np.where(again, heights[::10], limit).min(axis=1)
    for side in SIGNS:
        axes.fill_between(outline.x, side * edge, side * regained, color=RED, alpha=0.15, linewidth=0)
        for curve in np.where(regained < limit, regained, np.nan), edge:
            (line,) = axes.plot(outline.x, side * curve, "--", color=RED, zorder=3)
    line.set_label("hyperbolicity lost")


def draw_gauge(axes: Axes, outline: Outline, hyperbolicity: bool = True) -> None:
    """The empty spacetime, and in red where its equations are no longer hyperbolic."""
    axes.fill_between(outline.x, -outline.scri, outline.scri, color=PALE, linewidth=0)
    axes.plot(outline.x[[0, -1]], [0, 0], ":", color=GREY, linewidth=0.6)
    if hyperbolicity:
        _draw_lost_hyperbolicity(axes, outline)
    draw_outline(axes, outline)


def gauge_title(gauge: Gauge) -> str:
    """Its name and formulas, cut to 60 characters. They are a user's text, and no mathematics."""
    values = "".join(f", {name} = {value}" for name, value in gauge.parameters)
    formulas = f"κ = {gauge.kappa}" + (f", f = {gauge.f}" if domain_of(gauge).has_f else "") + values
    text = " ".join((f"{gauge.name}: {formulas}" if gauge.name else formulas).split())
    return text if len(text) <= 60 else text[:59] + "…"


def draw_gauge_figure(figure: Figure, view: View) -> None:
    """A gauge's diagram in t, and beside it in f(t) where t cannot tell the parts of scri apart."""
    wall = Outline.rhat_max if isinstance(view.subject, Gauge) else 1 - view.result.scri_minus.r[0]
    for column, axes in enumerate(panels(figure, 1 + Outline(view.gauge, wall).crowded)):
        draw_gauge(axes, Outline(view.gauge, wall, in_t=column == 0))
    legend_beside(figure, "outside lower center")
