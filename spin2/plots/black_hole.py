"""Scattering off a black hole: the Penrose diagram, the ringdown, the tails and the reflected share."""

from collections.abc import Callable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import AsinhNorm
from matplotlib.figure import Figure
from scipy.fft import fft, next_fast_len

from spin2.arrays import Real
from spin2.errors import InputError
from spin2.plots.style import COLOURS, COLUMN, GREY, INK, PAGE, SCRI, Page, legend_above, set_title
from spin2.records import Exterior, Result
from spin2.waveforms.radiation import waveform
from spin2.waveforms.waveform import Waveform

_COLOURS = {"ingoing": COLOURS[0], "outgoing": COLOURS[4], "absorbed": COLOURS[2]}
_TRUSTED = 3  # a value is drawn where it is so many times its estimated error
_MOST_TIMES = 2**19  # in a Fourier transform


def _settings(result: Result) -> tuple[float, float]:
    settings = result.attributes["settings"]
    assert isinstance(settings, dict)
    return settings["mass"], settings["until"]


def _strong_times(wave: Waveform, rows: list[int], share: float) -> Real:
    """The start, the middle by energy, and the end of where the news is above this share of its peak."""
    size = np.abs(wave.news[rows]).max(axis=0)
    strong = np.flatnonzero(size >= share * size.max())
    so_far = wave.radiated[rows].sum(axis=0)
    middle = np.interp(so_far[-1] * np.array([0.25, 0.75]), so_far, wave.time).mean()
    return np.array([wave.time[strong[0]], middle, wave.time[strong[-1]]])


def _pair(result: Result, row: int) -> list[int]:
    """The rows of m and of -m, between which the hole shares a wave."""
    l, m = result.modes[row]
    return sorted({row, result.modes.tolist().index([l, -m])})


def _rounded(value: float, scale: float) -> str:
    """For a label outside math mode: to two digits of the scale, however far the value lies from zero."""
    rounded = np.round(value, 1 - int(np.floor(np.log10(scale)))) + 0.0
    return f"{rounded:.15g}".replace("-", "−")


def _mark_times(axes: Axes, exterior: Exterior) -> None:
    """Three values of v along past scri, and of u along future scri."""
    middles = (np.arange(len(exterior.u)) + 0.5) / len(exterior.u)
    places = np.array([0.25, 0.5, 0.75])
    for name, sampled, side in ("v", exterior.v, -1), ("u", exterior.u, 1):
        times = np.interp(places, middles, sampled)
        for place, time in zip(places, times, strict=True):
            x, y = (place, place - 1) if side < 0 else (1 - place, place)
            axes.plot([x, x + 0.02], [y, y + 0.02 * side], color=INK, linewidth=0.6)
            text = f"${name}$ = {_rounded(time, times[2] - times[1])}"
            axes.text(x + 0.03, y + 0.05 * side, text, va="center", fontsize=7)


def _draw_diagram(axes: Axes, result: Result, row: int, part: str | None) -> None:
    l = int(result.modes[row, 0])
    if l not in result.exteriors or len(result.exteriors[l].u) < 3:
        raise InputError("this result holds no field to draw: load it with its slices, or raise `slices`")
    exterior = result.exteriors[l]
    field = exterior.field[np.count_nonzero(result.modes[:row, 0] == l)]
    parts = {"real": ("Re $Q$", field.real), "imag": ("Im $Q$", field.imag), "abs": ("$|Q|$", np.abs(field))}
    name, values = parts[part or max(("real", "imag"), key=lambda key: np.nanmax(np.abs(parts[key][1])))]
    # The samples are even in the arctangents of u and v, which run along the diamond's sides from 0 to 1.
    edges, peak = np.linspace(0, 1, len(exterior.u) + 1), np.nanmax(np.abs(values)) or 1.0
    up, across = edges[:, None], edges[None, :]
    colours = colormaps["RdBu_r"].with_extremes(bad="#d9d9d9")
    norm = AsinhNorm(peak / 30, -peak, peak)
    mesh = axes.pcolormesh(across - up, across + up - 1, values, cmap=colours, norm=norm, rasterized=True)
    bar = axes.figure.colorbar(
        mesh, ax=axes, shrink=0.7, aspect=25, pad=0.02, label=f"{name}, the news on scri"
    )
    decade = 10 ** np.floor(np.log10(peak))
    ticks = [x for x in decade * np.array([-1, -0.1, 0, 0.1, 1]) if not 0 < abs(x) < peak / 50]
    bar.set_ticks(ticks, labels=[_rounded(x, decade) for x in ticks])
    bar.minorticks_off()
    axes.plot([0, 1, 0, -1, 0], [-1, 0, 1, 0, -1], color=INK, linewidth=0.7)
    labels = {SCRI[-1]: (0.72, -0.72), SCRI[1]: (0.72, 0.72), "$I$": (1.07, 0), "$i^-$": (0, -1.08)}
    for text, (x, y) in (labels | {"$i^+$": (0, 1.08)}).items():
        axes.text(x, y, text, ha="center", va="center")
    for text, y in ("future horizon", 0.57), ("past horizon", -0.57):
        axes.text(-0.57, y, text, ha="center", va="center", rotation=45 * np.sign(y), fontsize=9)
    _mark_times(axes, exterior)
    axes.set(aspect="equal", xlim=(-1.05, 1.15), ylim=(-1.15, 1.15))
    axes.set_axis_off()


