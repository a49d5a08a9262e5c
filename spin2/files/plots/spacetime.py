"""One component of one mode, in colour over the spacetime."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import AsinhNorm, LinearSegmentedColormap, Normalize
from matplotlib.patches import Polygon

from spin2.arrays import Real
from spin2.files.plots.diagram import draw_outline
from spin2.files.plots.fields import is_complex
from spin2.files.plots.raster import field_raster
from spin2.files.plots.style import symbol
from spin2.records import Result

PARTS = {"real": (np.real, "Re {}"), "imag": (np.imag, "Im {}"), "abs": (np.abs, "|{}|")}
SHADES = ("#0b1f4b", "#1f5fa8", "#6db3dc", "#fbfaf7", "#f4a55f", "#c8372d", "#4d0a1e")
DIVERGING = LinearSegmentedColormap.from_list("spin2", SHADES, N=255)
RISING = LinearSegmentedColormap.from_list("spin2 rising", SHADES[3:])


def draw_field(axes: Axes, result: Result, mode: int, k: int, part: str | None = None) -> None:
    """psi_k between the two scris, with a colour bar. Without a `part`, the larger of Re and Im."""
    outline, values = field_raster(result, mode, k)
    name = symbol(f"psi_{k}")
    if part is not None or is_complex(values):
        part = part or max(("real", "imag"), key=lambda name: np.abs(PARTS[name][0](values)).max())
        name = PARTS[part][1].format(name)
    shown = PARTS[part or "real"][0](values)
    norm = colour_scale(shown, signed=part != "abs")
    x, top = outline.x, outline.scri
    across, up = (x[1] - x[0]) / 2, top.max() / (len(shown) - 1)  # from a pixel's centre to its edge
    image = axes.imshow(
        shown,
        RISING if part == "abs" else DIVERGING,
        norm,
        aspect="auto",
        interpolation="bilinear",
        interpolation_stage="data",
        origin="lower",
        extent=(x[0] - across, x[-1] + across, -top.max() - up, top.max() + up),
    )
    corners = np.column_stack([np.r_[x, x[::-1]], np.r_[top, -top[::-1]]])
    image.set_clip_path(Polygon(corners, transform=axes.transData))
    draw_outline(axes, outline)
    bar = axes.figure.colorbar(image, ax=axes, shrink=0.6, aspect=28, pad=0.01)
    bar.outline.set_linewidth(0.4)
    if isinstance(norm, AsinhNorm):
        bar.set_ticks(decade_ticks(norm))
        bar.minorticks_off()
    axes.set_title(name + {0: ", ingoing", 4: ", outgoing"}.get(k, ""), fontsize=11)


def colour_scale(values: Real, signed: bool) -> Normalize:
    """Linear, unless a peak such as that at the origin would leave the rest of the wave unseen."""
    size = np.abs(values)
    peak = float(size.max()) or 1.0
    lowest = -peak if signed else 0.0
    crests = size.max(axis=0)  # the wave's height at each radius
    typical = float(np.median(crests[crests > 1e-5 * peak])) if crests.any() else peak
    if peak < 5 * typical:
        return Normalize(lowest, peak)
    return AsinhNorm(typical / 3, lowest, peak)


def decade_ticks(norm: AsinhNorm) -> list[float]:
    assert norm.vmax is not None
    highest, lowest = int(np.floor(np.log10(norm.vmax))), int(np.ceil(np.log10(norm.linear_width)))
    decades = 10.0 ** np.arange(highest, lowest - 1, -1 - (highest - lowest) // 5)
    return [0.0, *decades, *(-decades if norm.vmin else [])]
