"""From data sets, and from what a method gives back for a block of them, to a `Result` in memory."""

from collections.abc import Sequence
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np

from spin2.data.sets import DataSet, zero_data
from spin2.evolve.output import reach_notes
from spin2.evolve.problem import Evolution
from spin2.evolve.settings import Settings
from spin2.records import Result
from spin2.waveforms.extraction import radiation_of
from spin2.waveforms.notes import judge_data


def of_data(settings: Settings, data: Sequence[DataSet], scri: Any, **parts: Any) -> Result:
    """With a row for each data set, and any other parts."""
    modes, regularity = np.array([(one.l, one.m) for one in data]), tuple(str(one.regularity) for one in data)
    return Result(settings.gauge, modes, _in_doubles(scri), regularity=regularity, **parts)


def evolved(settings: Settings, number: int, given: Sequence[DataSet], evolution: Evolution) -> Result:
    """That of one block, without its slices: those are sampled only by whoever wants them."""
    data = [*given, *(zero_data(given[0].domain, *mode) for mode in evolution.added)]
    past: Any = evolution.scri_minus
    on_data, usable = judge_data(settings.field, np.array([one.error for one in given]))
    notes = [f"{settings.integrator.block} = {number}: {note}" for note in (*evolution.notes, *on_data)]
    return of_data(
        settings,
        data,
        past,
        scri_plus=_in_doubles(evolution.scri_plus),
        cylinder=_in_doubles(evolution.cylinder),
        error=None if evolution.error is None else evolution.error.astype(float),
        converged=bool(evolution.converged and usable),
        notes=(*notes, *(reach_notes(past) if settings.domain.has_origin else ())),
        radiation={way: {number: one} for way, one in radiation_of(settings, data, evolution).items()},
        expansions={number: evolution.expansion} if evolution.expansion else {},
        steps={number: evolution.steps} if evolution.steps else {},
        exteriors=(lambda: {number: sample()}) if (sample := evolution.exterior) else {},
    )


def _in_doubles(record: Any) -> Any:
    """Its fields complex, and its coordinates real, whatever their precision was. A function passes."""
    arrays = {name: x for name, x in vars(record).items() if x is not None} if is_dataclass(record) else {}
    plain = {name: np.asarray(x, complex if np.ndim(x) > 1 else float) for name, x in arrays.items()}
    return replace(record, **plain) if plain else record
