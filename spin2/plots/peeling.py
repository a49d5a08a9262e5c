"""The approach to future scri and to the cylinder, with the laws that `spin2.asymptotics` finds drawn in."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spin2.peeling.measuring import asymptotics
from spin2.peeling.record import LOGARITHM, NOT_GIVEN, POWER, Asymptotics
from spin2.peeling.sampling import time_by_which
from spin2.plots.style import COLOURS, GREY, INK, SCRI, WAYS, panels, symbol
from spin2.plots.view import View

_LAW: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": "--"}


def _scaled(tail: Asymptotics, k: int) -> str:
    power, name = tail.wave.field.falloffs[k], symbol(tail.wave.field.components[k]).replace(r"\p", r"\P")
    return {0: "", 1: "$R$"}.get(power, f"$R^{power}$") + name


def _draw_leading(axes: Axes, tail: Asymptotics, row: int) -> None:
    """The last component that diverges, or else the first: with its logarithm, its power or its limit."""
    k = int(np.flatnonzero(np.isin(tail.verdicts[row], [LOGARITHM, POWER])).max(initial=0))
    known, verdict, L = np.isfinite(tail.values[row, k]), tail.verdicts[row, k], tail.logarithm[row, k]
    R, y = tail.radius[known], tail.values[row, k, known]
    part: Any
    name, part = ("Im", np.imag) if abs(y[-1].imag) > 10 * abs(y[-1].real) else ("Re", np.real)
    law, words = part(y[-1] + L * np.log(R / R[-1])), rf"${part(L):.6g}\,\ln R$ + const"
    if verdict == POWER:
        name, part, growth = "size of", np.abs, tail.power[row, k] + tail.wave.field.falloffs[k]
        law, words = abs(y[-1]) * (R / R[-1]) ** growth, rf"$\propto R^{{{growth:.4g}}}$"
    axes.plot(R, part(y), "o", color=COLOURS[k], markersize=3)
    axes.update_datalim([(R[0], 0)] * (verdict != POWER))
    axes.plot(R, law, **_LAW, label=words if verdict in (POWER, LOGARITHM) else "its limit")
    axes.set(xscale="log", yscale="log" if verdict == POWER else "linear", xlabel="$R$")
    axes.set(ylabel=f"{name} {_scaled(tail, k)}", title=f"towards {SCRI[1]}, at $u = {tail.time:.4g}$")


def _draw_rates(axes: Axes, tail: Asymptotics, row: int) -> None:
    """A rate that falls is peeling, a level one a logarithm, and one that rises a power."""
    for k in map(int, np.flatnonzero(tail.verdicts[row] != NOT_GIVEN)):
        rates = np.abs(np.diff(tail.values[row, k]) / np.diff(np.log(tail.radius)))
        words = f"{_scaled(tail, k)}: {tail.verdicts[row, k]}"
        axes.plot(tail.radius[1:], np.where(rates > 0, rates, np.nan), color=COLOURS[k], label=words)
    axes.set(xscale="log", yscale="log", xlabel="$R$", ylabel=r"size of $d/d\ln R$", title="every component")
    axes.set_ymargin(0.45)  # room for the legend


def _draw_radiation(axes: Axes, tail: Asymptotics, row: int) -> None:
    distances, field = tail.radius[0] * np.geomspace(0.01, 1e4, 300), tail.wave.field
    far, name = tail.wave.at(time_by_which(tail.wave) - distances), field.quantities[0]
    sizes, errors = np.abs(far.quantities[name][row]), getattr(far.error, name)[row]
    axes.loglog(distances, np.where(sizes > errors, sizes, np.nan), color=WAYS["outgoing"], label="the wave")
    axes.plot(distances, errors + 1e-300, color=GREY, linewidth=0.6, label="its error")
    axes.set(xlabel="time before the wave", ylabel=f"size of the {field.titles[0]}")
    axes.set(ylim=(max(errors.min(), 1e-20 * sizes.max(), 1e-290) / 10, None), title="towards $i^0$")
    if np.isfinite(power := tail.radiation_power[row]):
        size, late = abs(tail.radiation_coefficient[row]), distances[100:]
        axes.plot(late, size * late**power, **_LAW, label=rf"${size:.4g}\,|u|^{{{power:.3g}}}$")


def draw_peeling(figure: Figure, view: View) -> None:
    """Three panels, for the mode in which the wave comes out."""
    tail = asymptotics(view.result)
    for axes, draw in zip(panels(figure, 3), (_draw_leading, _draw_rates, _draw_radiation), strict=True):
        draw(axes, tail, view.echo)
        axes.legend(fontsize=8, labelspacing=0.1)
