"""The paper's diagrams, drawn from the geometry that the kernels hold."""

import numpy as np

from spin2.gauge_files import as_gauge
from spin2.paper.items import Item, row_of_panels
from spin2.plots.diagram import Outline, draw_gauge, gauge_title
from spin2.plots.style import COLOURS

SEMI = ("diagonal", "horizontal")
GAUGES = {
    1: (SEMI, "The two semi-compactified gauges, cut off by a wall at r̂ = 3."),
    2: (["full-diagonal"], "All of Minkowski space, from the origin to the cylinder."),
    3: (["full-horizontal"] * 2, "In t (left) each scri is within 10⁻³⁴ of t = ±1. In f(t) its shape shows."),
    13: (SEMI, "In the red regions the equation of ψ₀ (above) or of ψ₄ (below) is no longer hyperbolic."),
}


def gauges(number: int) -> Item:
    """Figures 1, 2, 3 and 13."""
    names, caption = GAUGES[number]
    figure, row = row_of_panels(len(names), height=3.6)
    for axes, gauge in zip(row, map(as_gauge, names), strict=True):
        draw_gauge(axes, Outline(gauge, in_t=axes is row[0]), hyperbolicity=number == 13)
        axes.set_title(gauge_title(gauge), parse_math=False, fontsize=9)
    return Item(caption, figure)


def passage() -> Item:
    """Figure 14, with psi_0 where the paper has psi_4."""
    figure, (axes,) = row_of_panels(1, 4.2, 3.4)
    draw_gauge(axes, outline := Outline(as_gauge("diagonal"), rhat_max=2.0))
    crossings = np.interp(times := [1.0, 1.5, 2.0], outline.scri[::-1], outline.x[::-1])
    start, stop = (crossings + np.array([[0.3], [-0.2]])) * (crossings > 0)
    in_time = axes.hlines(times, outline.x[0], start, color=COLOURS[2], linewidth=1.8)
    in_radius = axes.hlines(times, start, stop, color=COLOURS[0], linewidth=1.8)
    axes.set_ylim(-0.1, 3.2)
    axes.legend([in_time, in_radius], [r"$\psi_0$ from its equation in $t$", "and in $r$"], loc=(0.2, 0.08))
    caption = (
        "A sketch of the passage over I⁺. The component whose equation degenerates there is ψ₀; the paper "
        'writes ψ₄. With scheme = "paper" the radial integration keeps much closer to the red curve.'
    )
    return Item(caption, figure)
