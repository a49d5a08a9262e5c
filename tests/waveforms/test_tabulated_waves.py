"""Tables of every kind, through the origin, against the strain that they were made from."""

import json
import runpy
from pathlib import Path

import h5py
import numpy as np
import pytest
from waveforms.crossings import QUANTITIES, assert_comes_out, cross, history

import spin2

EXAMPLES = Path(__file__).parents[2] / "examples" / "waveforms"
CHIRP = "exp(-((v - 300)/40)^2 - I*(v/4 + (v - 300)^2/2000))"
T = np.arange(0, 600, 1.5)


def columns(values, time=T):
    return np.column_stack([time, values.real, values.imag])


def sent_in(**mode):
    (data,) = spin2.data_sets({"l": 2, **mode}, "full")
    return data.wave


@pytest.mark.parametrize("seed", range(6))
def test_the_estimate_holds_a_drawn_tables_own_error(seed):
    rng, quantity = np.random.default_rng(seed), QUANTITIES[seed % 3]
    width, frequency, per_cycle = 10 ** rng.uniform(-2, 2), rng.uniform(3, 12), rng.uniform(10, 40)
    x = f"(v - {(middle := width * rng.uniform(-50, 50))})/{width}"
    exact = history(f"exp(-({x})^2 + {frequency}*I*{x})")
    steps = np.arange(-6, 6, step := 2 * np.pi / frequency / per_cycle)
    time = middle + width * (steps + step * rng.uniform(-0.2, 0.2, len(steps)))
    assert_comes_out(
        cross(l=int(rng.integers(2, 6)), **{quantity: (time, exact[quantity](time))}), exact, 1e-4
    )


@pytest.mark.parametrize("quantity", QUANTITIES)
@pytest.mark.parametrize("seed", range(4))
def test_noise_counts_in_the_errors_and_makes_no_memory(quantity, seed):
    exact = history(CHIRP)
    values = exact[quantity](T)
    values += 1e-5 * abs(values).max() * np.random.default_rng(seed).normal(size=len(T))
    wave = sent_in(**{quantity: (T, values)}, taper=40, correct="regular")
    assert abs(wave.memory) < 1e-12
    for name, estimate in zip(QUANTITIES, wave.error, strict=True):
        error = abs(getattr(wave, name)(T) - exact[name](T)).max() / abs(exact[name](T)).max()
        assert error < estimate < 1000 * error, name


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_correcting_keeps_a_true_memory_and_makes_none_from_a_cut(quantity):
    step = history(f"(1 + tanh((v - 300)/20))/2 + {CHIRP}")[quantity](T)
    for keys in {}, {"taper": 40}, {"taper": 40, "correct": "regular"}:
        assert sent_in(**{quantity: (T, step)}, **keys).memory == pytest.approx(1, abs=1e-6)
    assert sent_in(**{quantity: (T, step)}, correct="vanishing").memory == 0
    cut = {quantity: (T[170:], history(CHIRP)[quantity](T[170:]))}
    with pytest.raises(spin2.InputError, match=r"starts abruptly.*taper"):
        sent_in(**cut)
    wave = sent_in(**cut, taper=[50, 10], correct="regular")
    assert abs(wave.memory) < 1e-12
    assert abs(wave.strain(T[210:]) - history(CHIRP)["strain"](T[210:])).max() < 0.03


def test_a_table_that_is_too_coarse_gives_no_converged_run():
    time, exact = np.arange(-10.0, 11), history("exp(-v^2/2 - 2*I*v)")["strain"]
    result = cross(strain=(time, exact(time)))
    wave = spin2.waveform(result)
    assert not result.converged and any("too coarse" in note for note in result.notes)
    assert 0.01 < abs(wave.strain[0] + exact(wave.time)).max() < wave.error.strain.min()


def test_a_table_in_gps_seconds_keeps_its_digits():
    time = np.arange(-512, 512) / 1024
    values = 1e-21 * np.exp(-((time / 0.05) ** 2)) * np.cos(200 * time)
    late, early = (cross(strain=(time + start, values)) for start in (1126259462, 0))
    assert late.converged and late.time_origin == 1126259462
    assert np.array_equal(late.scri_plus.psi, early.scri_plus.psi)


