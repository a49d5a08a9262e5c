"""Several results on one pair of axes, as those of a scan or of different gauges."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from spin2.errors import InputError
from spin2.plots.style import legend_beside, overlaid, panels, plain
from spin2.plots.view import View, finite, largest
from spin2.plots.waveforms import TIMES, active_part, quantity_label
from spin2.records import Result
from spin2.waveforms.radiation import waveform


def named(results: Sequence[Any] | Mapping[str, Any]) -> dict[str, Result]:
    """By the values that differ among them, or else by their spacetimes, or else by their numbers."""
    listed = list(results.values() if isinstance(results, Mapping) else results)
    if not all(isinstance(one, Result) for one in listed) or len({one.field for one in listed}) != 1:
        raise InputError("several subjects must be results of one field, as from spin2.load")
    given = [one.attributes.get("parameters", {}) for one in listed]
    varied = [key for key in given[0] if len({str(one.get(key)) for one in given}) > 1]
    varied *= all(one.keys() == given[0].keys() for one in given)
    candidates = (
        map(str, results) if isinstance(results, Mapping) else (),
        [", ".join(f"{key} = {one[key]}" for key in varied) for one in given],
        [one.gauge.name or str(one.gauge) for one in listed],
        [f"result {number + 1}" for number in range(len(listed))],
    )
    choices = (dict(zip(names, listed, strict=False)) for names in candidates)
    return next(choice for choice in choices if len(choice) == len(listed))


def draw_waveforms(figure: Figure, view: View) -> None:
    """The outgoing quantities and energy of each, and how far its leading one is from the first's."""
    field, views = view.field, view.each(view.echo)
    waves = {name: (waveform(one.result), one.row) for name, one in views.items()}
    shown = np.concatenate([wave.time[active_part(wave, row)] for wave, row in waves.values()])
    *grid, energy, apart = panels(figure, 1, len(field.quantities) + 2, sharex=True)
    times, first = np.unique(shown)[:: len(waves)], None
    for (name, (wave, row)), style in zip(waves.items(), overlaid(), strict=False):
        covered = (times >= wave.time[0]) & (times <= wave.time[-1])
        wave, leading = wave.at(times[covered]), np.full(len(times), complex(np.nan))
        for j, (axes, values) in enumerate(zip(grid, wave.quantities.values(), strict=True)):
            part, wrap = view.take_part(values[row]) if view.part else (finite(values[row].real), "Re {}")
            axes.plot(wave.time, part, label=plain(name), **style)
            axes.set_ylabel(wrap.format(quantity_label(field, j, "outgoing")))
        energy.plot(wave.time, wave.radiated[row], **style)
        leading[covered] = wave.quantities[field.quantities[0]][row]
        first = leading if first is None else first
        if largest(leading - first):
            apart.semilogy(times, np.abs(leading - first) / (largest(first) or 1), **style)
    energy.set_ylabel("energy")
    apart.set(xlabel=TIMES["u"], ylabel="difference to the first,\nover its peak", xmargin=0)
    legend_beside(figure, "outside right upper")
    figure.align_ylabels()
