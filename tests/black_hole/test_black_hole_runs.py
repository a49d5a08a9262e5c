"""A run on a black hole is read, resumed, scanned, reported, drawn and exported like any other."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from black_hole_reference import amplitudes

import spin2
from spin2.cli import main
from spin2.errors import InputError

MODE = {"l": 2, "m": 2, "strain": "exp(-v^2/18 - 0.4*I*v)"}
RUN = {"background": "schwarzschild", "until": 60, "tolerance": 1e-4, "slices": 31, "mode": [MODE]}


def assert_same_bits(one, other):
    np.testing.assert_array_equal(one.exteriors[2].field, other.exteriors[2].field)
    for direction, by_l in one.radiation.items():
        np.testing.assert_array_equal(by_l[2].values, other.radiation[direction][2].values)
        np.testing.assert_array_equal(by_l[2].errors, other.radiation[direction][2].errors)


@pytest.fixture(scope="module")
def ringdown(tmp_path_factory):
    path = tmp_path_factory.mktemp("hole") / "ringdown.h5"
    spin2.run_evolution(RUN | {"until": 300, "tolerance": 1e-8, "slices": 61}, path)
    return path


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mass": 0}, "mass must be positive"),
        ({"mass": "1 - a", "parameters": {"a": 3}}, "mass must be positive"),
        ({"mass": "I"}, "mass must be real"),
        ({"mass": 1e-6}, "Is the mass in the unit of the wave's time"),
        ({"until": -40}, "before the wave arrives"),
        ({"slices": 20_000}, "slices"),
        ({"gauge": "diagonal"}, "gauge does not apply"),
        *[({key: value}, f"{key} does not apply") for key, value in (("rhat_max", 2), ("cfl", 0.5))],
        ({"dense": True}, "dense does not apply"),
        ({"method": "fd", "tolerance": None}, "take 'spectral'"),
        ({"mode": [{"l": 2, "m": 0, "psi0": "rhat"}]}, "takes strain.* news or weyl"),
        ({"mode": [MODE, MODE]}, "given twice"),
        ({"background": "schwarzchild"}, "Did you mean 'schwarzschild'"),
        ({"background": None, "gauge": "diagonal"}, 'until does not apply.*background = "schwarzschild"'),
        ({"background": None, "gauge": "schwarzschild"}, 'as background = "schwarzschild"'),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        spin2.run_evolution(RUN | changes)


@pytest.mark.parametrize("fraction", [0.3, 0.55])
def test_a_stopped_run_resumes_to_the_same_bits(tmp_path, fraction, monkeypatch):
    monkeypatch.setattr("spin2.evolve.black_hole.sweep._STRETCH", 100)
    from spin2.evolve.driver import evolve_modes
    from spin2.run.plan import plan_evolution

    def stop(done):
        if done > fraction:
            raise KeyboardInterrupt

    plan, seen = plan_evolution(spin2.read_run(RUN, checkpoint_seconds=0)), []
    whole = spin2.run_evolution(RUN)
    with pytest.raises(KeyboardInterrupt):
        evolve_modes(plan.settings, 2, plan.data, tmp_path, stop)
    settings = plan_evolution(spin2.read_run(RUN)).settings
    resumed = evolve_modes(settings, 2, plan.data, tmp_path, seen.append)
    assert seen[0] > fraction
    np.testing.assert_array_equal(resumed.exterior().field, whole.exteriors[2].field)
    for direction, record in resumed.radiation.items():
        np.testing.assert_array_equal(record.values, whole.radiation[direction][2].values)
        np.testing.assert_array_equal(record.errors, whole.radiation[direction][2].errors)


def test_a_scan_of_the_mass_on_an_executor_and_a_rerun(tmp_path):
    class Pickling(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            return super().submit(function, *pickle.loads(pickle.dumps(arguments)))

    mode = MODE | {"strain": "mass*exp(-(v/mass)^2/18 - 0.4*I*v/mass)"}
    run = RUN | {"until": "60*mass", "mode": [mode], "scan": {"mass": [1, 4]}}
    with Pickling(1) as executor:
        light, heavy = spin2.run_scan(run, tmp_path / "scan.h5", executor=executor)
    u = np.linspace(-20, 60, 30)
    assert np.allclose(spin2.waveform(heavy).at(4 * u).news, spin2.waveform(light).at(u).news, 0, 1e-7)
    assert_same_bits(spin2.run_evolution(tmp_path / "scan-001.h5"), heavy)
    written = (tmp_path / "scan-001.h5").stat()
    spin2.run_scan(run, tmp_path / "scan.h5", resume=True)
    assert (tmp_path / "scan-001.h5").stat().st_ino == written.st_ino  # what is finished is not run again


def test_the_command_accounts_for_the_energy_of_a_table(tmp_path, capsys):
    v = np.arange(0, 120, 0.25)
    chirp = np.exp(-1j * (0.1 * v + v**2 / 500))
    np.savetxt(tmp_path / "h.txt", np.c_[v, chirp.real, chirp.imag])
    lines = ['background = "schwarzschild"', "[[mode]]", "l = 2", "m = 2", "taper = 30"]
    (tmp_path / "run.toml").write_text(
        "\n".join([*lines, 'strain = { file = "h.txt", columns = [1, 2, 3] }'])
    )
    assert main(["evolve", str(tmp_path / "run.toml"), "-o", str(tmp_path / "out.h5")]) == 0
    printed = {line[:19].strip(): line[19:].split()[:1] for line in capsys.readouterr().out.splitlines()}
    given, out, absorbed, rest = (
        float(*printed[x]) for x in ("energy in", "out", "absorbed", "unaccounted for")
    )
    assert abs(rest) < 1e-8 * given and out + absorbed == pytest.approx(given) and 0.2 < out / given < 0.8


def test_the_field_outside_meets_the_news_on_each_boundary(ringdown):
    result = spin2.load(ringdown)
    exterior = result.exteriors[2]
    inside = np.abs(exterior.u) < 40
    for direction, edge in (
        ("ingoing", exterior.field[:, 0]),
        ("outgoing", exterior.field[..., -1]),
        ("absorbed", exterior.field[:, -1]),
    ):
        news = spin2.waveform(result, direction).at(exterior.u[inside]).news
        # The outermost samples lie some 1,000 M away, which on the horizon's side is as good as infinity.
        assert np.abs(edge[:, inside] - news).max() < (1e-9 if direction == "absorbed" else 0.01)
    assert (np.isnan(exterior.field[0]) == (np.minimum.outer(exterior.u, exterior.v) > 300)).all()


def test_the_reflected_share_and_the_figures(ringdown):
    result = spin2.load(ringdown)
    omega = np.linspace(0.05, 1.2, 24)
    found = spin2.spectrum(result, omega)
    for name, amplitude in zip(("reflected", "absorbed"), amplitudes(2, "odd", omega), strict=True):
        error = getattr(found.error, name)
        assert (np.abs(getattr(found, name) - np.abs(amplitude) ** 2) <= error).all() and error.max() < 2e-3
    labels = [axes.get_xlabel() for axes in spin2.plot(result).get_axes()]
    assert r"$M\omega$" in labels and "retarded time $u$" in labels
    with pytest.raises(InputError, match="crossing needs flat space"):
        spin2.plot(result, kind="crossing")


@pytest.mark.parametrize(("direction", "columns"), [("outgoing", "u,RPsi4_re"), ("absorbed", "v,weyl_re")])
def test_an_export(ringdown, tmp_path, direction, columns):
    path, flags = tmp_path / "wave.csv", ["--absorbed"] * (direction == "absorbed")
    arguments = ["export", str(ringdown), "--format", "csv", "--times", "0", "50", "5", *flags]
    assert main([*arguments, "-o", str(path)]) == 0
    wave = spin2.waveform(spin2.load(ringdown), direction).at(np.arange(0.0, 51, 5))
    assert path.read_text().startswith(f"l,m,{columns},")
    np.testing.assert_array_equal(np.loadtxt(path, delimiter=",", skiprows=1)[:, 3], wave.weyl.real.ravel())


def test_what_does_not_apply_says_so(ringdown, tmp_path):
    result = spin2.load(ringdown)
    with pytest.raises(InputError, match="no psi_k to evaluate"):
        spin2.evaluate(result, 0, 0.5)
    with pytest.raises(InputError, match="the wave as it was given"):
        spin2.run_data(RUN)
    with pytest.raises(InputError, match="export this one as csv"):
        spin2.export(spin2.waveform(result, "absorbed"), tmp_path, "sxs")


@pytest.mark.parametrize(
    "second", ["exp(-((v - 109)/8)^2)", "heaviside(v - 104 - 1e-14)*(v - 104)^4*exp(104 - v)"]
)
def test_edges_that_differ_by_rounding_alone(second):
    modes = [{"l": 2, "m": 2, "strain": "exp(-((v - 104)/3)^2)"}, {"l": 2, "m": -2, "strain": second}]
    result = spin2.run_evolution({"background": "schwarzschild", "slices": 3, "mode": modes})
    given, out, absorbed = (spin2.waveform(result, way) for way in ("ingoing", "outgoing", "absorbed"))
    np.testing.assert_allclose(given.strain[0], np.exp(-(((given.time - 104) / 3) ** 2)), atol=1e-11)
    assert out.energy.sum() + absorbed.energy.sum() == pytest.approx(given.energy.sum(), 1e-7)
