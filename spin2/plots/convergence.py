"""Errors against resolution, and errors along scri at several resolutions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spin2.plots.style import COLOURS, Page, legend_beside, panels, plain, styled, symbol
from spin2.plots.view import finite

MARKERS = ("o-", "s-", "^-", "v-", "D-", "P--", "X--", "*--")


@styled
def convergence_figure(resolutions: Any, errors: Mapping[str, Any], xlabel: str) -> Figure:
    """A line for each named error, on logarithmic axes."""
    (axes,) = panels(figure := Page(figsize=(4.9, 3.1)))
    for index, (name, series) in enumerate(errors.items()):
        style, colour = MARKERS[index % len(MARKERS)], COLOURS[index % len(COLOURS)]
        name = symbol(name) + " (zero)" * (not np.any(series))
        _draw_error(axes, resolutions, series, style, color=colour, label=name)
    axes.set(xlabel=plain(xlabel), ylabel="error", xscale="log")
    axes.set_xticks(resolutions, [f"{value:g}" for value in resolutions])
    axes.set_xticks([], minor=True)
    axes.xaxis.set_inverted(resolutions[0] > resolutions[-1])  # tolerances fall as the resolution rises
    legend_beside(figure, "outside right center")
    return figure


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
