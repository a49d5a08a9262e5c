"""Waves against time, in the files of other programs and in our own."""

import gzip
from pathlib import Path

import h5py
import numpy as np
import pytest

from spin2.errors import InputError
from spin2.io.tables.reading import read_table
from spin2.io.tables.waves import read_waves

INPUTS = Path(__file__).parent / "inputs"
T = np.arange(40.0)
AMPLITUDE, PHASE = np.exp(-(((T - 20) / 6) ** 2)), -0.3 * T - 0.01 * T**2
H = AMPLITUDE * np.exp(1j * PHASE)
MODES = {(l, m): (l + 0.25j * m) * H for l in (2, 3) for m in range(-l, l + 1)}


def lone(given, quantity="strain"):
    return read_waves(given, quantity).series[None]


def parts(values, time=T):
    return np.column_stack([time, values.real, values.imag])


def assert_modes(waves, factor=1):
    assert set(waves.series) - {(0, 0)} == set(MODES)
    for mode in MODES:
        time, values = waves.series[mode]
        assert (time == T).all() and np.allclose(values, factor * MODES[mode], rtol=1e-15, atol=0)


@pytest.mark.parametrize("name", ["numbered-header.csv", "restart-overlap.dat", "spaced-complex.tsv"])
def test_tables_that_were_misread(name):
    x, real, imaginary = np.loadtxt(INPUTS / "table-clean.dat").T
    for places, values in read_table(INPUTS / f"table-{name}"), lone(INPUTS / f"table-{name}"):
        assert (places == x).all() and (values == real + 1j * imaginary * ("numbered" not in name)).all()


@pytest.mark.parametrize("name", ["table-of-times.dat", "table-of-phases.dat"])
@pytest.mark.parametrize("columns", [None, [1, 2, 3]])
def test_times_are_times(name, columns):
    with pytest.raises(InputError, match="`strain`, `news` or `weyl`"):
        read_table(INPUTS / name, coordinate="rhat", columns=columns)
    x, real, imaginary = np.loadtxt(INPUTS / "table-clean.dat").T
    time, values = lone({"file": INPUTS / name, "columns": columns}, "news")
    assert (time == x).all() and np.abs(values - real - 1j * imaginary).max() < 2e-8


