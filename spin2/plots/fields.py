"""The five components along scri."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from spin2.arrays import Complex, Integer, Real
from spin2.plots.style import COLOURS, GREY, HALO, legend_above, symbol

Peaks = Sequence[tuple[float, complex]]  # the positions and weights of delta peaks in psi_0
MOST_DECADES = 2  # by which a component is magnified


def is_complex(values: Complex) -> bool:
    """Whether the imaginary part is more than rounding."""
    finite = values[np.isfinite(values)]
    return bool(np.abs(finite.imag).max(initial=0) > 1e-9 * np.abs(finite).max(initial=0))


def draw_complex(
    axes: Axes, x: Real, values: Complex, colour: str, label: str | None, imaginary: bool
) -> None:
    """The real part, and the imaginary one dashed if asked for."""
    axes.plot(x, values.real, color=colour, label=label)
    if imaginary:
        axes.plot(x, values.imag, color=colour, linestyle="--", linewidth=0.9)


def draw_fields(axes: Axes, x: Real, psi: Complex, peaks: Peaks = ()) -> None:
    """psi (5, n) on one axis. The legend names the power of ten that brings a component into view."""
    psi = np.where(np.isfinite(psi), psi, np.nan)
    sizes = np.array([_visible_size(row) for row in psi])
    powers = scale_powers(sizes)
    imaginary = is_complex(psi)
    axes.axhline(0, color=GREY, linewidth=0.4)
    for k, power in enumerate(powers):
        draw_complex(
            axes, x, psi[k] * 10.0**power, COLOURS[k], magnified(symbol(f"psi_{k}"), power), imaginary
        )
    height = (sizes * 10.0**powers).max() or 1.0
    if np.isnan(psi).any():
        axes.set_ylim(np.clip(axes.dataLim.intervaly, -height, height) + 0.05 * height * np.array([-1, 1]))
    if len(peaks):
        _draw_peaks(axes, peaks, height)
    if imaginary:
        axes.plot([], [], color=GREY, linestyle="--", linewidth=0.9, label="Im")
    axes.margins(x=0)
    legend_above(axes)


def magnified(name: str, power: int) -> str:
    """The name, after the power of ten by which it is drawn."""
    return rf"${10**power}\,${name}" if power else name


def _visible_size(values: Complex) -> float:
    """The largest value, leaving out the run up to a singular end."""
    margin = len(values) // 12
    start, stop = margin * int(np.isnan(values[0])), len(values) - margin * int(np.isnan(values[-1]))
    return float(np.nanmax(np.abs(values[start:stop]), initial=0))


def scale_powers(sizes: Real) -> Integer:
    """Powers of ten that bring the sizes near the largest, within a limit that leaves mere errors small."""
    seen = sizes > 1e-5 * sizes.max()
    powers = np.zeros(len(sizes), int)
    powers[seen] = np.minimum(np.log10(sizes.max() / sizes[seen]), MOST_DECADES)
    return powers


def _draw_peaks(axes: Axes, peaks: Peaks, height: float) -> None:
    """An arrow for each delta peak, with its weight beside it."""
    largest = max(abs(weight) for _, weight in peaks) or 1.0
    for place, weight in peaks:
        sign = -1 if weight.real < 0 else 1
        tip = sign * height * (0.25 + 0.75 * abs(weight) / largest)
        axes.plot([place, place], [0, tip], color=COLOURS[0], marker="^" if sign > 0 else "v", markevery=[1])
        text = f"{weight if weight.imag else weight.real:.3g}".replace("-", "−")
        options: dict[str, Any] = {
            "textcoords": "offset points",
            "ha": "center",
            "va": "center",
            "fontsize": 8,
        }
        axes.annotate(text, (place, tip), (0, 8 * sign), color=COLOURS[0], path_effects=HALO, **options)
        axes.update_datalim([(place, tip + 0.1 * sign * height)])
