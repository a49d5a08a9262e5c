"""However a run names another code's output, it gets the same wave, or the reason why that is no wave."""

from pathlib import Path

import h5py
import numpy as np
import pytest

import spin2
from spin2.errors import InputError
from spin2.io.tables.waves import read_waves

T = np.arange(-160, 160.01, 0.5)
H = np.exp(-((T / 30) ** 2) - 0.5j * T)
WEYL = -((-T / 450 - 0.5j) ** 2 - 1 / 450) * H
ENERGY, MASS = 0.187835, 2.7
ASC, SXS = "mp_Psi4_l2_m2_r100.00.asc", "Extrapolated_N2.dir/Y_l2_m2.dat"


def table(values, rows=np.s_[:]):
    return np.column_stack([T, values.real, values.imag])[rows]


def text(name, rows, **options):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(name, rows, **options)


def hdf5(name, datasets, group=None, **options):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(name, "w", **options) as file:
        file.update(datasets)
        if group:
            file["Extrapolated_N2.dir"].attrs.update(group)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("sources"))
        toolkit = -WEYL / 100
        text(f"one/{ASC}", table(toolkit))
        text(f"packed/{ASC}.gz", table(toolkit))
        for number, rows in enumerate((T < 10, T > 0)):
            text(f"run/output-000{number}/{ASC}", table(toolkit, rows))
            hdf5(f"binary/output-000{number}/mp_psi4.h5", {"l2_m2_r100.00": table(toolkit, rows)})
        radii = {"l2_m2_r100.00": table(toolkit), "l2_m2_r50.00": table(H)}
        hdf5("mp_Psi4.h5", radii)
        hdf5("block.h5", radii, userblock_size=8192)
        links = {"l2_m2_r100.00": "/kept/data", "kept/top": "/", "lost": "/nowhere"}
        hdf5(
            "links.h5", {"kept/data": table(toolkit)} | {key: h5py.SoftLink(to) for key, to in links.items()}
        )
        for l, size in (2, 1), (3, 0.1):
            text(f"mp_WeylScal4::Psi4i_l{l}_m{l}_r50.00.asc", table(2 * size * toolkit))
            text(f"Rh_l{l}_m{l}_r00400.txt", table(size * H))
            text(f"plain{l}.dat", table(size * H))
        text("Ylm_WEYLSCAL4::Psi4r_l2_m2_r100.00.asc", table(toolkit), header="1:t 2:re(y) 3:im(y)")
        core = np.column_stack([table(-WEYL / MASS**2), MASS * (T + 170)])
        text("Rpsi4_l2_m2_r00400.txt", core, header=f"r=4e2\nM={MASS:e}\nu/M:0 RePsi4/M:1 ImPsi4/M:2 t:4")
        hdf5("data.h5", {"rpsi4_22/Rpsi4_l2_m2_r00400.txt": core, "rh_22/Rh_l2_m2_r00400.txt": table(H)})
        hdf5("mp_phi.h5", radii)
        text("mp_phi_l2_m2_r100.00.asc", table(H))
        for name, size in ("coarse", 1), ("fine", 1.01):
            text(f"study/{name}/output-0000/{ASC}", table(size * toolkit))
        text(f"other/{ASC}", table(2 * toolkit, T > 0))
        hdf5("rhOverM_Asymptotic_GeometricUnits.h5", {SXS: table(-H)})
        hdf5("rh_new.h5", {SXS: table(H), "VersionHist.ver": [["ef518", "Overall sign change"]]})
        hdf5("rMPsi4_Asymptotic_GeometricUnits.h5", {SXS: table(WEYL)})
        hdf5("turning.h5", {SXS: table(WEYL)}, {"FrameType": 4})
        hdf5("rPsi4_corotating.h5", {SXS: table(WEYL)})
        for name in "r3Psi2", "PhiPlus":
            hdf5(f"{name}_FiniteRadii_CodeUnits.h5", {"R0100.dir/Y_l2_m2.dat": table(WEYL)})
        with h5py.File("filtered.h5", "w") as file:
            wave = file.create_dataset(
                "wave", (9, 3), float, chunks=(9, 3), compression=32001, allow_unknown_filter=True
            )
            wave.id.write_direct_chunk((0, 0), bytes(99))
        return Path.cwd()


