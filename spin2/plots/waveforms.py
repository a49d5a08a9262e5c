"""The Weyl scalar, the news, the strain and the energy against physical time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from spin2.plots.fields import draw_complex, is_complex, name_imaginary_part
from spin2.plots.style import COLOURS, GREY, SCRI
from spin2.waveforms.extraction import SIDES
from spin2.waveforms.radiation import Waveform

LABELS = {
    "ingoing": ("advanced time $v$", r"$R\,\Psi_0$", r"news $R\,\dot{\bar h}$", r"strain $R\,\bar h$"),
    "outgoing": ("retarded time $u$", r"$R\,\Psi_4$", r"news $R\,\dot h$", r"strain $R\,h$"),
}


def draw_waveform(column: Sequence[Axes], wave: Waveform, mode: int) -> None:
    """One mode, on four axes that share their time."""
    time, *names = LABELS[wave.direction]
    side = SIDES[wave.direction]
    colour = COLOURS[2 + 2 * side]
    shown = active_part(wave, mode)
    fields = np.array([wave.weyl[mode], wave.news[mode], wave.strain[mode]])[:, shown]
    imaginary = is_complex(fields)
    for axes, values, name in zip(column[:3], fields, names, strict=True):
        axes.axhline(0, color=GREY, linewidth=0.4)
        draw_complex(axes, wave.time[shown], values, colour, "Re", imaginary)
        axes.set_ylabel(name)
    if imaginary:
        name_imaginary_part(column[0])
        column[0].legend(ncols=2)
    column[3].plot(wave.time[shown], wave.radiated[mode, shown], color=colour)
    column[3].set(xlabel=time, ylabel="energy", xlim=wave.time[shown][[0, -1]])
    column[3].text(0.03, 0.93, total_energy(wave.energy[mode]), transform=column[3].transAxes, va="top")
    column[0].set_title(f"{wave.direction}, on {SCRI[side]}")


def active_part(wave: Waveform, mode: int) -> slice:
    """The stored points around those where the mode is large enough to see."""
    weyl, news = np.abs(wave.weyl[mode]), np.abs(wave.news[mode])
    active = weyl >= 0.01 * weyl.max() if weyl.any() else np.zeros(len(weyl), bool)
    if np.isfinite(wave.energy[mode]) or not active.any():
        active |= news >= 0.03 * news.max()
    first, last = wave.time[active][[0, -1]]
    margin = 0.15 * (last - first)
    start, stop = np.searchsorted(wave.time, [first - margin, last + margin])
    return slice(max(start - 1, 0), stop + 2)


def total_energy(energy: float) -> str:
    if np.isfinite(energy):
        return f"total {energy:.5g}"
    return "the total diverges" if np.isinf(energy) else "the total is not known"