def test_restarts_from_a_run_file_and_again_from_the_result_alone(tmp_path):
    table = columns(history(CHIRP)["news"](T))
    np.savetxt(tmp_path / "a.asc", np.vstack([table[:190], table[190:220] * [1, 2, 2]]))  # it ended badly
    np.savetxt(tmp_path / "b.asc.gz", table[185:])
    run = tmp_path / "run.toml"
    run.write_text(
        'gauge = "full-diagonal"\nslices = 1\n[[mode]]\nl = 3\nnews = { file = ["a.asc", "b.asc.gz"] }'
    )
    wave = assert_comes_out(spin2.run_evolution(run, tmp_path / "out.h5"), history(CHIRP), 1e-6)
    for file in tmp_path.glob("*.asc*"):
        file.unlink()
    assert np.array_equal(spin2.waveform(spin2.run_evolution(tmp_path / "out.h5")).news, wave.news)


@pytest.mark.parametrize(
    ("quantity", "format"), [("strain", None), ("news", "csv"), ("weyl", "kuibit"), ("strain", "sxs")]
)
def test_what_came_out_can_be_sent_in_again(tmp_path, quantity, format):
    given = spin2.waveform(cross(m=1, strain=CHIRP))
    if format:
        given = str(spin2.export(given, tmp_path / "wave.csv" if format == "csv" else tmp_path, format)[-1])
    (data,) = spin2.data_sets({quantity: given}, "full")
    assert (data.l, data.m) == (2, 1)
    assert abs(data.wave.strain(T) + history(CHIRP)["strain"](T)).max() < 1e-5


@pytest.mark.parametrize("code", ["toolkit", "sxs"])
def test_a_whole_simulation_in_one_entry(tmp_path, code):
    exact, rng = history(CHIRP), np.random.default_rng(0)
    weights = {(2, -2): 1j, (2, 2): 1, (3, 2): 0.01}
    name, keys = {
        "toolkit": ("l{}_m{}_r50.00", {"weyl": f"{tmp_path}/", "correct": "regular"}),
        "sxs": (
            "Extrapolated_N2.dir/Y_l{}_m{}.dat",
            {"strain": {"file": tmp_path / "rhOverM.h5", "sign": 1}},
        ),
    }[code]
    values = -exact["weyl"](T) / 50 if code == "toolkit" else exact["strain"](T)
    with h5py.File(tmp_path / ("mp_Psi4.h5" if code == "toolkit" else "rhOverM.h5"), "w") as file:
        for mode in ((l, m) for l in (2, 3) for m in range(-l, l + 1)):
            noise = 1e-9 * rng.normal(size=len(T))  # in the modes that a symmetry forbids
            file[name.format(*mode)] = columns(weights[mode] * values if mode in weights else noise)
    result = spin2.run_evolution({"gauge": "full-diagonal", "slices": 1, "mode": keys})
    wave = spin2.waveform(result).at(T)
    assert result.converged and [*map(tuple, wave.modes)] == [*weights]
    for ((l, _), weight), strain in zip(weights.items(), wave.strain, strict=True):
        assert abs(strain / weight - (-1) ** (l + 1) * exact["strain"](T)).max() < 1e-5
    notes = json.dumps(result.notes)
    assert {"toolkit": "Einstein Toolkit", "sxs": "SXS"}[code] in notes and "(3, 3) are only noise" in notes


def test_the_example_chirp_comes_out_as_its_model_between_the_samples():
    time = np.concatenate(
        [[-600], np.arange(-440.5, 110), [150]]
    )  # the model's phase starts at its first time
    model = runpy.run_path(str(EXAMPLES / "make_chirp.py"))["strain"](time)[1:-1]
    wave = spin2.waveform(spin2.run_evolution(spin2.read_run(EXAMPLES / "chirp.toml", slices=1))).at(
        time[1:-1]
    )
    assert (abs(wave.strain[0] + model) < wave.error.strain[0]).all() and wave.error.strain.max() < 1e-4


@pytest.mark.parametrize(
    ("keys", "others"),
    [
        ({"background": "schwarzschild"}, []),
        ({"gauge": "diagonal"}, []),
        ({"gauge": "full-diagonal"}, [{"l": 2, "m": 0, "strain": "exp(-(v - 15)^2)"}]),
    ],
)
def test_an_exact_or_added_mode_does_not_excuse_a_table_that_is_too_coarse(keys, others):
    times = np.arange(-10.0, 11)
    coarse = {"l": 2, "m": 2, "strain": (times + 15, np.exp(-(times**2) / 2 - 2j * times))}
    with pytest.warns(UserWarning):
        result = spin2.run_evolution(keys | {"tolerance": 1e-2, "slices": 3, "mode": [coarse, *others]})
    assert len(result.modes) == 2 and not result.converged
    assert any("too coarse" in note for note in result.notes)
