"""Pulses of any place and width, gaps and noise: a converged run is right within its estimate."""

import numpy as np
import pytest
from waveforms.crossings import QUANTITIES, cross, history

import spin2
from spin2.evolve.driver import evolve_modes
from spin2.evolve.intake import checked
from spin2.run.plan import plan_evolution

PACKET = "exp(-(v/30)^2 - I*v/2)"
T = np.arange(-160, 160.01, 0.5)


def pulses(sizes, places, widths):
    """The formula, the three quantities as functions of time, and times in every pulse."""
    text = " + ".join(
        f"{a!r}*exp(-((v - ({c!r}))/{w!r})^2)" for a, c, w in zip(sizes, places, widths, strict=True)
    )
    a, c, w = (np.array(part)[:, None] for part in (sizes, places, widths))

    def term(order):
        def values(v):
            x = (v - c) / w
            return (a * [2 - 4 * x**2, -2 * x, 1][order] * w ** (order - 2.0) * np.exp(-(x**2))).sum(axis=0)

        return values

    return (
        text,
        dict(zip(QUANTITIES, map(term, range(3)), strict=True)),
        np.unique(c + w * np.linspace(-3, 3, 25)),
    )


def excess(result, exact, times):
    """The largest error of a quantity, over its largest estimate."""
    wave = spin2.waveform(result).at(times)
    return max(
        abs(getattr(wave, name)[0] + exact[name](times)).max()
        / (getattr(wave.error, name).max() + 1e-13 * abs(exact[name](times)).max())
        for name in QUANTITIES
    )


def drawn_pulses(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 4)
    widths, places = 10 ** rng.uniform(-6, 6, (2, count)) * [np.ones(count), rng.choice([-1, 1], count)]
    sizes = 10 ** rng.uniform(-6, 0, count) * widths ** rng.integers(3)  # alike in one of the quantities
    rounded = ([float(f"{x:.2g}") for x in part] for part in (sizes, places, widths))
    return *pulses(*rounded), 10.0 ** -rng.integers(4, 9)


@pytest.mark.parametrize("seed", [0, 3, 7, 13])
def test_drawn_sums_of_pulses_are_right_or_do_not_count_as_converged(seed):
    text, exact, times, tolerance = drawn_pulses(seed)
    try:
        result = cross(keys={"tolerance": tolerance}, strain=text)
    except spin2.InputError as error:
        assert "separate runs" in str(error)
    else:
        assert not result.converged or excess(result, exact, times) < 3


@pytest.mark.parametrize(
    ("parts", "tolerance"),
    [(((1, 1e-15), (0, 3), (1, 1e-5)), 1e-8), (((1, 1), (0, 5e4), (1, 1e4)), 1e-4)],
    ids=["tiny spike", "two widths"],
)
def test_a_second_pulse_is_carried(parts, tolerance):
    text, exact, times = pulses(*parts)
    result = cross(keys={"tolerance": tolerance}, strain=text)
    assert result.converged and excess(result, exact, times) < 1


def test_a_spike_with_no_exponential_is_carried():
    text = "exp(-v^2)*(1 + 0.01/(1 + ((v - 0.37)/0.00001)^2)^4)"
    result, times = cross(strain=text), np.append(np.linspace(-3, 3, 25), 0.37 + np.linspace(-3e-5, 3e-5, 25))
    assert result.converged and excess(result, history(text), np.sort(times)) < 1


@pytest.mark.parametrize("parts", [((1, 1), (0, 5e8), (1, 1e8)), ((1, 1e-3), (0, 2e9), (1, 1))])
def test_the_data_hold_a_pulse_that_no_grid_does_and_the_run_is_refused(parts):
    text, exact, times = pulses(*parts)
    (data,) = spin2.data_sets({"l": 2, "strain": text}, "full")
    for name in QUANTITIES:
        assert abs(getattr(data.wave, name)(times) - exact[name](times)).max() < 1e-9
    with pytest.raises(spin2.InputError, match=r"too many scales.*separate runs"):
        cross(strain=text)


@pytest.mark.parametrize(
    "keys",
    [
        {"gauge": "full-diagonal"},
        {"gauge": "diagonal", "method": "fd", "rhat_max": 1.5, "points": 1201, "time_origin": -0.3},
        {"background": "schwarzschild", "until": 2},
    ],
    ids=["spectral", "fd", "hole"],
)
def test_a_feature_that_a_method_did_not_take_in_is_in_its_estimates(keys, tmp_path):
    plain, spiked = (
        plan_evolution(spin2.read_run(keys | {"slices": 2, "mode": {"l": 2, "strain": text}}))
        for text in ("exp(-50*(v - 1)^2)", "exp(-50*(v - 1)^2) + 1e-4*exp(-((v - 1.05)/1e-5)^2)")
    )
    evolution = evolve_modes(plain.settings, 2, plain.data, tmp_path)
    judged = checked(evolution, plain.settings, 2, spiked.data)
    assert evolution.converged and not judged.converged and "misses a feature" in judged.notes[-1]
    outgoing = judged.radiation["outgoing"]
    assert judged.error.min() > 0.1 and (outgoing.errors[0, 1] > 0.1 * outgoing.peaks[0, 1]).all()


