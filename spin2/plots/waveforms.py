"""A field's radiation, such as the Weyl scalar, the news and the strain, and its energy, in physical time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from spin2.arrays import Complex, Real
from spin2.field import Field
from spin2.plots.fields import draw_complex
from spin2.plots.style import SCRI, WAYS, legend_above, legend_beside, mode_name, panels
from spin2.plots.view import View, finite, largest
from spin2.waveforms.radiation import directions, waveform
from spin2.waveforms.waveform import Waveform, quoted

TIMES = {"u": "retarded time $u$", "v": "advanced time $v$"}
PLACES = {"ingoing": f"on {SCRI[-1]}", "outgoing": f"on {SCRI[1]}", "absorbed": "at the horizon"}
# The symbols of a field's quantities on past scri. Any other field's go by their titles.
LABELS = {
    "gravitational": (r"$R\,\Psi_0$", "news", r"strain $R\,(h_+ + i h_\times)$"),
    "maxwell": (r"$R\,(E_\theta + i E_\phi)$", r"$R\,(A_\theta + i A_\phi)$"),
    "scalar": (r"$R\,\partial_v \phi$", r"$R\,\phi$"),
}
_MODES = 14  # the most that are drawn
_OUTGOING = {"+ i": "- i", "Psi_0": "Psi_4", "partial_v": "partial_u"}


def quantity_label(field: Field, j: int, direction: str) -> str:
    """For the axis of a field's j-th quantity."""
    if direction == "absorbed" and field.spin:  # what carries the horizon's flux is no component in a tetrad
        return field.titles[j] if j >= field.order - 1 else rf"$-\partial_v$ {field.titles[j + 1]}"
    words = LABELS.get(field.name, field.titles)[j]
    for ingoing, outgoing in _OUTGOING.items() if direction == "outgoing" else ():
        words = words.replace(ingoing, outgoing)
    return words


def strong_times(wave: Waveform, values: Complex, share: float) -> Real:
    """The wave's times at which values (..., n) of it reach this share of their peak."""
    sizes = largest(np.atleast_2d(values), 0)
    return wave.time[sizes >= share * sizes.max()]


def draw_waveforms(figure: Figure, view: View) -> None:
    """A column for each direction, and a row for each quantity and for the energy."""
    result, ways, names = view.result, directions(view.result), view.field.quantities
    grid = panels(figure, len(ways), len(names) + 1, sharex="col")
    for column, way in enumerate(ways):
        wave, row = waveform(result, way), view.echo if way == "outgoing" else view.row
        shown = active_part(wave, row)
        for j, (axes, name) in enumerate(zip(grid[column :: len(ways)], names, strict=False)):
            values = finite(wave.quantities[name][[row], shown])
            draw_complex(axes, wave.time[shown], values, [WAYS[way]], [""])
            axes.set_ylabel(quantity_label(view.field, j, way))
        _draw_energy(grid[column - len(ways)], wave, row, shown)
        short = "; this run ends before future scri" * (result.slices is not None and len(ways) == 1)
        grid[column].set_title(f"{way}, {PLACES[way]}{short}")
    if result.peaks is not None and view.row in result.peaks.mode:
        grid[0].text(0.03, 0.9, "without its delta peaks", transform=grid[0].transAxes, va="top")
    legend_beside(figure, "outside upper right")
    figure.align_ylabels()


def draw_modes(figure: FigureBase, view: View) -> None:
    """The energy of the strongest modes in each direction, where it exceeds its error."""
    (axes,), waves = panels(figure), [waveform(view.result, way) for way in directions(view.result)]
    energies = finite([np.where(abs(x.energy) <= x.error.energy, np.nan, x.energy) for x in waves])
    sizes = largest(energies, 0)
    rows = np.argsort(-sizes, kind="stable")[: min(_MODES, np.count_nonzero(sizes))]
    for wave, energy, marker, size in zip(waves, energies[:, rows], "vo^", (9, 4, 5), strict=False):
        axes.semilogy(abs(energy), marker, color=WAYS[wave.direction], markersize=size, label=wave.direction)
    if len(lost := np.flatnonzero(energy < 0)):  # only a horizon's can be
        axes.plot(lost, -energy[lost], "^", color=WAYS["absorbed"], mfc="white", ms=5, label="given up")
    axes.set_ylim(*np.multiply(axes.get_ylim(), (0.5, 2)))  # so that equal energies look equal
    axes.set_xticks(range(len(rows)), map(mode_name, view.result.modes[rows]), rotation=90)
    axes.set(xlabel="mode $(l, m)$", ylabel="energy", xlim=(-0.6, len(rows) - 0.4))
    legend_above(axes)


def active_part(wave: Waveform, row: int) -> slice:
    """The stored points around those where the mode is large enough to see."""
    times = strong_times(wave, leading := wave.quantities[wave.field.quantities[0]][row], 0.01)
    if np.isfinite(wave.energy[row]) or not largest(leading):
        times = np.append(times if largest(leading) else [], strong_times(wave, wave.power[row], 0.03**2))
    margin = 0.15 * np.ptp(times)
    start, stop = np.searchsorted(wave.time, [times.min() - margin, times.max() + margin])
    return slice(max(start - 1, 0), stop + 2)


def _draw_energy(axes: Axes, wave: Waveform, row: int, shown: slice) -> None:
    """With the total, to the digits that its error leaves and at most five."""
    energy, error = wave.energy[row], wave.error.energy[row]
    total = f"total {quoted(energy, error, 5)}" if error > 1e-4 * abs(energy) else f"total {energy:.5g}"
    if not np.isfinite(energy):
        total = "the total diverges" if np.isinf(energy) else "the total is not known"
    total += f"\nall modes {wave.energy.sum():.4g}" * (len(wave.modes) > 1)
    axes.plot(wave.time[shown], wave.radiated[row, shown], color=WAYS[wave.direction])
    axes.set(xlabel=TIMES[wave.time_name], ylabel="this mode's energy", xlim=wave.time[shown][[0, -1]])
    axes.legend(handles=[], title_fontsize=7, title=total.replace(" +-", "\n±").replace(" -", " −"))
