"""One component of one mode, in colour over the spacetime."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import AsinhNorm, LinearSegmentedColormap, Normalize
from matplotlib.ticker import FixedLocator
from scipy.interpolate import PchipInterpolator

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.files.plots.diagram import Outline, draw_outline, needs_f
from spin2.files.plots.fields import is_complex
from spin2.files.plots.style import symbol
from spin2.records import Result

PARTS = {"real": (np.real, "Re {}"), "imag": (np.imag, "Im {}"), "abs": (np.abs, "|{}|")}
COLUMNS, ROWS = 800, 601  # of the picture
SHADES = ("#0b1f4b", "#1f5fa8", "#6db3dc", "#fbfaf7", "#f4a55f", "#c8372d", "#4d0a1e")
DIVERGING = LinearSegmentedColormap.from_list("spin2", SHADES, N=511)
RISING = LinearSegmentedColormap.from_list("spin2 rising", SHADES[3:])


def draw_field(axes: Axes, result: Result, mode: int, k: int, part: str | None = None) -> None:
    """psi_k between the two scris, with a colour bar. Without a `part`, the larger of Re and Im."""
    r, f, values = field_between_scris(result, mode, k)
    outline = Outline(result.gauge, r, needs_f(result.gauge, r))
    name = symbol(f"psi_{k}")
    if part is not None or is_complex(values):
        part = part or max(("real", "imag"), key=lambda name: np.abs(PARTS[name][0](values)).max())
        name = PARTS[part][1].format(name)
    shown = PARTS[part or "real"][0](values)
    norm = colour_scale(shown, signed=part != "abs")
    height = outline.height(f.ravel()).reshape(f.shape)
    x = np.broadcast_to(outline.x, f.shape)
    colours = RISING if part == "abs" else DIVERGING
    mesh = axes.pcolormesh(x, height, shown, cmap=colours, norm=norm, shading="gouraud", rasterized=True)
    draw_outline(axes, outline)
    bar = axes.figure.colorbar(mesh, ax=axes, shrink=0.62, aspect=26, pad=0.0)
    bar.outline.set_linewidth(0.4)
    if isinstance(norm, AsinhNorm):
        bar.set_ticks(FixedLocator(decade_ticks(norm)))
        bar.minorticks_off()
    axes.set_title(name + {0: ", ingoing", 4: ", outgoing"}.get(k, ""), fontsize=11)


def field_between_scris(result: Result, mode: int, k: int) -> tuple[Real, Real, Complex]:
    """r, and f and psi_k (ROWS, len(r)) on a mesh that ends exactly on both scris."""
    slices, past, future = result.slices, result.scri_minus, result.scri_plus
    if slices is None or future is None or not len(slices.f):
        raise InputError(
            "this result holds no slices to draw: its kinds of figure are scri, waveform and gauge"
        )
    chosen = np.unique(np.linspace(0, len(slices.r) - 1, COLUMNS).round().astype(int))
    r, stored = slices.r[chosen], slices.psi[mode, :, k][:, chosen]
    first, last = (np.interp(r, scri.r, scri.psi[mode, k]) for scri in (past, future))
    top = Outline(result.gauge, r, in_f=True).scri
    f = np.linspace(-1, 1, ROWS)[:, None] * top
    columns = [
        fill_column(np.r_[-top[i], slices.f, top[i]], np.r_[first[i], stored[:, i], last[i]], f[:, i])
        for i in range(len(r))
    ]
    return r, f, np.transpose(columns)


def fill_column(f: Real, values: Complex, wanted: Real) -> Complex:
    """Interpolate between the scris, which come first and last, without adding ripples."""
    known = np.abs(f) < f[-1] * (1 - 1e-9)
    known[[0, -1]] = True
    known &= np.isfinite(values)
    if known.sum() < 2:
        return np.zeros(len(wanted), complex)
    parts = PchipInterpolator(f[known], np.column_stack([values.real, values.imag])[known])(wanted)
    return parts @ np.array([1, 1j])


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
    return [0.0, *decades, *-decades]
