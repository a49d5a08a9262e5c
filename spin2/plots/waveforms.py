"""A field's radiation, such as the Weyl scalar, the news and the strain, and its energy, in physical time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spin2.arrays import Complex, Real
from spin2.field import Field
from spin2.plots.fields import draw_complex
from spin2.plots.style import SCRI, WAYS, legend_beside, panels
from spin2.plots.view import View, finite, largest
from spin2.waveforms.radiation import directions, waveform
from spin2.waveforms.waveform import Waveform, quoted

TIMES = {"u": "retarded time $u$", "v": "advanced time $v$"}
PLACES = {"ingoing": f"on {SCRI[-1]}", "outgoing": f"on {SCRI[1]}", "absorbed": "at the horizon"}
# A quantity that is not here goes by its title.
LABELS = {
    "weyl": {"ingoing": r"$R\,\Psi_0$", "outgoing": r"$R\,\Psi_4$"},
    "electric": {"ingoing": r"$R\,(E_\theta + i E_\phi)$", "outgoing": r"$R\,(E_\theta - i E_\phi)$"},
    "strain": {"ingoing": r"strain $R\,(h_+ + i h_\times)$", "outgoing": r"strain $R\,(h_+ - i h_\times)$"},
}


def quantity_label(field: Field, j: int, direction: str) -> str:
    """For the axis of a field's j-th quantity."""
    return LABELS.get(field.quantities[j], {}).get(direction, field.titles[j])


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
    total = f"total {quoted(energy, error, 5)}" if error > 1e-4 * energy else f"total {energy:.5g}"
    if not np.isfinite(energy):
        total = "the total diverges" if np.isinf(energy) else "the total is not known"
    axes.plot(wave.time[shown], wave.radiated[row, shown], color=WAYS[wave.direction])
    axes.set(xlabel=TIMES[wave.time_name], ylabel="energy", xlim=wave.time[shown][[0, -1]])
    axes.legend(handles=[], title=total.replace("+-", "±"))  # which finds a free corner
