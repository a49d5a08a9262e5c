"""Errors against resolution, and errors along scri at several resolutions."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spin2.arrays import Real
from spin2.plots.style import COLOURS, COLUMN, Page, plain, styled, symbol

MARKERS = "os^vDPX*"


@styled
def convergence_figure(
    resolutions: Sequence[float], errors: Mapping[str, Sequence[float]], xlabel: str
) -> Figure:
    """A line for each named error, on logarithmic axes. A short series belongs to the first resolutions."""
    figure = Page(figsize=(1.45 * COLUMN, 3.1))
    axes = figure.subplots()
    for index, (name, series) in enumerate(errors.items()):
        values = _drawable(series)
        axes.plot(
            resolutions[: len(values)],
            values,
            "-" if index < len(COLOURS) else "--",
            color=COLOURS[index % len(COLOURS)],
            marker=MARKERS[index % len(MARKERS)],
            label=symbol(name) + (" (zero)" if not np.any(series) else ""),
        )
    axes.set(xlabel=plain(xlabel), ylabel="error", xscale="log")
    axes.set_xticks(resolutions, [f"{value:g}" for value in resolutions])
    axes.set_xticks([], minor=True)
    axes.xaxis.set_inverted(resolutions[0] > resolutions[-1])  # tolerances fall as the resolution rises
    _use_decades(axes)
    figure.legend(loc="outside right center")
    return figure


def draw_error_curves(axes: Axes, curves: Mapping[str, tuple[Real, Real]]) -> None:
    """Named pairs of position and error, from coarse (light) to fine (dark)."""
    shades = colormaps["viridis"](np.linspace(0.82, 0.05, len(curves)))
    for shade, (name, (position, error)) in zip(shades, curves.items(), strict=True):
        axes.plot(position, _drawable(error), color=shade, linewidth=0.8, label=plain(name))
    axes.margins(x=0.01)
    _use_decades(axes)


def _drawable(errors: Sequence[float] | Real) -> Real:
    """The errors, with gaps where a logarithmic axis has no place for them."""
    values = np.abs(np.asarray(errors))
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def _use_decades(axes: Axes) -> None:
    if not any(np.isfinite(line.get_ydata()).any() for line in axes.lines):
        axes.set_ylim(1e-17, 1)
    axes.set_yscale("log")
    axes.grid(linewidth=0.3, alpha=0.6)
