"""Formulas and functions of time, through the origin, against the strain that was meant."""

import numpy as np
import pytest
import sympy as sp
from waveforms.crossings import QUANTITIES, V, assert_comes_out, cross, history

import spin2

# Each strain, and its energy over that of exp(-v^2).
PULSES = {
    "late": ("exp(-(v - 700)^2)", 1),
    "wide": ("exp(-(v/250)^2)", 1 / 250),
    "tiny": ("1e-21*exp(-(v/0.005)^2)", 1e-42 / 0.005),
    "two": ("exp(-v^2) + exp(-(v - 100)^2)", 2),
}
ENERGY = np.sqrt(np.pi / 2) / (16 * np.pi)


def psi0_of(strain):
    """As text and as a function, by the manual's formula for the fully compactified family."""
    weyl = -sp.sympify(strain, {"v": V}, rational=True).diff(V, 2)
    r = sp.Symbol("r")
    with sp.evaluate(False):
        psi0 = (
            weyl.xreplace({V: -sp.cot(sp.pi * r)}) * sp.cos(sp.pi * r / 2) ** 3 / 4 / sp.sin(sp.pi * r) ** 5
        )
    return str(psi0), sp.lambdify(r, psi0)


@pytest.mark.parametrize("gauge", ["full-diagonal", "gauss"])
@pytest.mark.parametrize("name", PULSES)
def test_a_pulse_at_any_time_and_scale(name, gauge):
    strain, energy = PULSES[name]
    wave = assert_comes_out(cross(gauge=gauge, strain=strain), history(strain), 1e-9)
    assert wave.energy[0] == pytest.approx(energy * ENERGY, rel=1e-10, abs=0)


@pytest.mark.parametrize("name", PULSES)
def test_the_same_pulses_in_front_of_a_wall(name):
    """A wall changes the energy, so the check of what leaves is a second, finer run."""
    (strain, energy), width = PULSES[name], {"wide": 250, "tiny": 0.005}.get(name, 1)
    frame = {"time_origin": -10 * width, "time_unit": width}
    result = cross(gauge="diagonal", keys=frame, strain=strain)
    ingoing = spin2.waveform(result, "ingoing")
    exact = history(strain)["strain"](ingoing.time)
    assert result.converged and abs(ingoing.strain[0] - exact).max() < 1e-10 * abs(exact).max()
    assert ingoing.energy[0] == pytest.approx(energy * ENERGY, rel=1e-10, abs=0)
    finer = cross(gauge="diagonal", keys={**frame, "tolerance": 1e-10}, strain=strain)
    assert spin2.waveform(result).energy == pytest.approx(spin2.waveform(finer).energy, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("strain", "energy", "as_function"),
    [
        ("exp(-((v - 30)/4)^2)", 1 / 4, False),
        ("exp(-(v - 200)^2)", 1, False),
        ("exp(-v^2) + exp(-(v - 30)^2)", 2, True),
        (*PULSES["late"], True),
        (*PULSES["tiny"], False),
        (*PULSES["two"], True),
    ],
)
def test_such_pulses_as_psi0(strain, energy, as_function):
    result = cross(psi0=psi0_of(strain)[as_function])
    wave = assert_comes_out(result, history(strain), 1e-8)
    assert (result.time_origin, result.time_unit) == (0, 1)
    for one in wave, spin2.waveform(result, "ingoing"):
        assert one.energy[0] == pytest.approx(energy * ENERGY, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(6))
def test_drawn_packets_as_formulas_and_functions_of_each_quantity(seed):
    rng, quantity = np.random.default_rng(seed), QUANTITIES[seed % 3]
    width, size, cycles = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-21, 3), rng.uniform(1, 15)
    x = f"(v - {width * rng.uniform(-100, 100):.6e})/{width:.3e}"
    strain = f"{size:.3e}*exp(-({x})^2 + {cycles:.3f}*I*{x})"
    formula = sp.sympify(strain, {"v": V}, rational=True).diff(V, 2 - seed % 3) * (-1) ** (quantity == "weyl")
    given = history(strain)[quantity] if seed % 2 else formula
    assert_comes_out(cross(l=int(rng.integers(2, 6)), m=-1, **{quantity: given}), history(strain), 1e-8)


@pytest.mark.parametrize(
    "strain",
    [
        "(1 + tanh(v/2))/2 * exp(-v/11.2 - 0.374*I*v)",
        "(1 + erf((v + 200)/20)) * (1 - erf(v/5))/4 * exp(-I*(v/2 + v^2/1000))",
        "tanh(v/3) + 1 + exp(-v^2 + 3*I*v)",
    ],
    ids=["ringdown", "chirp", "memory"],
)
def test_ordinary_windows_and_memory(strain):
    exact = history(strain)
    wave = assert_comes_out(cross(strain=strain), exact, 1e-9)
    assert wave.memory[0] == pytest.approx(-exact["strain"](np.array(1e3)), abs=1e-10)


