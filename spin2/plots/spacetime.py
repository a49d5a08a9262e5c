"""Components of one mode, in colour over the spacetime, on one scale."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import AsinhNorm, LinearSegmentedColormap, Normalize
from matplotlib.figure import FigureBase
from matplotlib.patches import Polygon

from spin2.arrays import Real
from spin2.errors import InputError
from spin2.plots.diagram import Outline, draw_boundaries, draw_outline
from spin2.plots.fields import scale_powers
from spin2.plots.raster import field_rasters
from spin2.plots.style import magnified, panels, rounded, symbol
from spin2.plots.view import View, largest

Colours = dict[str, Any]  # the arguments `norm` and `cmap`

SHADES = ("#0b1f4b", "#1f5fa8", "#6db3dc", "#fbfaf7", "#f4a55f", "#c8372d", "#4d0a1e")
_FAINT = 1e-3  # of the wave's usual height: what is below does not count as a part of it


def draw_components(figure: FigureBase, view: View) -> None:
    """A panel for each component. Its title names the power of ten that brings it into view."""
    last = view.field.last
    components = [0, last] if view.components is None else list(view.components)
    if not 0 < len(components) <= last + 1 or not set(components) <= set(range(last + 1)):
        raise InputError(f"the components are up to {last + 1} of the numbers 0 to {last}, not {components}")
    outline, values = field_rasters(view.result, view.row, components)
    if view.echo != view.row:
        values[-1:] = field_rasters(view.result, view.echo, components[-1:])[1]
    shown, wrap = view.take_part(values)
    powers = scale_powers(largest(shown, (1, 2)))
    shown, row = shown * 10.0 ** powers[:, None, None], panels(figure, len(components))
    colours = colour_bar(row, _colour_scale(shown, outline.whole), shown, view)
    for axes, k, power, field in zip(row, components, powers, shown, strict=True):
        _draw_raster(axes, outline, field, colours)
        draw_outline(axes, outline)
        axes.set_title(magnified(_name(view, wrap, k), power), fontsize=11)
        axes.label_outer()


def draw_crossing(figure: FigureBase, view: View) -> None:
    """(-1)^l psi_0 to the left of the origin and psi_4 to its right: regularity joins the two smoothly."""
    (axes,), ends = panels(figure), [0, view.field.last]
    outline, values = field_rasters(view.result, view.row, ends)
    sign = "−" if (view.result.modes[view.row, 0] + view.field.spin) % 2 and view.part != "abs" else ""
    values[0] *= -1 if sign else 1
    shown, wrap = view.take_part(values)
    colours = colour_bar([axes], _colour_scale(shown, True), shown, view)
    for field, k, place in zip(shown, ends, (0.25, 0.75), strict=True):
        _draw_raster(axes, half := replace(outline, mirrored=k == 0), field, colours)
        draw_boundaries(axes, half)
        name = sign * (k == 0) + _name(view, wrap, k)
        axes.text(place, 0.97, name, transform=axes.transAxes, ha="center", va="top", fontsize=11)
    axes.set(xlim=(-1.12, 1.12), xticks=[-1, -0.5, 0, 0.5, 1], xticklabels=["1", "0.5", "0", "0.5", "1"])
    axes.spines["bottom"].set_bounds(-1, 1)


def _name(view: View, wrap: str, k: int) -> str:
    way = {0: ", ingoing", view.field.last: ", outgoing"}.get(k, "")
    return wrap.format(symbol(view.field.components[k])) + way


def _draw_raster(axes: Axes, outline: Outline, field: Real, colours: Colours) -> None:
    x, top = outline.x, outline.scri
    across, up = (x[1] - x[0]) / 2, outline.top * len(field) / (len(field) - 1)  # to the pixels' edges
    extent = x[0] - across, x[-1] + across, -up, up
    smooth: dict[str, Any] = {"interpolation": "bilinear", "interpolation_stage": "data"}
    image = axes.imshow(field, aspect="auto", origin="lower", extent=extent, **smooth, **colours)
    image.set_clip_path(Polygon(np.c_[np.r_[x, x[::-1]], np.r_[top, -top[::-1]]], transform=axes.transData))


def _colour_scale(values: Real, focused: bool) -> tuple[float, float]:
    """The top of the scale, and the wave's typical size, from (panels, rows, radii).

    A wave that is `focused` at the origin runs off the scale there, which is set by most of its path.
    """
    sizes = np.nan_to_num(np.abs(values))
    crests = sizes.max(axis=(0, 1))  # the wave's height at each radius
    if not crests.any():
        return 1.0, 1.0
    path = crests[crests > (1e-6 if focused else 1e-4) * crests.max()]
    peak, typical, usual = np.quantile(path, [1, 0.5, 0.93])
    # A chirp is weak for most of its length, at every radius.
    typical = min(typical, 4 * np.median(sizes[sizes > _FAINT * typical]))
    return usual if focused and peak > 2 * usual else peak, typical


def colour_bar(row: list[Axes], scale: Sequence[float], values: Real, view: View, name: str = "") -> Colours:
    """Draw it, and give its colours. It is linear, or like arsinh where the peak would hide the rest."""
    (peak, typical), signed, most = scale, view.part != "abs", largest(values)
    norm = (Normalize if peak < 3 * typical else partial(AsinhNorm, typical / 4))(-peak * signed, peak)
    shades = LinearSegmentedColormap.from_list("spin2", SHADES if signed else SHADES[3:], 255)
    beyond = "neither" if most <= peak else "both" if signed else "max"
    bar = row[0].figure.colorbar(ScalarMappable(norm, shades), ax=row, extend=beyond, shrink=0.62, aspect=28)
    bar.set_label(name if most <= peak else f"off the scale: up to {rounded(most, most)}", fontsize=8)
    ticks = [float(f"{tick:.1g}") for tick in norm.inverse(0.5 + 0.15 * np.arange(-3, 4))]
    bar.set_ticks(ticks, labels=[rounded(tick, abs(tick) or 1) for tick in ticks])
    bar.minorticks_off()
    return {"norm": norm, "cmap": shades}
