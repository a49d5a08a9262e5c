"""Scattering off a black hole: the Penrose diagram, the ringdown, the tails and the reflected share."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from spin2.arrays import Complex, Real
from spin2.plots.penrose import draw_infinity
from spin2.plots.spacetime import colour_bar
from spin2.plots.style import (
    COLOURS,
    GREY,
    INK,
    WAYS,
    label,
    legend_above,
    mode_name,
    overlaid,
    panels,
    plain,
    rounded,
)
from spin2.plots.view import View, largest, place_of
from spin2.plots.waveforms import TIMES, quantity_label, strong_times
from spin2.waveforms.radiation import waveform
from spin2.waveforms.spectrum import Spectrum, spectrum

_TRUSTED = 3  # a value is drawn where it is so many times its estimated error


def hole_title(view: View) -> str:
    """Its name, and its formula or its mass and spin. They are a user's text, and no mathematics."""
    if view.gauge.F:
        return f"the black hole {textwrap.shorten(str(view.gauge), 90, placeholder='…')}"
    spin = f", a/M = {view.settings['spin']:g}".replace("-", "−") if "spin" in view.settings else ""
    return f"a {view.gauge.family.capitalize()} black hole with M = {view.settings['mass']:g}{spin}"


def draw_exterior(figure: FigureBase, view: View) -> None:
    """The master field. Its samples are even in the arctangents of u and v, which run along the sides."""
    (axes,), (l, place) = panels(figure), place_of(view.result, view.row)
    values, wrap = view.take_part((exterior := view.result.exteriors[l]).field[place])
    peak, edges = largest(values) or 1.0, np.linspace(0, 1, len(exterior.u) + 1)
    name = f"{wrap.format('$Q$')}, on scri the {view.field.titles[-2]}"
    colours = colour_bar([axes], (peak, peak / 8), values, view, name)
    axes.fill([0, 1, 0, -1], [-1, 0, 1, 0], facecolor="#d9d9d9", zorder=0)  # what lies beyond `until`
    axes.pcolormesh(edges - edges[:, None], edges + edges[:, None] - 1, values, rasterized=True, **colours)
    axes.plot([0, -1, 0], [-1, 0, 1], color=INK, linewidth=0.7)
    for side, when, name, sampled in (-1, "past", "v", exterior.v), (1, "future", "u", exterior.u):
        label(axes, f"{when} horizon", (-0.57, 0.57 * side), rotation=45 * side, fontsize=9)
        times = np.interp([0.25, 0.5, 0.75], (edges[1:] + edges[:-1]) / 2, sampled)
        for x, time in zip([0.75, 0.5, 0.25][::side], times, strict=True):
            axes.plot([x, x + 0.02], side * (1 - x + np.array([0, 0.02])), color=INK, linewidth=0.6)
            text = f"${name}$ = {rounded(time, times[2] - times[1])}"
            label(axes, text, (x, side * (1 - x)), (3, 4 * side), ha="left", fontsize=7)
    draw_infinity(axes, gap=22)


def _leaving(axes: Axes, view: View, times: Real) -> tuple[Complex, Real]:
    """The component that radiates to future scri, in every mode, and the view's error. It names the axis."""
    axes.set_ylabel(f"|{quantity_label(view.field, 0, 'outgoing')}|")
    wave, name = waveform(view.result).at(times), view.field.quantities[0]
    return wave.quantities[name], getattr(wave.error, name)[view.row]


def draw_ringdown(figure: FigureBase, view: View) -> None:
    """On a logarithmic axis, with the estimated error, and the strongest modes that a hole's spin excites."""
    (axes,), mass, until = panels(figure), view.settings["mass"], view.settings["until"]
    given = waveform(view.result, "ingoing")
    first, last = strong_times(given, given.power[view.pair], 1e-6)[[0, -1]]
    times = np.linspace(min(first - 30 * mass, until - 60 * mass), min(until, last + 400 * mass), 6000)
    every, error = _leaving(axes, view, times)
    values, modes = every[view.row], view.result.modes
    excited = (given.energy == 0) & (abs(modes[:, 1]) == abs(modes[view.row, 1])) & bool(given.spin)
    others = [row for row in np.argsort(-largest(every, 1)) if excited[row] and row != view.row]
    if min(largest(values.real), largest(values.imag)) > 1e-3 * largest(values):
        axes.plot(times, np.abs(values.real), color=COLOURS[1], linewidth=0.5, label="real part")
    axes.plot(times, np.abs(values), color=WAYS["outgoing"], linewidth=0.9, label="modulus")
    for row, colour in zip(others, COLOURS[::2][:2], strict=False):
        axes.plot(times, np.abs(every[row]), color=colour, linewidth=0.6, label=mode_name(modes[row]))
    axes.set(xlabel=TIMES["u"], xlim=times[[0, -1]])
    if peak := largest(values):
        floor = max(largest(values[-300:]), error.min()) / 100
        axes.set(yscale="log", ylim=(np.clip(floor, peak / 1e18, peak / 1e4), 3 * peak))
    if error.max() > 2 * axes.get_ylim()[0]:
        axes.fill_between(times, error, color=GREY, alpha=0.3, linewidth=0, label="error")
    legend_above(axes)


