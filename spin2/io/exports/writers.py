"""One writer for each format."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np

from spin2 import __version__
from spin2.arrays import Complex, Real
from spin2.io.hdf5 import create_hdf5
from spin2.waveforms.waveform import Waveform

# A quantity's field in a Waveform, its DataType on disk, and the name that sxs gives to such files.
SXS_QUANTITIES = {"psi4": ("weyl", 3, "rPsi4"), "news": ("news", 2, "rhdot"), "strain": ("strain", 1, "rh")}
# The data stand at scri, so every order of extrapolation that a script may ask for is the same group.
SXS_GROUP, SXS_ALIASES = "OutermostExtraction.dir", [f"Extrapolated_N{order}.dir" for order in (2, 3, 4)]
SXS_INERTIAL = 1


def write_sxs(path: Path, wave: Waveform, quantity: str) -> None:
    """The NRAR format. sxs has our conventions, Psi_4 = -h'' among them."""
    field, data_type, _ = SXS_QUANTITIES[quantity]
    with _create_file(path, wave) as file:
        file.attrs["sxs_format"] = "waveforms.nrar"  # sxs refuses a bare "nrar" as ambiguous
        group = file.create_group(SXS_GROUP)
        group.attrs.update(FrameType=SXS_INERTIAL, DataType=data_type, RIsScaledOut=1, MIsScaledOut=0)
        for l, m, table in mode_tables(wave, getattr(wave, field)):
            group.create_dataset(f"Y_l{l}_m{m}.dat", data=table, compression="gzip", shuffle=True)
        for alias in SXS_ALIASES:
            file[alias] = group


def write_kuibit(path: Path, wave: Waveform) -> None:
    """The Multipole thorn's format. kuibit takes Psi_4 = +h'', and multiplies by the detector's radius."""
    with _create_file(path, wave) as file:
        for l, m, table in mode_tables(wave, -wave.weyl):
            file.create_dataset(f"l{l}_m{m}_r1.00", data=table, compression="gzip", shuffle=True)


@contextmanager
def _create_file(path: Path, wave: Waveform) -> Iterator[h5py.File]:
    with create_hdf5(path) as file:
        file.attrs.update(spin2_version=__version__, spin2_notes="\n".join(wave.notes))
        yield file


def mode_tables(wave: Waveform, values: Complex) -> Iterator[tuple[int, int, Real]]:
    """Time, real and imaginary part of every mode up to the highest l: both readers want them all."""
    given = {(l, m): series for (l, m), series in zip(wave.modes.tolist(), values, strict=True)}
    for l in range(2, max(given)[0] + 1):
        for m in range(-l, l + 1):
            series = given.get((l, m), np.zeros_like(wave.time))
            yield l, m, np.column_stack([wave.time, series.real, series.imag])


def write_csv(path: Path, wave: Waveform) -> None:
    """One line of names, then a row for each mode and time, with all digits."""
    time, weyl = wave.time_name, {"outgoing": "RPsi4", "ingoing": "RPsi0", "absorbed": "weyl"}[wave.direction]
    parts = [f"{name}_{part}" for name in (weyl, "news", "strain") for part in ("re", "im")]
    power = wave.power
    with path.open("w", encoding="ascii") as file:
        print("l", "m", time, *parts, "power", "energy", sep=",", file=file)
        for i, (l, m) in enumerate(wave.modes):
            fields = [
                part(field[i]) for field in (wave.weyl, wave.news, wave.strain) for part in (np.real, np.imag)
            ]
            table = np.column_stack([wave.time, *fields, power[i], wave.radiated[i]])
            np.savetxt(file, table, fmt=f"{l},{m}" + ",%.17g" * table.shape[1])