@pytest.fixture(autouse=True)
def inside(folder, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.mark.parametrize(
    "given",
    [
        f"one/{ASC}",
        [f"one/{ASC}"],
        {"file": f"one/{ASC}", "radius": 100},
        {"file": f"one/{ASC}", "columns": [1, 2, 3]},
        "one/",
        "one/*.asc",
        "one/mp_Psi4_l2_m2_r*.asc",
        "one/mp_Psi4_l*_m*_r100.00.asc",
        "packed/",
        "run/",
        f"run/output-*/{ASC}",
        [f"run/output-0000/{ASC}", f"run/output-0001/{ASC}"],
        "binary/",
        "binary/*/mp_psi4.h5/l2_m2_r100.00",
        "mp_Psi4.h5",
        "mp_Psi4.h5/l2_m2_r100.00",
        {"file": "mp_Psi4.h5", "dataset": "l2_m2_r100.00", "columns": [1, 2, 3]},
        "block.h5",
        "links.h5",
        "mp_WeylScal4::Psi4i_l*_m*_r50.00.asc",
        "Ylm_WEYLSCAL4::Psi4r_l2_m2_r100.00.asc",
        "Rpsi4_l2_m2_r00400.txt",
        "R*_l2_m2_r00400.txt",
        "data.h5",
        f"rMPsi4_Asymptotic_GeometricUnits.h5/{SXS}",
    ],
    ids=str,
)
def test_every_way_to_name_a_mode_gives_one_wave(given):
    time, values = read_waves(given, "weyl").series[2, 2]
    assert (time == T).all() and np.abs(values - WEYL).max() < 1e-15


@pytest.mark.parametrize(
    "given, quantity, expected",
    [
        ("Rh_l*_m*_r00400.txt", "strain", H),
        ("data.h5", "strain", H),
        ("rh_new.h5", "strain", H),
        ({"file": "rhOverM_Asymptotic_GeometricUnits.h5", "sign": -1}, "strain", H),
        ({"file": "rhOverM_Asymptotic_GeometricUnits.h5", "raw": True}, "strain", -H),
        ({"file": f"one/{ASC}", "raw": True}, "weyl", -WEYL / 100),
        ({"file": "mp_phi.h5", "raw": True, "radius": 50}, "strain", H),
    ],
)
def test_signs_and_numbers_as_they_stand(given, quantity, expected):
    assert np.array_equal(read_waves(given, quantity).series[2, 2][1], expected)


@pytest.mark.parametrize(
    "given, quantity, message",
    [
        ("mp_phi.h5", "weyl", "Toolkit's phi, not weyl"),
        ("mp_phi_l2_m2_r100.00.asc", "weyl", "Toolkit's phi, not weyl"),
        ("r3Psi2_FiniteRadii_CodeUnits.h5", "weyl", "holds Psi_2"),
        ("PhiPlus_FiniteRadii_CodeUnits.h5", "strain", "holds PhiPlus"),
        (f"rMPsi4_Asymptotic_GeometricUnits.h5/{SXS}", "strain", "under the key weyl"),
        ("Rh_l2_m2_r00400.txt", "weyl", "under the key strain"),
        (f"rhOverM_Asymptotic_GeometricUnits.h5/{SXS}", "strain", "sign = -1"),
        (f"turning.h5/{SXS}", "weyl", "corotating"),
        ("rPsi4_corotating.h5", "weyl", "corotating"),
        ("study/", "weyl", "several simulations"),
        ([f"study/{name}/output-0000/{ASC}" for name in ("coarse", "fine")], "weyl", "not restarts"),
        ([f"run/output-0000/{ASC}", f"other/{ASC}"], "weyl", "not restarts"),
        ("plain*.dat", "strain", "not restarts"),
        (["plain2.dat", "Rh_l2_m2_r00400.txt"], "strain", "not restarts"),
        ("filtered.h5", "strain", "filter that is not installed"),
    ],
)
def test_what_is_not_the_wave_is_refused(given, quantity, message):
    with pytest.raises(InputError, match=message):
        read_waves(given, quantity)


@pytest.mark.parametrize(
    "name, turn",
    [("phase (cycles)", 1), ("phase_turns", 1), ("phase/2pi", 1), ("phi/π", 2), ("Phase in deg", 360)],
)
def test_the_unit_of_a_phase(tmp_path, name, turn):
    rows = np.column_stack([T, abs(H), -T * turn / (4 * np.pi)])
    text(
        path := tmp_path / "polar.csv",
        rows,
        delimiter=",",
        header=f"t,amp,{name}",
        comments="",
        encoding="utf-8",
    )
    for given in path, {"file": path, "columns": [1, 2, 3]}:
        assert np.abs(read_waves(given, "strain").series[None][1] - H).max() < 1e-13


@pytest.mark.parametrize("seed", range(8))
def test_drawn_restarts_give_the_wave(tmp_path, seed):
    """Each ends badly, after the start of the next. SpECTRE keeps them all in one dataset."""
    draw = np.random.default_rng(seed)
    starts = [0, *np.cumsum(draw.integers(30, 200, 3))]
    ends = [*(starts[1:] + draw.integers(1, 20, 3)), len(T)]
    clean = [T[start] for start in starts[1:]] + [np.inf]
    segments = [
        table(np.where(good > T, H, 1.5 * H), np.s_[a:b])
        for a, b, good in zip(starts, ends, clean, strict=True)
    ]
    for number, rows in enumerate(segments):
        text(tmp_path / f"part{number}.dat", rows)
    with h5py.File(tmp_path / "cce.h5", "w") as file:
        file["R100.cce/Strain"] = np.vstack(segments)
        file["R100.cce/Strain"].attrs["Legend"] = ["time", "Real Y_2,2", "Imag Y_2,2"]
    for name in "part*.dat", "cce.h5":
        ((time, values),) = read_waves(tmp_path / name, "strain").series.values()
        assert np.array_equal(time, T) and np.array_equal(values, H)


def sent_in(**entry):
    return spin2.run_data({"gauge": "full-diagonal", "mode": [entry]})


def test_a_run_takes_the_mode_from_the_name():
    result = sent_in(l=2, weyl=f"one/{ASC}", correct="regular")
    wave = spin2.waveform(result, "ingoing")
    assert wave.modes.tolist() == [[2, 2]] and wave.energy[0] == pytest.approx(ENERGY, abs=1e-6)
    assert "only m >= 0" in result.regularity[0]
    with pytest.raises(InputError, match=r"it has \(l, m\) = \(2, 2\)"):
        sent_in(l=2, m=1, weyl=f"one/{ASC}")


def test_a_mirrored_wave_is_symmetric_about_the_equator():
    result = sent_in(strain="Rh_l*_m*_r00400.txt", mirror=True)
    wave = spin2.waveform(result, "ingoing")
    assert wave.modes.tolist() == [[2, -2], [2, 2], [3, -3], [3, 3]]
    assert np.abs(wave.strain[[0, 2]] - [[1], [-1]] * wave.strain[[1, 3]].conj()).max() < 1e-12
    assert "only m >= 0" not in "".join(result.regularity)
    with pytest.raises(InputError, match="mirror is for a file that names its modes"):
        sent_in(l=2, m=2, strain="plain2.dat", mirror=True)


@pytest.mark.parametrize("name", ["mp_Psi4_l2_m2_r100.asc", "mp_Psi4_l2_m2_r1.00e+02.asc", "link.dat"])
def test_the_toolkits_factor_holds_however_the_radius_is_written_and_through_a_link(name, tmp_path):
    text(tmp_path / ASC, table(-WEYL / 100))
    (tmp_path / name).symlink_to(ASC) if name == "link.dat" else (tmp_path / ASC).rename(tmp_path / name)
    np.testing.assert_allclose(read_waves(tmp_path / name, "weyl").series[2, 2][1], WEYL, atol=1e-15)


def test_what_lacks_its_radius_or_its_sign_is_refused(tmp_path):
    text(tmp_path / "mp_Psi4_l2_m2.asc", table(WEYL))
    with pytest.raises(InputError, match="names no radius"):
        read_waves(tmp_path / "mp_Psi4_l2_m2.asc", "weyl")
    hdf5(tmp_path / "news.h5", {SXS: table(H)})
    with pytest.raises(InputError, match="sign is not known"):
        read_waves(tmp_path / "news.h5", "news")
