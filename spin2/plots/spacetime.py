"""Components of one mode, in colour over the spacetime, on one scale."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import AsinhNorm, LinearSegmentedColormap, Normalize
from matplotlib.image import AxesImage
from matplotlib.patches import Polygon

from spin2.arrays import Complex, Real
from spin2.domain import domain_of
from spin2.errors import InputError
from spin2.plots.diagram import Outline, draw_boundaries, draw_outline, frame
from spin2.plots.fields import is_complex, magnified, scale_powers
from spin2.plots.raster import field_rasters
from spin2.plots.style import symbol
from spin2.records import Result

PARTS: dict[str, tuple[Callable[[Complex], Real], str]] = {
    "real": (np.real, "Re {}"),
    "imag": (np.imag, "Im {}"),
    "abs": (np.abs, "|{}|"),
}
SHADES = ("#0b1f4b", "#1f5fa8", "#6db3dc", "#fbfaf7", "#f4a55f", "#c8372d", "#4d0a1e")
DIVERGING = LinearSegmentedColormap.from_list("spin2", SHADES, N=255)
RISING = LinearSegmentedColormap.from_list("spin2 rising", SHADES[3:])
_FAINT = 1e-3  # of the wave's usual height: what is below does not count as a part of it
DIRECTIONS = {0: ", ingoing", 4: ", outgoing"}


def draw_spacetime(
    panels: Sequence[Axes],
    result: Result,
    modes: tuple[int, int],
    components: Sequence[int],
    part: str | None,
) -> None:
    """A panel for each component. Its title names the power of ten that brings it into view.

    The last panel shows the second of `modes`, and any others the first.
    """
    outline, values = field_rasters(result, modes[0], components)
    if modes[1] != modes[0]:
        values[-1:] = field_rasters(result, modes[1], components[-1:])[1]
    shown, wrap = _take_part(values, part)
    powers = scale_powers(np.nanmax(np.abs(shown), axis=(1, 2)))
    shown = shown * 10.0 ** powers[:, None, None]
    norm = _colour_scale(shown, part != "abs", outline.domain.has_origin)
    for axes, k, power, field in zip(panels, components, powers, shown, strict=True):
        image = _draw_raster(axes, outline, field, norm)
        draw_outline(axes, outline)
        axes.set_title(magnified(wrap.format(symbol(f"psi_{k}")), power) + DIRECTIONS.get(k, ""), fontsize=11)
        axes.label_outer()
    _draw_colour_bar(panels, image)


def draw_crossing(axes: Axes, result: Result, mode: int, part: str | None) -> None:
    """(-1)^l psi_0 to the left of the origin and psi_4 to its right: regularity joins the two smoothly."""
    if not domain_of(result.gauge).has_origin:
        raise InputError("a figure of kind crossing needs the origin, as a fully compactified gauge has")
    outline, values = field_rasters(result, mode, (0, 4))
    sign = "−" if result.modes[mode, 0] % 2 and part != "abs" else ""
    values[0] *= -1 if sign else 1
    shown, wrap = _take_part(values, part)
    norm = _colour_scale(shown, part != "abs", outline.domain.has_origin)
    for field, k, place in zip(shown, (0, 4), (0.25, 0.75), strict=True):
        half = replace(outline, mirrored=k == 0)
        image = _draw_raster(axes, half, field, norm)
        draw_boundaries(axes, half)
        name = (sign if k == 0 else "") + wrap.format(symbol(f"psi_{k}")) + DIRECTIONS[k]
        axes.text(place, 0.97, name, transform=axes.transAxes, ha="center", va="top", fontsize=11)
    frame(axes, outline)
    axes.set_xlim(-1.12, 1.12)
    axes.set_xticks([-1, -0.5, 0, 0.5, 1], ["1", "0.5", "0", "0.5", "1"])
    axes.spines["bottom"].set_bounds(-1, 1)
    _draw_colour_bar([axes], image)


def _take_part(values: Complex, part: str | None) -> tuple[Real, str]:
    """The part to draw, by default Re unless Im is twice as large, and the pattern of its name."""
    if part is None and not is_complex(values):
        return values.real, "{}"
    imaginary = np.nanmax(np.abs(values.imag)) > 2 * np.nanmax(np.abs(values.real))
    function, name = PARTS[part or ("imag" if imaginary else "real")]
    return function(values), name


def _draw_raster(axes: Axes, outline: Outline, field: Real, norm: Normalize) -> AxesImage:
    x, top = outline.x, outline.scri
    across, up = (x[1] - x[0]) / 2, outline.top / (len(field) - 1)  # from a pixel's centre to its edge
    image = axes.imshow(
        field,
        DIVERGING if norm.vmin else RISING,
        norm,
        aspect="auto",
        interpolation="bilinear",
        interpolation_stage="data",
        origin="lower",
        extent=(x[0] - across, x[-1] + across, -outline.top - up, outline.top + up),
    )
    corners = np.column_stack([np.r_[x, x[::-1]], np.r_[top, -top[::-1]]])
    image.set_clip_path(Polygon(corners, transform=axes.transData))
    return image


def _colour_scale(values: Real, signed: bool, focused: bool) -> Normalize:
    """For (panels, rows, radii). Linear, or like arsinh where a narrow peak would leave the rest unseen.

    A wave that is `focused` at the origin runs off the scale there, which is set by most of its path.
    """
    sizes = np.nan_to_num(np.abs(values))
    crests = sizes.max(axis=(0, 1))  # the wave's height at each radius
    if not crests.any():
        return Normalize(-1.0 * signed, 1.0)
    path = crests[crests > (1e-6 if focused else 1e-4) * crests.max()]
    peak, typical = float(path.max()), float(np.median(path))
    if focused and peak > 2 * (usual := float(np.quantile(path, 0.93))):
        peak = usual
    # A chirp is weak for most of its length, at every radius.
    typical = min(typical, 4 * float(np.median(sizes[sizes > _FAINT * typical])))
    lowest = -peak if signed else 0.0
    return Normalize(lowest, peak) if peak < 3 * typical else AsinhNorm(typical / 4, lowest, peak)


def _draw_colour_bar(panels: Sequence[Axes], image: AxesImage) -> None:
    norm = image.norm
    largest = max(np.nanmax(np.abs(np.asarray(one.get_array()))) for axes in panels for one in axes.images)
    beyond = "neither" if largest <= norm.vmax else "both" if norm.vmin else "max"
    bar = image.figure.colorbar(image, ax=list(panels), shrink=0.62, aspect=28, pad=0.01, extend=beyond)
    if beyond != "neither":
        bar.set_label(
            f"off the scale near the origin: up to {float(f'{largest:.2g}'):g}".replace("-", "−"), fontsize=8
        )
    bar.outline.set_linewidth(0.4)
    if isinstance(norm, AsinhNorm):
        assert norm.vmax is not None
        decades = 10.0 ** np.arange(np.floor(np.log10(norm.linear_width)), np.log10(norm.vmax))
        ticks = np.outer(decades, [1, 3] if len(decades) <= 3 else [1]).ravel()
        ticks = ticks[(ticks > 0.7 * norm.linear_width) & (ticks <= norm.vmax)]
        ticks = np.r_[-ticks if norm.vmin else [], 0, ticks]
        bar.set_ticks(ticks.tolist(), labels=[f"{tick:g}".replace("-", "−") for tick in ticks])
        bar.minorticks_off()
