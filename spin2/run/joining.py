"""One result in memory from those of its blocks. What is large is sampled only when it is asked for."""

import math
import tempfile
from collections import ChainMap
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.evolve.problem import SliceStream
from spin2.io.results import reading
from spin2.io.results.merging import BY_MODE, rows_of
from spin2.io.results.writing import sample_slices
from spin2.records import Result, Slices
from spin2.run.execution.blas import one_blas_thread
from spin2.run.plan import Plan


def joined(plan: Plan, blocks: Sequence[tuple[Result, SliceStream | None]]) -> Result:
    """As `load` gives it from the file that the same blocks would make."""
    parts, rows = [part for part, _ in blocks], rows_of([part.modes for part, _ in blocks], plan.modes)
    order, converged = np.argsort(np.concatenate(rows)), all(part.converged for part in parts)

    def gathered(records: Sequence[Any], name: str) -> Any:
        values = [getattr(record, name) for record in records]
        if values[0] is None or name in BY_MODE:
            return None if values[0] is None else np.concatenate(values)[order]
        return replace(values[0], **{key: gathered(values, key) for key in BY_MODE if key in vars(values[0])})

    streams = [(stream, own) for (_, stream), own in zip(blocks, rows, strict=True) if stream]
    later: dict[str, Any] = {"exteriors": partial(_exteriors, parts)} if parts[0].holds("exteriors") else {}
    later |= {x: partial(gathered, parts, x) for x in ("scri_minus", "scri_plus") if parts[0].holds(x)}
    if streams:
        later |= {"slices": partial(_slices, streams), "constraint_size": partial(_sizes, streams, order)}
    rest = {name: gathered(parts, name) for name in ("modes", "cylinder", "error")}
    rest |= {name: _by_block([getattr(part, name) for part in parts]) for name in ("expansions", "steps")}
    return Result(
        plan.settings.gauge,
        attributes={**plan.header.attributes, "converged": converged},
        converged=converged,
        notes=tuple(dict.fromkeys(chain(plan.notes, *(part.notes for part in parts)))),
        regularity=tuple(gathered(parts, "regularity").tolist()),
        radiation={way: _by_block([part.radiation[way] for part in parts]) for way in parts[0].radiation},
        **rest | later,
    )


def _by_block(mappings: list[Any]) -> dict[int, Any]:
    return dict(ChainMap(*mappings[::-1]))


@one_blas_thread()
def _exteriors(parts: Sequence[Result]) -> dict[int, Any]:
    return _by_block([part.exteriors for part in parts])


@one_blas_thread()
def _sizes(streams: Sequence[tuple[SliceStream, Integer]], order: Integer) -> Real:
    sizes = [sample_slices(stream, len(rows), lambda *_: None) for stream, rows in streams]
    return np.concatenate(sizes)[order]


@one_blas_thread()
def _slices(streams: Sequence[tuple[SliceStream, Integer]]) -> Slices:
    first, modes, arrays = streams[0][0], sum(len(rows) for _, rows in streams), {}

    def store(rows: Integer, name: str, times: slice, values: Complex) -> None:
        if name not in arrays:
            arrays[name] = _room((modes, len(first.t), *values.shape[2:]))
        arrays[name][rows, times] = values

    for stream, rows in streams:
        sample_slices(stream, len(rows), partial(store, rows))
    return Slices(*(np.asarray(axis, float) for axis in (first.t, first.f, first.r)), **arrays)


def _room(shape: tuple[int, ...]) -> Complex:
    """What might not fit in memory is the map of a file with no name."""
    if 16 * math.prod(shape) < reading.MAP_FROM_BYTES:
        return np.empty(shape, complex)
    with tempfile.TemporaryFile() as file:
        return np.memmap(file, complex, "w+", shape=shape)
