"""`spin2.export`: choose the files, the times and the writer."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from spin2.errors import InputError
from spin2.io.exports.samples import even_times, faithful_times
from spin2.io.exports.writers import SXS_QUANTITIES, write_csv, write_kuibit, write_sxs
from spin2.io.results.reading import open_result
from spin2.replacing import replacing
from spin2.values import of_kind
from spin2.waveforms.waveform import Waveform

FORMATS = ("sxs", "kuibit", "csv")
KUIBIT_NAME = "mp_Psi4.h5"
HDF5_ENDINGS = (".h5", ".hdf5")

Writers = dict[Path, Callable[[Path, Waveform], None]]


def export(
    wave: Waveform,
    path: str | os.PathLike[str],
    format: str,
    *,
    quantity: str | None = None,
    times: Sequence[float] | None = None,
) -> list[Path]:
    """Write a waveform in a form that other programs read, and return the paths of the files.

    Args:
        wave: What `waveform` gives. Only CSV takes one that is not outgoing.
        path: For sxs, a folder for all three quantities, or an .h5 file for one. For kuibit a folder,
            and for CSV a file.
        format: "sxs", "kuibit" or "csv".
        quantity: For sxs, which one to write: "psi4", "news" or "strain".
        times: (start, stop, step), in place of the waveform's own times.
    """
    of_kind("wave", wave, Waveform, "a waveform, as from spin2.waveform")
    writers = _choose_writers(Path(path).expanduser(), format, quantity)
    for target in writers:
        protect(target)
    if format != "csv" and wave.direction != "outgoing":
        raise InputError(
            f"{format} takes its waveforms to be outgoing: export the {wave.direction} one as csv"
        )
    if times is not None:
        wave = wave.at(even_times(times))
    elif format == "kuibit":  # it would resample uneven times itself, far too coarsely
        wave = wave.at(faithful_times(wave))
    with ExitStack() as drafts:  # no file is replaced until all are written
        for target, write in writers.items():
            write(drafts.enter_context(replacing(target)), wave)
    return list(writers)


def protect(path: Path) -> None:
    """An export replaces an earlier export, but not the work that it came from."""
    precious = path.suffix.lower() == ".toml" and path.exists()
    if path.is_file():
        with suppress(InputError), open_result(path):
            precious = True
    if precious:
        raise InputError(f"{path} is a run file or a result, and would be overwritten: choose another name")


def _choose_writers(path: Path, format: str, quantity: str | None) -> Writers:
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    if format == "sxs":
        return _sxs_writers(path, quantity)
    if quantity is not None:
        raise InputError(f"a quantity can be chosen for sxs, but not for {format}")
    if format == "csv":
        return {path: write_csv}
    if path.suffix in HDF5_ENDINGS and path.name != KUIBIT_NAME:
        raise InputError(
            f"kuibit looks for a file named {KUIBIT_NAME}: give that name or a folder, not {path}"
        )
    return {path if path.name == KUIBIT_NAME else path / KUIBIT_NAME: write_kuibit}


def _sxs_writers(path: Path, quantity: str | None) -> Writers:
    if quantity is not None and quantity not in SXS_QUANTITIES:
        raise InputError(f"the quantity must be one of {', '.join(SXS_QUANTITIES)}, not {quantity!r}")
    if path.suffix in HDF5_ENDINGS:
        return {path: partial(write_sxs, quantity=quantity or _quantity_named(path.stem))}
    return {
        path / f"{prefix}_spin2.h5": partial(write_sxs, quantity=name)
        for name, (_, _, prefix) in SXS_QUANTITIES.items()
        if quantity in (None, name)
    }


def _quantity_named(stem: str) -> str:
    """What a file of this name holds by the customs of sxs, and psi4 where the name does not say."""
    word = stem.lower().partition("_")[0].removesuffix("overm")
    return next((name for name, (*_, prefix) in SXS_QUANTITIES.items() if word in (name, prefix)), "psi4")
