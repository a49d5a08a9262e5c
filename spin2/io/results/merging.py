"""Join the results for one l each into one file, a few megabytes at a time."""

from collections.abc import Sequence
from pathlib import Path

import h5py

from spin2.io.results.reading import open_result
from spin2.io.results.writing import BY_MODE, Header, new_result, require_array, write_convergence


def merge_results(
    path: Path, header: Header, parts: Sequence[Path], modes: Sequence[tuple[int, int]], notes: Sequence[str]
) -> None:
    """One result with `modes` in this order, from results for one l each."""
    rows = {mode: row for row, mode in enumerate(modes)}
    converged, notes = True, list(notes)
    with new_result(path, header) as file:
        for part in parts:
            with open_result(part) as source:
                places = [rows[l, m] for l, m in source["modes"][()].tolist()]
                converged &= bool(source.attrs["converged"])
                notes += source["notes"].asstr()
                _copy_group(source, file, places, len(modes))
        write_convergence(file, converged, list(dict.fromkeys(notes)))


def _copy_group(source: h5py.Group, target: h5py.Group, places: Sequence[int], count: int) -> None:
    for name, item in source.items():
        if name in ("input", "notes"):
            continue
        if isinstance(item, h5py.Group):
            _copy_group(item, target.require_group(name), places, count)
        elif name in BY_MODE:
            _copy_rows(item, require_array(target, name, (count, *item.shape[1:]), item.dtype), places)
        elif name not in target:
            source.copy(item, target, name)


def _copy_rows(source: h5py.Dataset, target: h5py.Dataset, places: Sequence[int]) -> None:
    for row, place in enumerate(places):
        if source.ndim < 4:
            target[place] = source[row]
            continue
        if source.chunks and source.chunks == target.chunks:  # as they are, with their checksums
            for index in range(source.shape[1]):
                filters, chunk = source.id.read_direct_chunk((row, index, 0, 0))
                target.id.write_direct_chunk((place, index, 0, 0), chunk, filters)
            continue
        step = max(1, 2**18 // (source.shape[2] * source.shape[3]))  # about 4 MB of slices at once
        for start in range(0, source.shape[1], step):
            target[place, start : start + step] = source[row, start : start + step]