def drawn_gap(seed):
    rng = np.random.default_rng(seed)
    start, quantity = rng.uniform(-90, 60), QUANTITIES[seed % 3]
    times = T[(start >= T) | (start + 10 ** rng.uniform(0, 1.8) <= T)]
    return {"l": 2, quantity: (times, history(PACKET)[quantity](times))}


def test_a_drawn_gap_is_refused_or_covered_by_the_estimate():
    exact, taken = history(PACKET), 0
    for seed in range(30):
        try:
            (data,) = spin2.data_sets(drawn_gap(seed), "full")
        except spin2.InputError as error:
            assert "has a gap" in str(error) or 'correct = "regular"' in str(error)
            continue
        taken += 1
        for name, estimate in zip(QUANTITIES, data.error, strict=True):
            error = abs(getattr(data.wave, name)(T) - exact[name](T)).max()
            assert error < estimate * abs(exact[name](T)).max(), (seed, name)
    assert 5 < taken < 25


def test_a_gap_that_hides_a_whole_pulse_is_refused():
    times = T[abs(T - 100) > 20]
    values = history("exp(-((v + 50)/10)^2) + exp(-((v - 100)/5)^2)")["strain"](times)
    with pytest.raises(spin2.InputError, match=r"gap from v = 79\.5 to 120\.5"):
        spin2.data_sets({"l": 2, "strain": (times, values)}, "full")


def test_the_spline_does_not_follow_the_rounding_of_many_rows():
    times, exact = np.linspace(-160, 160, 30_000), history(PACKET)
    rounded = [np.char.mod("%.6g", part(exact["strain"](times))).astype(float) for part in (np.real, np.imag)]
    result = cross(strain=(times, rounded[0] + 1j * rounded[1]), taper=20)
    wave = spin2.waveform(result)
    assert result.converged and excess(result, exact, T) < 1 and wave.error.weyl.max() < 1e-4
    assert wave.energy[0] == pytest.approx(0.187835, abs=1e-6)


def test_a_functions_jump_is_a_break_and_no_error():
    (data,) = spin2.data_sets({"l": 2, "weyl": lambda v: np.where(abs(v - 0.3) < 1, v - 0.3, 0)}, "full")
    assert max(data.error) < 1e-9 and "Weyl scalar jumps" in str(data.regularity)
    assert all(abs(np.subtract(data.wave.breaks, v)).min() < 1e-9 for v in (-0.7, 1.3))


@pytest.mark.filterwarnings("ignore:NOT CONVERGED")
@pytest.mark.parametrize("step", [0.25, 0.4])
def test_a_tables_own_error_is_in_the_estimate_of_a_cauchy_run(step):
    times = np.arange(-6, 6.1, step)
    mode = {"l": 2, "strain": (times, np.exp(-(times**2)))}
    cauchy = {"method": "cauchy", "t_start": -0.2, "t_end": -0.1, "tolerance": 1e-4}
    result = spin2.run_evolution({"gauge": "full-diagonal", "slices": 2, "mode": mode} | cauchy)
    (data,) = spin2.data_sets(mode, "full")
    assert result.error.min() >= max(data.wave.error) > 1e-4 and result.converged == (step < 0.3)


@pytest.mark.parametrize("keys", [{}, {"correct": "regular"}])
def test_the_tails_that_a_holes_wave_loses_are_in_the_errors_when_it_is_sent_in_again(keys):
    mode = {"l": 2, "m": 2, "strain": "exp(-v^2/18 - 0.4*I*v)"}
    left = spin2.waveform(spin2.run_evolution({"background": "schwarzschild", "until": 300, "mode": mode}))
    (data,) = spin2.data_sets({"l": 2, "weyl": (left.time, left.weyl[0]), **keys}, "full")
    for name, estimate in zip(QUANTITIES, data.wave.error, strict=True):
        exact = getattr(left, name)[0]
        assert abs(getattr(data.wave, name)(left.time) - exact).max() < estimate * abs(exact).max() < 0.01
    assert abs(data.wave.memory - left.memory[0]) < data.wave.error[2] * abs(left.strain[0]).max()


@pytest.mark.parametrize("seed", range(6))
def test_a_dense_table_is_fitted_within_its_estimate_whatever_its_noise(seed):
    rng, quantity = np.random.default_rng(seed), QUANTITIES[seed % 3]
    exact, times = history("exp(-(v/30)^2 - I*v/9) + exp(-(v - 40)^2/4)/5"), np.linspace(-200, 200, 6000)
    values = exact[quantity](times)
    noise = 10 ** rng.uniform(-9, -5) * abs(values).max()
    values = np.round(values / noise) * noise if seed % 2 else values + noise * rng.normal(size=len(times))
    (data,) = spin2.data_sets({"l": 2, quantity: (times, values), "taper": 15, "correct": "regular"}, "full")
    assert len(data.edges) < 100
    for name, estimate in zip(QUANTITIES, data.error, strict=True):
        error = abs(getattr(data.wave, name)(times) - exact[name](times)).max()
        assert error < estimate * abs(exact[name](times)).max(), name
