"""`spin2.export`: choose the files, the times and the writer."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from spin2.errors import InputError
from spin2.io.exports.samples import even_times, faithful_times
from spin2.io.exports.writers import (
    CSV_EXPORT,
    HDF5_EXPORT,
    SXS_QUANTITIES,
    write_csv,
    write_kuibit,
    write_sxs,
)
from spin2.io.tables.names import WEYL
from spin2.io.tables.sources import variables_named
from spin2.outputs import check_output
from spin2.replacing import replacing
from spin2.values import choice, of_kind
from spin2.waveforms.waveform import Waveform

WRITERS = {"sxs": write_sxs, "kuibit": write_kuibit, "csv": write_csv}
KUIBIT_NAME = "mp_Psi4.h5"


def export(
    wave: Waveform,
    path: str | os.PathLike[str],
    format: str,
    *,
    quantity: str | None = None,
    times: Sequence[float] | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write a waveform in a form that other programs read, and return the paths of the files.

    Args:
        wave: What `waveform` gives. Only CSV takes one that is not outgoing.
        path: For sxs, a folder for all three quantities, or an .h5 file for one. For kuibit a folder,
            and for CSV a file.
        format: "sxs", "kuibit" or "csv".
        quantity: For sxs, which one to write: "psi4", "news" or "strain". By default one .h5 file gets that
            which its name speaks of, or else psi4.
        times: (start, stop, step), in place of the waveform's own times.
        overwrite: Replace any file, and not only an earlier export.
    """
    of_kind("wave", wave, Waveform, "a waveform, as from spin2.waveform")
    files = contents(path, format := choice(WRITERS, "the format", format), quantity)
    if format != "csv" and (wave.direction != "outgoing" or WEYL not in wave.quantities):
        raise InputError(f"{format} takes only outgoing waves of gravity: export this one as csv")
    for file in files:
        check_output(file, CSV_EXPORT if format == "csv" else HDF5_EXPORT, overwrite, sources=wave.sources)
    if times is not None:
        wave = wave.at(even_times(times))
    elif format == "kuibit":  # it would resample uneven times itself, far too coarsely
        wave = wave.at(faithful_times(wave))
    with ExitStack() as drafts:  # no file is replaced until all are written
        for file, held in files.items():
            WRITERS[format](drafts.enter_context(replacing(file)), wave, held)
    return list(files)


def contents(given: str | os.PathLike[str], format: str, quantity: str | None) -> dict[Path, str]:
    """The files of an export, and what each holds."""
    path = Path(given).expanduser()
    if format != "sxs" and quantity is not None:
        raise InputError(f"a quantity can be chosen for sxs, but not for {format}")
    quantity = None if quantity is None else choice(SXS_QUANTITIES, "the quantity", quantity)
    is_file = path.suffix.lower() in (".h5", ".hdf5")
    if format == "csv":
        return {path: "all quantities"}
    if format == "kuibit":
        if is_file and path.name != KUIBIT_NAME:
            raise InputError(f"kuibit looks for {KUIBIT_NAME}: give that name or a folder, not {path}")
        return {path if is_file else path / KUIBIT_NAME: "psi4"}
    if is_file:
        return {path: quantity or _quantity_named(path.stem)}
    names = [quantity] if quantity else SXS_QUANTITIES
    return {path / f"{SXS_QUANTITIES[name][2]}_spin2.h5": name for name in names}


def _quantity_named(stem: str) -> str:
    """That which a reader, ours among them, would expect of this name."""
    named = variables_named(stem) or [WEYL]
    for name, (ours, *_) in SXS_QUANTITIES.items():
        if named == [ours]:
            return name
    raise InputError(f"the name {stem!r:.60} speaks of {' and '.join(named)}: say which with --quantity")