def _trusted_weyl(wave: Waveform, row: int) -> Real:
    assert wave.error is not None
    size = np.abs(wave.weyl[row])
    return np.where(size > _TRUSTED * wave.error.weyl[row], size, np.nan)


def _draw_ringdown(axes: Axes, result: Result, row: int, _: str | None) -> None:
    (mass, until), rows, outgoing = _settings(result), _pair(result, row), waveform(result)
    first, _middle, last = _strong_times(waveform(result, "ingoing"), rows, 1e-3)
    start = min(first - 30 * mass, until - 60 * mass)
    wave = outgoing.at(np.linspace(start, min(until, last + 400 * mass), 6000))
    assert wave.error is not None
    band = axes.fill_between(wave.time, wave.error.weyl[row], color=GREY, alpha=0.3, linewidth=0)
    real = np.abs(wave.weyl[row].real)
    if real.max() > 1e-3 * np.abs(wave.weyl[row]).max() < np.abs(wave.weyl[row].imag).max():
        axes.plot(wave.time, real, color=COLOURS[1], linewidth=0.5, label="real part")
    axes.plot(wave.time, np.abs(wave.weyl[row]), color=_COLOURS["outgoing"], linewidth=0.9, label="modulus")
    axes.set(xlabel="retarded time $u$", ylabel=r"$|R\,\Psi_4|$", xlim=wave.time[[0, -1]])
    if peak := np.abs(wave.weyl[row]).max():
        floor = max(np.abs(wave.weyl[row])[-300:].max(), wave.error.weyl[row].min())
        axes.set(yscale="log", ylim=(max(min(floor / 100, peak / 1e4), peak / 1e18), 3 * peak))
    if wave.error.weyl[row].max() > 2 * axes.get_ylim()[0]:
        band.set_label("error")
    legend_above(axes)


def _draw_tails(axes: Axes, result: Result, row: int, _: str | None) -> None:
    (mass, until), outgoing = _settings(result), waveform(result)
    arrival = _strong_times(waveform(result, "ingoing"), _pair(result, row), 1)[1]
    sides = [(-1, 1e5 * mass, COLOURS[0], "before"), (1, until - arrival, _COLOURS["outgoing"], "after")]
    for sign, reach, colour, name in (side for side in sides if side[1] > 3 * mass):
        elapsed = np.geomspace(mass, reach, 4000)
        size = _trusted_weyl(outgoing.at(np.minimum(arrival + sign * elapsed, until)), row)
        if known := np.flatnonzero(np.isfinite(size)).tolist():
            # Named only where the last two stretches agree on a power.
            ends = known[-1] - np.array([400, 250, 100]).clip(max=known[-1])
            with np.errstate(invalid="ignore"):
                powers = np.diff(np.log(size[ends])) / np.diff(np.log(elapsed[ends]))
            name += f", slope ${powers[1]:.2f}$" if abs(powers[1] - powers[0]) < 0.2 else ""
            axes.loglog(elapsed, size, color=colour, linewidth=0.9, label=name)
    axes.set_xlabel(f"$|u - u_0|$, from the wave's middle at $u_0$ = {_rounded(arrival, mass)}")
    axes.set_ylabel(r"$|R\,\Psi_4|$")
    if axes.lines:
        legend_above(axes)


