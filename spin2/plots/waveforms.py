"""The Weyl scalar, the news, the strain and the energy against physical time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from spin2.plots.fields import draw_complex, is_complex
from spin2.plots.style import COLOURS, GREY, SCRI
from spin2.waveforms.waveform import Waveform, quoted

LABELS = {
    "ingoing": ("advanced time $v$", r"$R\,\Psi_0$", "news", r"strain $R\,(h_+ + i h_\times)$"),
    "outgoing": ("retarded time $u$", r"$R\,\Psi_4$", "news", r"strain $R\,(h_+ - i h_\times)$"),
    "absorbed": ("advanced time $v$", "Weyl scalar", "news", "strain"),
}
PLACES = {
    "ingoing": (COLOURS[0], f"on {SCRI[-1]}"),
    "outgoing": (COLOURS[4], f"on {SCRI[1]}"),
    "absorbed": (COLOURS[2], "at the horizon"),
}


def draw_waveform(column: Sequence[Axes], wave: Waveform, mode: int) -> None:
    """One mode, on four axes that share their time."""
    time, *names = LABELS[wave.direction]
    colour, place = PLACES[wave.direction]
    shown = _active_part(wave, mode)
    fields = np.array([wave.weyl[mode], wave.news[mode], wave.strain[mode]])[:, shown]
    imaginary = is_complex(fields)
    for axes, values, name in zip(column[:3], fields, names, strict=True):
        axes.axhline(0, color=GREY, linewidth=0.4)
        draw_complex(axes, wave.time[shown], values, colour, None, imaginary)
        axes.set_ylabel(name)
    if imaginary and not column[0].figure.legends:
        lines = [Line2D([], [], color=GREY), Line2D([], [], color=GREY, linestyle="--", linewidth=0.9)]
        column[0].figure.legend(lines, ["Re", "Im"], loc="upper right", ncols=2, borderaxespad=0.1)
    times, radiated = wave.time[shown], wave.radiated[mode, shown]
    column[3].plot(times, radiated, color=colour)
    column[3].set(xlabel=time, ylabel="energy", xlim=times[[0, -1]])
    # The curve rises, so it leaves one of two corners free.
    early = np.interp(times[[0, -1]].mean(), times, radiated) > radiated[[0, -1]].mean()
    x, y, across, up = (0.97, 0.07, "right", "bottom") if early else (0.03, 0.93, "left", "top")
    column[3].text(x, y, _total_energy(wave, mode), transform=column[3].transAxes, ha=across, va=up)
    column[0].set_title(f"{wave.direction}, {place}")


def _active_part(wave: Waveform, mode: int) -> slice:
    """The stored points around those where the mode is large enough to see."""
    weyl, news = np.abs(wave.weyl[mode]), np.abs(wave.news[mode])
    active = weyl >= 0.01 * weyl.max() if weyl.any() else np.zeros(len(weyl), bool)
    if np.isfinite(wave.energy[mode]) or not active.any():
        active |= news >= 0.03 * news.max()
    first, last = wave.time[active][[0, -1]]
    margin = 0.15 * (last - first)
    start, stop = np.searchsorted(wave.time, [first - margin, last + margin])
    return slice(max(start - 1, 0), stop + 2)


def _total_energy(wave: Waveform, mode: int) -> str:
    """To the digits that its error leaves, and at most five."""
    energy, error = wave.energy[mode], wave.error.energy[mode] if wave.error else np.nan
    if not np.isfinite(energy):
        return "the total diverges" if np.isinf(energy) else "the total is not known"
    text = quoted(energy, error, 5) if error > 1e-4 * energy else f"{energy:.5g}"
    return "total " + text.replace("+-", "±")
