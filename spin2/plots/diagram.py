"""The outline of a gauge's spacetime: scri, the cylinder, the wall or the origin."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spin2.arrays import Real
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.derive.gauge import Gauge
from spin2.plots.style import COLUMN, GREY, INK, SCRI, Page, set_title, styled

LOST, INSIDE = "#C1272D", "#eef3f8"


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
    def x(self) -> Real:
        return -self.r if self.mirrored else position(self.gauge.family, self.r)

    @property
    def scri(self) -> Real:
        """The height of future scri."""
        return self.height(self.kernel.geometry(self.r).scri)

    def height(self, f: Real) -> Real:
        return f if self.in_f else self.kernel.time(f)


def position(family: str, r: Real) -> Real:
    """The radial coordinate in which the paper gives a family's fields."""
    return 1 - r if family == "semi" else r


def position_label(family: str) -> str:
    return r"$\hat r$" if family == "semi" else "$r$"


def needs_f(gauge: Gauge, r: Real) -> bool:
    """Whether t crowds the spacetime's last tenth, in f, into a strip too thin to see."""
    kernel = load_kernel(gauge)
    near, top = kernel.time(np.array([0.9, 1.0]) * kernel.geometry(r).scri.max())
    return not top - near > 0.01 * top


def draw_outline(axes: Axes, outline: Outline) -> None:
    draw_boundaries(axes, outline)
    frame(axes, outline)


def draw_boundaries(axes: Axes, outline: Outline) -> None:
    """With their names. A mirrored outline leaves the origin to the other half."""
    x, top = outline.x, outline.scri
    whole, out = outline.gauge.family == "full", -1 if outline.mirrored else 1
    axes.plot(x[[-1, -1]], [-top[-1], top[-1]], color=INK, linewidth=2.2, solid_capstyle="butt")
    name_place(axes, "$I$", (x[-1], 0), (7 * out, 0))
    middle = len(x) * 3 // 8
    for side, sign in ((-1, "-"), (1, "+")):
        axes.plot(x, side * top, color=INK, linewidth=1.0)
        name_place(axes, SCRI[side], (x[middle], side * top[middle]), (4 * out, side * 12))
        axes.plot(x[-1], side * top[-1], "o", color=INK)
        name_place(axes, rf"$I^{{\!{sign}}}$", (x[-1], side * top[-1]), (10 * out, side * 2))
        if whole and not outline.mirrored:
            axes.plot(x[0], side * top[0], "o", color=INK)
            name_place(axes, rf"$i^{{\!{sign}}}$", (x[0], side * top[0]), (4, side * 10))
    if not outline.mirrored:
        axes.plot(x[[0, 0]], [-top[0], top[0]], color=INK, linewidth=0.7, linestyle="--" if whole else "-")


def frame(axes: Axes, outline: Outline) -> None:
    """The limits, ticks and labels, with the cylinder on the right."""
    x, top = outline.x, outline.scri.max()
    width = x[-1] - x[0]
    axes.set(xlim=(x[0] - 0.04 * width, x[-1] + 0.14 * width), ylim=(-1.2 * top, 1.2 * top))
    axes.set(xlabel=position_label(outline.gauge.family), ylabel="$f(t)$" if outline.in_f else "$t$")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines["bottom"].set_bounds(x[0], x[-1])
    ticks = np.array(MaxNLocator(4, steps=(1, 2, 2.5, 5)).tick_values(0, x.max()))
    axes.set_xticks(ticks[ticks <= x.max() * (1 + 1e-9)])


def name_place(axes: Axes, name: str, place: tuple[float, float], offset: tuple[float, float]) -> None:
    axes.annotate(name, place, offset, textcoords="offset points", ha="center", va="center", color=INK)


def draw_lost_hyperbolicity(axes: Axes, outline: Outline) -> None:
    """Shade where the equation of psi_0 or psi_4 has lost its time derivative's sign."""
    limit = 2 * outline.scri.max()
    heights = np.linspace(0, limit, 2001)
    f = heights if outline.in_f else outline.kernel.clock(heights)
    rising = np.logical_and.accumulate(
        np.isfinite(f) & (np.diff(f, prepend=-1) > 0)
    )  # f(t) may end at a pole
    edge = np.interp(np.abs(outline.kernel.geometry(outline.r).degeneracy_time), f[rising], heights[rising])
    edge = np.fmax(edge, outline.scri)
    for side in (-1, 1):
        axes.fill_between(outline.x, side * edge, side * limit, color=LOST, alpha=0.15, linewidth=0)
        label = "hyperbolicity lost" if side > 0 else None
        axes.plot(
            outline.x, side * edge, color=LOST, linewidth=1.2, linestyle=(0, (3, 2)), label=label, zorder=3
        )


def draw_gauge(axes: Axes, outline: Outline, hyperbolicity: bool = True) -> None:
    x, top = outline.x, outline.scri
    axes.fill_between(x, -top, top, color=INSIDE, linewidth=0)
    axes.plot(x[[0, -1]], [0, 0], color=GREY, linewidth=0.6, linestyle=":")
    edge = "origin" if outline.gauge.family == "full" else "wall"
    axes.annotate(edge, (x[0], 0), (4, 4), textcoords="offset points", rotation=90, color=GREY, fontsize=9)
    if hyperbolicity:
        draw_lost_hyperbolicity(axes, outline)
    draw_outline(axes, outline)


def radii(gauge: Gauge, rhat_max: float) -> Real:
    return np.linspace(1 - rhat_max if gauge.family == "semi" else 0, 1, 401)


def gauge_title(gauge: Gauge) -> str:
    values = "".join(f", {name} = {value}" for name, value in gauge.parameters)
    formulas = f"κ = {gauge.kappa}" + (f", f = {gauge.f}" if gauge.family == "full" else "") + values
    text = " ".join((f"{gauge.name}: {formulas}" if gauge.name else formulas).split())
    return text if len(text) <= 60 else text[:59] + "…"


@styled
def gauge_figure(gauge: Gauge, rhat_max: float = 3.0) -> Figure:
    """A gauge's diagram in t, and beside it in f(t) where t cannot tell the parts of scri apart."""
    r = radii(gauge, rhat_max)
    views = (False, True) if needs_f(gauge, r) else (False,)
    figure = Page(figsize=(COLUMN * len(views), 4.2))
    for axes, in_f in zip(figure.subplots(1, len(views), squeeze=False)[0], views, strict=True):
        draw_gauge(axes, Outline(gauge, r, in_f))
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center")
    set_title(figure, gauge_title(gauge))
    return figure