def energy_shares(result: Result, row: int) -> tuple[Real, dict[str, Real]]:
    """Frequencies omega > 0, and the outgoing and absorbed shares of the energy that came in at each.

    The modes m and -m are taken together. A share is NaN where the data hold too little of that frequency,
    against what the end of the run cuts off; and everywhere, if the wave is too short for even samples.
    """
    (mass, until), rows = _settings(result), _pair(result, row)
    waves = {direction: waveform(result, direction) for direction in _COLOURS}
    first, _, last = _strong_times(waves["ingoing"], rows, 1e-8)
    start, stop = min(first, until) - 1000 * mass, min(until, last + 2000 * mass)
    rate = np.abs(waves["ingoing"].weyl[rows]).max() / (np.abs(waves["ingoing"].news[rows]).max() or 1.0)
    if (count := int((stop - start) * (2 * rate + 2 / mass))) > _MOST_TIMES:
        return np.ones(1), {"outgoing": np.full(1, np.nan), "absorbed": np.full(1, np.nan)}
    times, step = np.linspace(start, stop, count, retstep=True)
    length = next_fast_len(2 * count)
    omega = 2 * np.pi / (length * step) * np.arange(1, length // 2)
    amplitudes, cut = {}, 0.0
    for direction, wave in waves.items():
        news = wave.at(times).news[rows]
        power = (np.abs(step * fft(news, length)) ** 2).sum(axis=0)
        amplitudes[direction] = np.sqrt(power[1 : length // 2] + power[: -(length // 2) : -1])
        cut += np.abs(news[:, (times > stop - 10 * mass) | (times == start)]).max()
    given = amplitudes.pop("ingoing")
    enough = given > np.maximum(1e-4 * given.max(), 1e3 * cut * np.maximum(1 / omega, 10 * mass))
    return omega, {way: (size / np.where(enough, given, np.nan)) ** 2 for way, size in amplitudes.items()}


def _draw_shares(axes: Axes, result: Result, row: int, _: str | None) -> None:
    omega, shares = energy_shares(result, row)
    scaled = _settings(result)[0] * omega
    for name, (direction, share) in zip(("reflected", "absorbed"), shares.items(), strict=True):
        axes.plot(scaled, share, color=_COLOURS[direction], label=name)
    axes.plot(scaled, sum(shares.values()), color=GREY, linewidth=0.6, linestyle="--", label="sum")
    known = scaled[np.isfinite(shares["outgoing"])]
    if not len(known):
        reason = "the run ends too early,\nor the wave is far shorter than $M$"
        axes.text(0.5, 0.5, reason, ha="center", transform=axes.transAxes)
    top = min(known.max(), max(0.3 + 0.3 * result.modes[row, 0], 2 * known.min())) if len(known) else 1
    axes.set(xlabel=r"$M\omega$", ylabel="share of the ingoing energy", xlim=(0, top), ylim=(-0.03, 1.06))
    legend_above(axes)


PANELS: dict[str, Callable[[Axes, Result, int, str | None], None]] = {
    "spacetime": _draw_diagram,
    "ringdown": _draw_ringdown,
    "reflection": _draw_shares,
    "tails": _draw_tails,
}


def scattering_figure(result: Result, kind: str, row: int, part: str | None) -> Figure:
    """One of the `PANELS` for the mode in this row, or all four as the "overview"."""
    if kind == "overview":
        figure = Page(figsize=(1.1 * PAGE, 6.2))
        for cell, draw in zip(figure.subfigures(2, 2, squeeze=False).flat, PANELS.values(), strict=True):
            draw(cell.subplots(), result, row, part)
    elif kind in PANELS:
        figure = Page(figsize=(1.5 * COLUMN, 4.2 if kind == "spacetime" else 3.4))
        PANELS[kind](figure.subplots(), result, row, part)
    else:
        raise InputError(f"a black hole has no figure {kind}: take overview, waveform, {', '.join(PANELS)}")
    title = "mode ({}, {}) on a black hole of mass {:g}".format(*result.modes[row], _settings(result)[0])
    set_title(figure, title.replace(", -", ", −") + ("" if result.converged else ";  NOT CONVERGED"))
    return figure
