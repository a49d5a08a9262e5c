"""The paper's diagrams, drawn from the geometry that the kernels hold."""

import numpy as np

from spin2.gauge_files import as_gauge
from spin2.paper.items import Item, row_of_panels
from spin2.plots.diagram import Outline, draw_gauge, gauge_title, radii
from spin2.plots.style import COLOURS

SEMI = ("diagonal", "horizontal")


def _outline(name: str, in_f: bool = False, rhat_max: float = 3.0) -> Outline:
    return Outline(as_gauge(name), radii(as_gauge(name), rhat_max), in_f)


def _diagrams(caption: str, *outlines: Outline, hyperbolicity: bool = False) -> Item:
    figure, panels = row_of_panels(len(outlines), height=3.6)
    for axes, outline in zip(panels, outlines, strict=True):
        draw_gauge(axes, outline, hyperbolicity)
        axes.set_title(gauge_title(outline.gauge), parse_math=False, fontsize=9)
    return Item(caption, figure)


def semi_compactified() -> Item:
    """Figure 1."""
    return _diagrams("The two semi-compactified gauges, cut off by a wall at r̂ = 3.", *map(_outline, SEMI))


def full_diagonal() -> Item:
    """Figure 2."""
    return _diagrams("All of Minkowski space, from the origin to the cylinder.", _outline("full-diagonal"))


def full_horizontal() -> Item:
    """Figure 3, in t and in f."""
    caption = "In t (left) each scri lies within 10⁻³⁴ of t = ±1. In f(t) (right) its shape shows."
    return _diagrams(caption, _outline("full-horizontal"), _outline("full-horizontal", in_f=True))


def lost_hyperbolicity() -> Item:
    """Figure 13."""
    caption = "In the red regions the equation of ψ₀ (above) or of ψ₄ (below) is no longer hyperbolic."
    return _diagrams(caption, *map(_outline, SEMI), hyperbolicity=True)


def passage() -> Item:
    """Figure 14, with psi_0 where the paper has psi_4."""
    outline = _outline("diagonal", rhat_max=2.0)
    figure, (axes,) = row_of_panels(1, 4.2, 3.4)
    draw_gauge(axes, outline)
    for t in (1.0, 1.5, 2.0):
        crossing = np.interp(t, outline.scri[::-1], outline.x[::-1])
        start, stop = (crossing + 0.3, crossing - 0.2) if crossing else (0, 0)
        (in_time,) = axes.plot([outline.x[0], start], [t, t], color=COLOURS[2], linewidth=1.8)
        (in_radius,) = axes.plot([start, stop], [t, t], color=COLOURS[0], linewidth=1.8)
    axes.set_ylim(-0.1, 3.2)
    axes.legend([in_time, in_radius], [r"$\psi_0$ from its equation in $t$", "and in $r$"], loc=(0.2, 0.08))
    caption = (
        "A sketch of the passage over I⁺. The component whose equation degenerates there is ψ₀; the paper "
        'writes ψ₄. With scheme = "paper" the radial integration keeps much closer to the red curve.'
    )
    return Item(caption, figure)
