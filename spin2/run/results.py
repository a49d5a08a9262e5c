"""From data sets, and from what a method gives back for a block of them, to a `Result` in memory."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spin2.data.sets import DataSet, zero_data
from spin2.evolve.output import reach_notes
from spin2.evolve.problem import Evolution
from spin2.evolve.settings import Settings
from spin2.records import Result, Scri
from spin2.waveforms.extraction import radiation_of
from spin2.waveforms.notes import judge_data


def of_data(settings: Settings, data: Sequence[DataSet], scri: Scri, **parts: Any) -> Result:
    """With a row for each data set, and any other parts."""
    modes, regularity = np.array([(one.l, one.m) for one in data]), tuple(str(one.regularity) for one in data)
    return Result(settings.gauge, modes, _in_doubles(scri), regularity=regularity, **parts)


def evolved(settings: Settings, number: int, given: Sequence[DataSet], evolution: Evolution) -> Result:
    """That of one block, without its slices: those are sampled only by whoever wants them."""
    data = [*given, *(zero_data(given[0].domain, *mode) for mode in evolution.added)]
    on_data, usable = judge_data(settings.field, np.array([one.error for one in given]))
    notes = [f"{settings.integrator.block} = {number}: {note}" for note in (*evolution.notes, *on_data)]
    return of_data(
        settings,
        data,
        evolution.scri_minus,
        scri_plus=_in_doubles(evolution.scri_plus),
        cylinder=_in_doubles(evolution.cylinder),
        error=None if evolution.error is None else evolution.error.astype(float),
        converged=bool(evolution.converged and usable),
        notes=(*notes, *(reach_notes(evolution.scri_minus) if settings.domain.has_origin else ())),
        radiation={way: {number: one} for way, one in radiation_of(settings, data, evolution).items()},
        expansions={number: evolution.expansion} if evolution.expansion else {},
        steps={number: evolution.steps} if evolution.steps else {},
        exteriors=(lambda: {number: _in_doubles(sample())}) if (sample := evolution.exterior) else {},
    )


def _in_doubles(record: Any) -> Any:
    """Its fields complex, and its coordinates real, in whatever precision they were computed."""
    arrays = {name: array for name, array in vars(record).items() if array is not None} if record else {}
    plain = {name: np.asarray(x, complex if np.ndim(x) > 1 else float) for name, x in arrays.items()}
    return record and replace(record, **plain)
