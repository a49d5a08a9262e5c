"""The radiation that a result stores."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spin2.data.dataset import DataSet
from spin2.evolve.block import largest_of_tied
from spin2.evolve.problem import Evolution
from spin2.evolve.settings import Settings
from spin2.evolve.traces import of_data
from spin2.records import Radiation


def radiation_of(
    settings: Settings, data: Sequence[DataSet], evolution: Evolution | None = None
) -> dict[str, Radiation]:
    """For the modes of one block, by direction: of the data and of their evolution, with the data's error."""
    traces, own = dict(evolution.radiation if evolution else {}), np.array([one.error for one in data])
    ingoing = traces.pop("ingoing", None) or of_data(settings.domain, data[0].l, data, settings.extent)
    shared = largest_of_tied(own, [(one.l, one.m) for one in data], settings)
    l = np.array([one.l for one in data])
    leaving = {way: replace(record, data_error=shared, l=l) for way, record in traces.items()}
    return {"ingoing": replace(ingoing, data_error=own, l=l), **leaving}
