"""All components along scri."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from spin2.arrays import Complex, Integer, Real
from spin2.derive.gauge import Gauge
from spin2.field import field_of
from spin2.plots.diagram import position, position_label
from spin2.plots.style import COLOURS, GREY, SCRI, label, legend_above, magnified, panels, symbol
from spin2.plots.view import View, finite, is_complex, largest

Peaks = Sequence[tuple[float, complex]]  # the positions and weights of delta peaks in psi_0
MOST_DECADES, MERE_ERROR = 2, 1e-5  # by which a component is magnified, unless it is so small beside another
_CROWDED = 30  # half cycles, above which lines are drawn thin


def draw_scris(figure: FigureBase, view: View) -> None:
    """A panel for each scri that the result has."""
    result, deltas, peaks = view.result, view.result.peaks, []
    scris = [(side, scri) for side, scri in ((-1, result.scri_minus), (1, result.scri_plus)) if scri]
    if deltas is not None:
        own = deltas.mode == view.row
        peaks = list(zip(position(view.gauge, deltas.r[own]), deltas.weight[own], strict=True))
    for axes, (side, scri) in zip(panels(figure, len(scris)), scris, strict=True):
        x, psi = position(view.gauge, scri.r), scri.psi[view.row if side < 0 else view.echo]
        draw_fields(axes, view.gauge, x, psi, peaks, view.field.components)
        axes.set(ylabel=f"on {SCRI[side]}", xlim=x[[0, -1]])


def draw_complex(axes: Axes, x: Real, curves: Complex, colours: Sequence[str], names: Sequence[str]) -> None:
    """The real parts of (curves, n), and the imaginary ones dashed if there are any."""
    axes.axhline(0, color=GREY, linewidth=0.4)
    thin = np.count_nonzero(np.diff(curves.real > largest(curves) / 100)) > _CROWDED * len(curves)
    for values, colour, name in zip(curves, colours, names, strict=False):
        if is_complex(curves):
            axes.plot(x, values.imag + 0 * values.real, "--", color=colour, linewidth=0.25 if thin else 0.9)
        axes.plot(x, values.real, color=colour, label=name, linewidth=0.5 if thin else None)
    if is_complex(curves):
        axes.add_line(Line2D([], [], linestyle="--", color=GREY, linewidth=0.9, label="Im"))


def draw_fields(
    axes: Axes, family: Gauge | str, x: Real, psi: Complex, peaks: Peaks = (), names: Sequence[str] = ()
) -> None:
    """psi (components, n). The legend names the power of ten that brings a component into view."""
    psi = finite(psi)
    ends = len(x) // 12 * np.isnan(psi[:, [0, -1]])  # the run up to a singular end does not count as its size
    sizes = np.array([largest(row[a : len(x) - b]) for row, (a, b) in zip(psi, ends, strict=True)])
    powers = scale_powers(sizes)
    labels = [
        magnified(symbol(name), power) + " (diverges)" * bool(np.isnan(row).mean() > 0.5)
        for name, power, row in zip(names or field_of().components, powers, psi, strict=True)
    ]
    draw_complex(axes, x, psi * 10.0 ** powers[:, None], (2 * COLOURS)[:: 4 // (len(psi) - 1) or 1], labels)
    height = (sizes * 10.0**powers).max() or 1.0
    if np.isnan(psi).any():
        axes.set_ylim(np.clip(axes.dataLim.intervaly, -height, height) + 0.05 * height * np.array([-1, 1]))
    for place, weight in peaks:  # an arrow, with the weight beside it
        sign = -1 if weight.real < 0 else 1
        tip = sign * height * (0.25 + 0.75 * abs(weight) / (largest([one for _, one in peaks]) or 1.0))
        axes.plot([place, place], [0, tip], color=COLOURS[0], marker="^" if sign > 0 else "v", markevery=[1])
        text = f"{weight if weight.imag else weight.real:.3g}".replace("-", "−")
        label(axes, text, (place, tip), (0, 8 * sign), color=COLOURS[0], fontsize=8)
        axes.update_datalim([(place, tip + 0.1 * sign * height)])
    axes.set(xlabel=position_label(family), xmargin=0)
    legend_above(axes)


def scale_powers(sizes: Real) -> Integer:
    """Powers of ten that bring the sizes near the largest, within a limit that leaves mere errors small."""
    seen = sizes > MERE_ERROR * sizes.max()
    powers = np.zeros(len(sizes), int)
    powers[seen] = np.minimum(np.log10(sizes.max() / sizes[seen]), MOST_DECADES)
    return powers
