"""One writer for each format."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from spin2 import __version__
from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.io.hdf5 import create_hdf5, open_hdf5
from spin2.io.tables.names import NEWS, STRAIN, WEYL
from spin2.outputs import Kind, marked
from spin2.waveforms.waveform import Waveform

# A quantity's field in a Waveform, its DataType on disk, and the name that sxs gives to such files.
SXS_QUANTITIES = {"psi4": (WEYL, 3, "rPsi4"), "news": (NEWS, 2, "rhdot"), "strain": (STRAIN, 1, "rh")}
# The data stand at scri, so every order of extrapolation that a script may ask for is the same group.
SXS_GROUP, SXS_ALIASES = "OutermostExtraction.dir", [f"Extrapolated_N{order}.dir" for order in (2, 3, 4)]
SXS_INERTIAL = 1
# By SXS's rule, a strain without this entry in its VersionHist.ver has the other sign.
SXS_VERSION = [b"ef51849550a1d8a5bbdd810c7debf0dd839e86dd", b"Overall sign change in complex strain h."]


def _is_hdf5_export(path: Path) -> bool:
    with suppress(InputError), path.open("rb") as stream, open_hdf5(stream) as file:
        return "spin2_notes" in file.attrs
    return False


HDF5_EXPORT = Kind("an export to HDF5", _is_hdf5_export)
CSV_EXPORT = Kind("an export to CSV", marked(rb"\Al,m,[uv],(\w+_re,\w+_im,)+power,energy"))


def write_sxs(path: Path, wave: Waveform, quantity: str) -> None:
    """The NRAR format. sxs has our conventions, Psi_4 = -h'' among them."""
    ours, data_type, _ = SXS_QUANTITIES[quantity]
    with create_hdf5(path) as file:
        _sign(file, wave)
        file.attrs["sxs_format"] = "waveforms.nrar"  # sxs refuses a bare "nrar" as ambiguous
        group = file.create_group(SXS_GROUP)
        group.attrs.update(FrameType=SXS_INERTIAL, DataType=data_type, RIsScaledOut=1, MIsScaledOut=0)
        for l, m, table in mode_tables(wave, getattr(wave, ours)):
            group.create_dataset(f"Y_l{l}_m{m}.dat", data=table, compression="gzip", shuffle=True)
        for alias in SXS_ALIASES:
            file[alias] = group
        if ours == STRAIN:
            file["VersionHist.ver"] = np.array([SXS_VERSION], h5py.string_dtype("ascii"))
            file["VersionHist.ver"].attrs["Version"] = np.ones(1, np.uint64)


def write_kuibit(path: Path, wave: Waveform, _: str) -> None:
    """The Multipole thorn's format. kuibit takes Psi_4 = +h'', and multiplies by the detector's radius."""
    with create_hdf5(path) as file:
        _sign(file, wave)
        for l, m, table in mode_tables(wave, -wave.weyl):
            file.create_dataset(f"l{l}_m{m}_r1.00", data=table, compression="gzip", shuffle=True)


def _sign(file: h5py.File, wave: Waveform) -> None:
    file.attrs.update(spin2_version=__version__, spin2_notes="\n".join([wave.verdict, *wave.notes]).strip())


def mode_tables(wave: Waveform, values: Complex) -> Iterator[tuple[int, int, Real]]:
    """Time, real and imaginary part of every mode up to the highest l: both readers want them all."""
    given = {(l, m): series for (l, m), series in zip(wave.modes.tolist(), values, strict=True)}
    for l in range(wave.field.l_min, max(given)[0] + 1):
        for m in range(-l, l + 1):
            series = given.get((l, m), np.zeros_like(wave.time))
            yield l, m, np.column_stack([wave.time, series.real, series.imag])


def write_csv(path: Path, wave: Waveform, _: str) -> None:
    """One line of names, then a row for each mode and time, with all digits.

    A verdict is the name of a last column of ones, since some readers take no comments, and others no text.
    """
    weyl = {"outgoing": "RPsi4", "ingoing": "RPsi0", "absorbed": WEYL}[wave.direction]
    names = {ours: weyl if ours == WEYL else ours for ours in wave.quantities}
    columns: dict[str, Any] = {wave.time_name: wave.time}
    for ours, values in wave.quantities.items():
        columns |= {f"{names[ours]}_re": values.real, f"{names[ours]}_im": values.imag}
    columns |= {"power": wave.power, "energy": wave.radiated}
    columns |= {f"{name}_error": getattr(wave.error, ours) for ours, name in names.items()}
    columns["energy_error"] = wave.error.energy[:, None]
    columns |= {wave.verdict: 1} if wave.verdict else {}
    with path.open("w", encoding="ascii") as file:
        print("l", "m", *columns, sep=",", file=file)
        for (l, m), *parts in zip(wave.modes, *np.broadcast_arrays(*columns.values()), strict=True):
            np.savetxt(file, np.transpose(parts), fmt=f"{l},{m}" + ",%.17g" * len(parts))