def draw_tails(figure: FigureBase, view: View) -> None:
    """Long before and long after the wave's middle, by energy. A power is named where two stretches agree."""
    (axes,), mass, until = panels(figure), view.settings["mass"], view.settings["until"]
    given = waveform(view.result, "ingoing")
    so_far = given.radiated[view.pair].sum(axis=0)
    middle = np.interp(so_far[-1] * np.array([0.25, 0.75]), so_far, given.time).mean()
    sides = (-1, 1e5 * mass, WAYS["ingoing"], "before"), (1, until - middle, WAYS["outgoing"], "after")
    for sign, reach, colour, name in (side for side in sides if side[1] > 3 * mass):
        elapsed = np.geomspace(mass, reach, 4000)
        values, error = _leaving(axes, view, np.minimum(middle + sign * elapsed, until))
        size = np.where((size := np.abs(values[view.row])) > _TRUSTED * error, size, np.nan)
        if len(known := np.flatnonzero(np.isfinite(size))):
            ends = known[-1] - np.array([400, 250, 100]).clip(max=known[-1])
            with np.errstate(invalid="ignore"):
                powers = np.diff(np.log(size[ends])) / np.diff(np.log(elapsed[ends]))
            name += f", slope ${powers[1]:.2f}$" if abs(powers[1] - powers[0]) < 0.2 else ""
            axes.loglog(elapsed, size, color=colour, linewidth=0.9, label=name)
    axes.set_xlabel(f"$|u - u_0|$, from the wave's middle at $u_0$ = {rounded(middle, mass)}")
    legend_above(axes)


def _shares(view: View) -> tuple[Real, Spectrum]:
    """M |omega|, and the spectrum there, at the sign of the frequency of which the wave has more."""
    mass, (l, m) = view.settings["mass"], view.result.modes[view.row].tolist()
    given = waveform(view.result, "ingoing")
    rate, potential = (largest(given.quantities[name][view.row]) for name in view.field.quantities[-2:])
    sense = -1 if m * given.angular_momentum[view.row] < 0 else 1
    scaled = np.linspace(0, max(0.3 + 0.4 * l, 2 * mass * rate / (potential or 1.0)), 501)[1:]
    return scaled, spectrum(view.result, sense * scaled / mass, (l, m))


def _draw_share(axes: Axes, x: Real, shares: Spectrum, name: str, **style: Any) -> None:
    """In the band of its error."""
    axes.plot(x, share := getattr(shares, name), **style)
    error = getattr(shares.error, name)
    axes.fill_between(x, share - error, share + error, color=style["color"], alpha=0.25, linewidth=0)


def draw_shares(figure: FigureBase, view: View) -> None:
    """The reflected and absorbed shares of the energy against the frequency; of several, the reflected."""
    (axes,), (scaled, shares) = panels(figure), _shares(view)
    for (name, one), style in zip(view.each(view.row).items(), overlaid(), strict=False):
        x, each = _shares(one)
        _draw_share(axes, x, each, "reflected", label=plain(name), **style)
    if not view.several:
        for name, way in ("reflected", "outgoing"), ("absorbed", "absorbed"):
            _draw_share(axes, scaled, shares, name, color=WAYS[way], label=name)
        axes.plot(scaled, shares.reflected + shares.absorbed, "--", color=GREY, linewidth=0.6, label="sum")
    if not len(known := scaled[np.isfinite(shares.reflected)]):
        label(axes, "the run ends too early,\nor the wave is far shorter than $M$", (0.5, 0.5))
    top = min(known.max(), max(0.3 + 0.4 * shares.mode[0], 2 * known.min())) if len(known) else 1
    axes.update_datalim([(0, 0), (0, 1)])
    axes.set(xlabel=rf"${'-' * int(shares.frequencies[0] < 0)}M\omega$", xlim=(0, top))
    axes.set_ylabel("reflected " * bool(view.several) + "share of the ingoing energy")
    legend_above(axes)
