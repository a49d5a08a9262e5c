"""`spin2.waveform`: sample the polynomials that a result stores, in the user's time, and integrate them."""

from dataclasses import replace
from itertools import chain

import numpy as np

from spin2.arrays import Real
from spin2.errors import InputError
from spin2.io.results.format1 import radiation_on_grid
from spin2.records import Result
from spin2.values import of_kind
from spin2.waveforms.notes import notes_on
from spin2.waveforms.times import times_following
from spin2.waveforms.waveform import Waveform

_LACKING = {
    "outgoing": "this result is a data set or ends on a slice, with no outgoing radiation: ask for the "
    "ingoing, or evolve to future scri",
    "absorbed": "only a black hole absorbs radiation, and this result has none",
}


def waveform(result: Result, direction: str = "outgoing") -> Waveform:
    """The physical radiation of a result, in your own time.

    Args:
        result: an evolution or a data set, as from `spin2.load`.
        direction: "outgoing", on future scri; "ingoing", on past scri; or "absorbed", by a black hole.
    """
    if (wave := unsampled(result, direction)).stored is None:
        # Directions of one span have the same times, so that they can be compared point by point.
        others = chain(*(way.values() for way in result.radiation.values()))
        alike = [one for one in others if all(one.edges[[0, -1]] == wave.records[0].edges[[0, -1]])]
        wave = replace(wave, time=np.unique(wave.origin + wave.unit * times_following(alike)))
    verdict = "" if result.converged or direction == "ingoing" else result.verdict
    notes, sources = tuple(notes_on(result, wave)), tuple(result.attributes.get("sources", ()))
    return replace(wave, notes=notes, verdict=verdict, sources=sources)


def unsampled(result: Result, direction: str) -> Waveform:
    """The waveform without its notes, and with no times unless the result stores some."""
    of_kind("result", result, Result, "a result, as from spin2.load")
    if direction not in ("ingoing", *_LACKING):
        raise InputError(f"the direction must be 'outgoing' or 'ingoing', or 'absorbed', not {direction!r}")
    if direction not in directions(result):
        raise InputError(_LACKING[direction])
    time: Real
    if blocks := result.radiation.get(direction):
        records, time, stored = [blocks[number] for number in sorted(blocks)], np.empty(0), None
    else:
        records, time, stored = radiation_on_grid(result, result.domain, 1 if direction == "outgoing" else -1)
    hole = {key: x for key, x in result.attributes.get("settings", {}).items() if key in ("mass", "spin")}
    frame = result.time_origin, result.time_unit
    return Waveform(result.field, direction, result.modes, time, records, *frame, stored=stored, **hole)


def directions(result: Result) -> list[str]:
    """Those in which a result has radiation, in the order in which a wave meets them."""
    scris = {"ingoing": True, "outgoing": result.holds("scri_plus"), "absorbed": False}
    return [way for way, held in scris.items() if way in result.radiation or held]