def test_the_stored_fields_are_those_of_the_scaled_wave():
    result = cross(strain="exp(-((v - 700)/30)^2)")
    origin, unit = result.time_origin, result.time_unit
    scaled = cross(
        keys={"time_origin": 0, "time_unit": 1}, strain=f"exp(-(({origin} + {unit}*v - 700)/30)^2)/{unit}"
    )
    assert abs(origin - 700) < unit / 8 and 30 < unit < 300
    assert result.scri_plus.psi == pytest.approx(
        scaled.scri_plus.psi, abs=1e-9 * abs(scaled.scri_plus.psi).max()
    )


def test_the_waveform_does_not_depend_on_what_else_is_stored():
    one, other = (
        spin2.waveform(cross(keys=keys, strain="exp(-v^2/9 + 4*I*v)"))
        for keys in ({"points": 41, "dense": False}, {"points": 1001, "dense": True})
    )
    assert abs(one.at(other.time).weyl - other.weyl).max() < 1e-10 * abs(other.weyl).max()
    assert one.energy == pytest.approx(other.energy, rel=1e-11)


def test_a_function_is_searched_and_the_run_says_where():
    def pulse(v):
        return np.exp(-((v - 1126259462.4) ** 2) * 400)

    with pytest.warns(UserWarning, match=r"no wave.*searched from v = .* give its support"):
        spin2.run_evolution({"gauge": "full-diagonal", "slices": 1, "mode": {"l": 2, "strain": pulse}})
    result = cross(strain=pulse, support=[1126259461, 1126259464])
    assert any("searched from v = 1.13e+09" in note for note in result.notes)
    assert spin2.waveform(result).energy[0] == pytest.approx(20 * ENERGY, rel=1e-8)


def test_a_taper_changes_only_the_ends():
    wave = spin2.waveform(cross(strain="sin(v)", support=[0, 100], taper=[30, 20]))
    assert wave.at([31, 55, 79]).strain[0] == pytest.approx(-np.sin([31, 55, 79]), abs=1e-9)
    assert wave.at([-1, 15, 90, 101]).strain[0] == pytest.approx(-np.sin([0, 15, 90, 0]) / 2, abs=1e-9)


@pytest.mark.parametrize("strain", ["1/(1 + v^2)", "cos(v/9)", "2 + exp(-v^2)"])
def test_a_taper_gives_an_even_strain_no_memory(strain):
    (data,) = spin2.data_sets({"l": 2, "strain": strain, "support": [-50, 50], "taper": 10}, "full")
    assert abs(data.wave.memory) < 1e-12


def test_a_run_says_that_the_first_value_of_a_strain_is_subtracted():
    assert any("starts at -1, which no field carries" in note for note in cross(strain="tanh(v)").notes)


@pytest.mark.parametrize("start", [0, -1e-3, 1e-3, -7])
def test_a_break_lies_where_the_wave_sets_in(start):
    mode = {"l": 2, "strain": f"sin(v - ({start}))^3", "support": [start, f"{start} + pi"]}
    (data,) = spin2.data_sets(mode, "full")
    assert data.breaks == pytest.approx(0.5 + np.arctan([start, start + np.pi]) / np.pi, abs=1e-14)


@pytest.mark.parametrize(
    ("mode", "words"),
    [
        ({"strain": "sin(v)"}, "Give a support and a taper"),
        ({"strain": "sin(v)", "support": [0, 9]}, "starts abruptly.*Add a taper"),
        ({"news": "heaviside(v)*exp(-v)"}, "jumps at v = 0.*add a taper"),
        ({"weyl": "cos(v)", "support": [0, 9]}, "correct.*abruptly.*taper"),
        ({"weyl": "exp(-v^2)"}, 'Add correct = "regular"'),
        ({"strain": "exp(-v^2)", "taper": 1}, "ends of the support"),
        ({"strain": "Piecewise((sin(v)^8, 0 < v < pi))"}, "no condition of its Piecewise holds.*default"),
        ({"psi0": "Piecewise((sin(2*pi*r)^8, r < 1/2))"}, "no condition of its Piecewise holds.*default"),
        ({"strain": "exp(-t^2)"}, "Known here: v"),
        ({"psi0": "exp(-v^2)"}, "strain"),
    ],
)
def test_what_cannot_be_sent_in_is_told_what_to_do(mode, words):
    with pytest.raises(spin2.InputError, match=words):
        spin2.data_sets({"l": 2, **mode}, "full")


def test_a_wave_behind_the_wall_is_refused():
    with pytest.raises(spin2.InputError, match=r"wall .* cuts past scri off.*time_origin"):
        spin2.data_sets({"l": 2, "strain": "exp(-v^2)"}, "semi")
