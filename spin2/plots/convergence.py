"""Errors against resolution, and errors along scri at several resolutions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spin2.plots.style import GREY, RED, Page, overlaid, panels, plain, styled, symbol
from spin2.plots.view import finite, largest


@styled
def convergence_figure(runs: Mapping[str, Any]) -> Figure:
    """Of each named `Convergence`: all of a lone one's errors, or else the first and last component's."""
    first, *others = runs.values()
    components = [name for name in first.errors if not name.startswith("Q_")]
    titles = [components[0], components[-1]] if others else [""]
    row = panels(figure := Page(figsize=(7.0 if others else 5.4, 3.4)), len(titles), sharey=True)
    for axes, title in zip(row, titles, strict=True):
        lines = [(name, one, title) for name, one in runs.items()] if others else []
        lines = lines or [(key, first, key) for key in first.errors]
        for (name, one, key), style in zip(lines, overlaid(), strict=False):
            orders = one.orders[key][np.isfinite(one.orders[key])]
            name = symbol(name) + " *" * bool(one.notes) + "".join(f", order {x:.1f}" for x in orders[-1:])
            _draw_error(axes, one.resolutions, one.errors[key], marker="o", label=name, **style)
        _draw_slope(axes, first)
        axes.set(title=symbol(title), xlabel=first.key, ylabel="error", xscale="log")
        axes.set_xticks(first.resolutions, [f"{value:g}" for value in first.resolutions])
        axes.set_xticks([], minor=True)
        axes.xaxis.set_inverted(first.key == "tolerance")  # which falls as the resolution rises
        axes.legend(loc="best" if others else (1.02, 0))
        axes.label_outer()
    if any(one.notes for one in runs.values()):
        figure.supxlabel("* evolved in a substitute gauge, and transformed back", color=RED, fontsize=9)
    return figure


def _draw_slope(axes: Axes, one: Any) -> None:
    """Above all lines: the order of the stencil, or an error in proportion to the tolerance."""
    order, steps = (4, 1 / (one.resolutions - 1)) if one.key == "points" else (1, one.resolutions)
    height = 3 * largest(np.array([line.get_ydata() for line in axes.lines]) / steps**order)
    _draw_error(axes, one.resolutions, height * steps**order, ":", color=GREY, label=f"slope {order}")


def draw_error_curves(axes: Axes, curves: Mapping[str, tuple[Any, Any]]) -> None:
    """Named pairs of position and error, from coarse (light) to fine (dark)."""
    shades = colormaps["viridis"](np.linspace(0.82, 0.05, len(curves)))
    for shade, (name, curve) in zip(shades, curves.items(), strict=True):
        _draw_error(axes, *curve, color=shade, linewidth=0.8, label=plain(name))
    axes.margins(x=0.01)


def _draw_error(axes: Axes, x: Any, errors: Any, *form: str, **style: Any) -> None:
    """With gaps where a logarithmic axis has no place for it."""
    axes.set_yscale("log")
    axes.plot(x, finite(np.where(errors, np.abs(errors), np.nan)), *form, **style)
    axes.grid(True, linewidth=0.3, alpha=0.6)
