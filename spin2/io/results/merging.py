"""Join the results of blocks into one file, a slice at a time."""

from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np

from spin2.arrays import Integer
from spin2.io.results.reading import open_result
from spin2.io.results.stored_run import Header
from spin2.io.results.writing import new_result, require_array, write_part

BY_MODE = ("modes", "regularity", "error", "constraint_size", "psi", "constraints")  # a row for each mode
BY_BLOCK = ("/radiation", "/expansions", "/exteriors", "/steps")  # a group for each; the rest is shared


def merge_results(
    path: Path, header: Header, parts: Sequence[Path], order: Sequence[tuple[int, int]], notes: Sequence[str]
) -> None:
    """One result from those of blocks. See `rows_of` for the `order`."""
    found, converged, notes = [], True, list(notes)
    for part in parts:
        with open_result(part) as source:
            found.append(source["modes"][()])
            converged &= bool(source.attrs["converged"])
            notes += source["notes"].asstr()
    with new_result(path, header) as file:
        file.attrs["converged"] = converged
        write_part(file, "notes", tuple(dict.fromkeys(notes)))
        for part, rows in zip(parts, rows_of(found, order), strict=True):
            with open_result(part) as source:
                _copy_group(source, file, rows.tolist(), sum(map(len, found)))


def rows_of(blocks: Sequence[Integer], order: Sequence[tuple[int, int]]) -> list[Integer]:
    """Where the modes of each block stand in the whole: in this order, and then any that were added."""
    ranks = {mode: rank for rank, mode in enumerate(order)}
    places = np.argsort([ranks.get((l, m), len(ranks)) for l, m in np.vstack(blocks).tolist()], kind="stable")
    return np.split(np.argsort(places), np.cumsum([len(modes) for modes in blocks[:-1]], dtype=int))


def _copy_group(source: h5py.Group, target: h5py.Group, places: Sequence[int], count: int) -> None:
    for name, item in source.items():
        if isinstance(item, h5py.Group) and name != "input":
            _copy_group(item, target.require_group(name), places, count)
        elif name in BY_MODE and not item.name.startswith(BY_BLOCK):
            _copy_rows(item, require_array(target, name, (count, *item.shape[1:]), item.dtype), places)
        elif name not in target:
            source.copy(item, target, name)


def _copy_rows(source: h5py.Dataset, target: h5py.Dataset, places: Sequence[int]) -> None:
    """A chunk at a time, as `require_array` cuts them."""
    for row, *slice_ in np.ndindex(source.shape[: 2 if source.ndim == 4 else 1]):
        if slice_ and source.chunks and source.chunks == target.chunks:  # as it is, with its checksum
            filters, chunk = source.id.read_direct_chunk((row, *slice_, 0, 0))
            target.id.write_direct_chunk((places[row], *slice_, 0, 0), chunk, filters)
        else:
            target[places[row], *slice_] = source[row, *slice_]