@pytest.mark.parametrize(
    "header, columns",
    [
        ("", (T, H.real, H.imag)),
        ("# 1:t 2:re(y) 3:im(y)", (T, H.real, H.imag)),
        ("t/M re im", (T, H.real, H.imag)),
        ("# r=400\n# u/M:0 Reh/M:1 Imh/M:2 Momega:3 A/M:4 phi:5 t:6", (T, H.real, H.imag, T, T, T, 3 * T)),
        ("# time (s)   h_plus   h_cross", (T, H.real, H.imag)),
        ("Im(h) Re(psi4) Im(psi4) Re(h) v", (H.imag, T, T, H.real, T)),
        ("# [1] = Time\n# [2] = Im h22\n# [3] = Re h22", (T, H.imag, H.real)),
        ("# t [s] Im h Re h", (T, H.imag, H.real)),
        ("# time  imaginary part  real part", (T, H.imag, H.real)),
        ("# t - r*  Im(rh)  Re(rh)", (T, H.imag, H.real)),
        ("# $t/M$ $\\Im h$ $\\Re h$", (T, H.imag, H.real)),
        ("# 1. time\n# 2. phase\n# 3. amplitude", (T, PHASE, AMPLITUDE)),
        ("# column format: 1:t 2:phase 3:amp", (T, PHASE, AMPLITUDE)),
        ("# (1) time (2) phase (3) amp", (T, PHASE, AMPLITUDE)),
        ("# Columns are time, phase and amplitude", (T, PHASE, AMPLITUDE)),
        ("# t | phi22 | A22  (l=2, m=2)", (T, PHASE, AMPLITUDE)),
        ("t phase amp", (T, PHASE, AMPLITUDE)),
        ("t |h| phase [deg]", (T, AMPLITUDE, np.degrees(PHASE))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_headers(tmp_path, header, columns):
    np.savetxt(tmp_path / "wave", np.transpose(columns), header=header, comments="")
    time, values = lone(tmp_path / "wave")
    assert (time == T).all() and np.abs(values - H).max() < 1e-14
    if header:
        with pytest.raises(InputError, match="holds times"):
            read_table(tmp_path / "wave", coordinate="rhat")


def test_containers(tmp_path):
    pd = pytest.importorskip("pandas")
    np.savetxt(tmp_path / "a.gz", parts(H))
    np.savez(tmp_path / "b.npz", strain=H, t=T, mass=2.7, code="ours")
    np.savez_compressed(tmp_path / "c.npz", T, H)
    with h5py.File(tmp_path / "d.h5", "w") as file:
        file.update({"run/wave": parts(H), "run/masses": [1.0, 2.0], "run/log": "text", "other": parts(T)})
        file["legend"] = parts(H)[:, ::-1]
        file["legend"].attrs["Legend"] = ["Im(h)", "Re(h)", "Time"]
    (tmp_path / "e").write_bytes(gzip.compress((tmp_path / "d.h5").read_bytes()))
    cells = (f"{{{t}, {h.real:.17e} + {h.imag:.17e} I}}" for t, h in zip(T, H, strict=True))
    (tmp_path / "f.m").write_text("{" + ",\n ".join(cells).replace("e", "*^").replace("+ -", "- ") + "}")
    frame = pd.DataFrame({"t": T, "re": H.real, "im": H.imag})
    frame.to_csv(tmp_path / "g.csv")
    pd.DataFrame(parts(H)).to_csv(tmp_path / "h.csv")
    pd.Series(H, T).to_csv(tmp_path / "i.csv")
    names = [
        "a.gz",
        "b.npz",
        "c.npz",
        "d.h5/run/wave",
        "d.h5/run",
        "d.h5/legend",
        "e/run",
        "f.m",
        "g.csv",
        "h.csv",
        "i.csv",
    ]
    objects = [(T, H), parts(H), frame, frame.set_index("t"), pd.Series(H, T), pd.DataFrame(parts(H))]
    polar = {"file": (T, AMPLITUDE, PHASE), "polar": True}
    for given in [*(tmp_path / name for name in names), *objects, polar]:
        time, values = lone(given)
        assert (time == T).all() and np.abs(values - H).max() < 1e-15, given


def test_the_later_restart_wins(tmp_path):
    spoilt = np.where(T < 25, H, 7)
    np.savetxt(tmp_path / "0.asc", parts(spoilt)[:30])
    np.savetxt(tmp_path / "1.asc", parts(H)[25:])
    np.savetxt(tmp_path / "both", np.vstack([parts(spoilt)[:30], parts(H)[25:], parts(H)[-1:]]))
    for file in [tmp_path / "0.asc", tmp_path / "1.asc"], tmp_path / "*.asc", tmp_path / "both":
        assert (lone({"file": file})[1] == H).all()
    assert (lone([tmp_path / "1.asc", tmp_path / "0.asc"])[1] == np.where(T < 30, spoilt, H)).all()
    np.savetxt(tmp_path / "0.asc", parts(H)[:10])
    with pytest.raises(InputError, match="leave out the times from 9 to 25"):
        lone(tmp_path / "*.asc")


@pytest.mark.parametrize("ascii", [False, True])
def test_the_einstein_toolkit_as_kuibit_reads_it(tmp_path, ascii):
    SimDir = pytest.importorskip("kuibit.simdir").SimDir
    for restart, rows in enumerate([np.s_[:30], np.s_[25:]]):
        (folder := tmp_path / f"output-000{restart}" / "run").mkdir(parents=True)
        tables = {
            f"l{l}_m{m}_r{radius:.2f}": parts(np.where(25 + 99 * restart > T, values, 7) / radius)[rows]
            for (l, m), values in (MODES | {(0, 0): H}).items()
            for radius in (64, 128)
        }
        for name, table in tables.items() if ascii else ():
            np.savetxt(folder / f"mp_Psi4_{name}.asc", table)
        if not ascii:
            with h5py.File(folder / "mp_Psi4.h5", "w") as file:
                file.update(tables)
    assert_modes(waves := read_waves(tmp_path, "weyl"), -1)
    assert "-128 times" in waves.convention
    assert_modes(read_waves({"file": tmp_path / "*/run/mp_Psi4*", "radius": 64}, "weyl"), -1)
    assert (waves.series[3, 1][1] == -128 * SimDir(str(tmp_path)).gws[128.0][3, 1].y).all()
    with pytest.raises(InputError, match="no radius 70, but 64, 128"):
        read_waves({"file": tmp_path, "radius": 70}, "weyl")
    with pytest.raises(InputError, match="holds weyl, not strain"):
        read_waves(tmp_path, "strain")
    one = folder / ("mp_Psi4_l2_m0_r64.00.asc" if ascii else "mp_Psi4.h5/l2_m0_r64.00")
    assert (read_waves(one, "weyl").series[2, 0][1] == -MODES[2, 0][25:]).all()


def test_sxs_and_spectre_as_sxs_reads_them(tmp_path):
    handlers = pytest.importorskip("sxs.waveforms.format_handlers")
    with h5py.File(path := tmp_path / "rhOverM_Asymptotic_GeometricUnits.h5", "w") as file:
        for order in 2, 3:
            group = file.create_group(f"Extrapolated_N{order}.dir")
            group.update({f"Y_l{l}_m{m}.dat": parts((order - 1) * h) for (l, m), h in MODES.items()})
            group.attrs["FrameType"] = 1
    with pytest.raises(InputError, match=r"no VersionHist\.ver"):
        read_waves(path, "strain")
    assert_modes(waves := read_waves({"file": path, "sign": 1}, "strain"))
    assert_modes(read_waves({"file": path / "Extrapolated_N3.dir", "sign": -1}, "strain"), -2)
    theirs = handlers.nrar.load(path, extrapolation_order=2)
    assert (theirs.data[:, theirs.index(3, -2)] == waves.series[3, -2][1]).all()
    with pytest.raises(InputError, match="holds strain, not weyl"):
        read_waves(path, "weyl")

    rows = np.random.default_rng(1).permutation(len(T))
    with h5py.File(path := tmp_path / "cce.h5", "w") as file:
        for factor, name in enumerate(["Strain", "News", "Psi4", "Psi0", "EthInertialRetardedTime"], 1):
            table = np.column_stack([T, *(parts(factor * h)[:, 1:] for h in MODES.values())])[rows]
            file[f"R100.cce/{name}"] = table
            labels = [f"{part} Y_{l},{m}" for l, m in MODES for part in ("Real", "Imag")]
            file[f"R100.cce/{name}"].attrs["Legend"] = ["time", *labels]
    for factor, quantity in enumerate(["strain", "news", "weyl"], 1):
        assert_modes(waves := read_waves(path, quantity), factor)
    theirs = handlers.spectre_cce_v1.load(path, group="R100.cce/Psi4")
    assert (theirs.data[:, theirs.index(3, -2)] == waves.series[3, -2][1]).all()


@pytest.mark.parametrize(
    "header, message", [("t re(psi4) im(psi4)", "name other fields"), ("rhat re im", "are not times")]
)
def test_a_table_of_something_else_is_refused(tmp_path, header, message):
    np.savetxt(tmp_path / "wave", parts(H), header=header)
    with pytest.raises(InputError, match=message):
        lone(tmp_path / "wave")
    assert (lone({"file": tmp_path / "wave", "columns": [1, 2, 3]})[1] == H).all()
