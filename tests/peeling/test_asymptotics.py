"""What `spin2.asymptotics` measures, against the laws."""

import numpy as np
import pytest
from peeling import drawn_tails as tails
from peeling.drawn_tails import evolved

import spin2
from spin2.numerics.limits import exponent_of, limit_of

WALL = {"gauge": "horizontal", "rhat_max": 1}


def agrees(found, name, index, law, goal):
    value, error = getattr(found, name)[index], getattr(found.error, name)[index]
    return abs(value - law) <= min(error, goal * abs(law)) and error < 100 * goal * abs(law)


def test_a_limit_is_found_beside_powers_and_logarithms_but_not_on_a_plateau():
    x, random = 2.0 ** -np.arange(1, 28), np.random.default_rng(0)
    for power in random.uniform(-0.5, 2, 20):
        found = limit_of(3 + x**power + x * np.log(x) + 1e-14 * random.normal(size=len(x)))
        assert abs(found.value - 3) < 5 * found.error < 1e-8
    assert abs(limit_of(np.exp(-((1e-6 / x) ** 2))).value) < 1e-9
    assert np.isnan(exponent_of(np.exp(-(x**-0.25)), 1 / x, 0.0).value)


@pytest.mark.parametrize("l", [2, 5])
def test_the_logarithm_of_a_drawn_wave(l):
    strain, C, _ = tails.with_tail(np.random.default_rng(l), 2)
    found = spin2.asymptotics(evolved({"l": l, "m": 1, "strain": strain}))
    assert agrees(found, "logarithm", (0, 0), tails.flat_logarithm(l, C), 1e-8)
    assert found.verdicts.tolist() == [["logarithm", *["peels"] * 4]] and not found.peels[0]
    assert found.power.tolist() == [[-5, -4, -3, -2, -1]] and np.isnan(found.newman_penrose[0])


def test_the_newman_penrose_constant_is_the_same_on_both_scris():
    result = evolved({"l": 2, "strain": "1/(v+I)^3"})
    for direction in ("outgoing", "ingoing"):
        found = spin2.asymptotics(result, direction)
        assert agrees(found, "newman_penrose", 0, -15 / 8, 1e-8)
        assert found.peels.all() and found.decided.all() and "Newman-Penrose constant -1.875" in str(found)
        assert agrees(found, "radiation_power", 0, -5, 1e-4)
        assert agrees(found, "radiation_coefficient", 0, -12, 1e-3)


def test_a_strain_that_settles_as_the_inverse_square():
    found = spin2.asymptotics(result := evolved({"l": 2, "strain": "(1+tanh(v))/(1+v^2)"}))
    assert result.converged and agrees(found, "logarithm", (0, 0), 3, 1e-8)


def test_a_wave_that_rises_slowly_does_not_peel_on_past_scri():
    result = evolved({"l": 2, "strain": "1/(v+I)^2"})
    assert agrees(spin2.asymptotics(result), "logarithm", (0, 0), 1.5, 1e-8)
    assert agrees(spin2.asymptotics(result, "ingoing"), "logarithm", (0, 4), -1.5, 1e-8)


def test_a_power_and_the_logarithm_beside_it():
    """By the Bianchi identity on scri, the u-derivative of one logarithm is a multiple of the next."""
    result = evolved({"l": 2, "m": 2, "psi0": "rhat*(1-rhat)^8*(2-11*rhat)", "support": [0, 1]}, **WALL)
    early, late = (spin2.asymptotics(result, time=u) for u in (-3, -1))
    assert late.verdicts[0].tolist() == ["power", "logarithm", *["peels"] * 3]
    assert late.peels.tolist() == [False, True] and late.power[0, 0] == pytest.approx(-4, abs=1e-6)
    assert agrees(late, "logarithm", (0, 1), -3, 1e-8)
    assert (late.logarithm - early.logarithm)[0, 0] / 2 == pytest.approx(3, rel=1e-6)
    with pytest.raises(spin2.InputError, match="covers"):
        spin2.asymptotics(result, time=1)


@pytest.mark.parametrize(
    "mode, keys",
    [
        ({"strain": "(1+tanh(v))/(1+v^2)^(21/20)"}, {"tolerance": 1e-3}),
        ({"strain": "(1+tanh(v))/(1+v^2)*exp(-(v/1000)^2)"}, {"tolerance": 1e-5}),
        ({"strain": "tanh(v)", "l": 4}, {"tolerance": 1e-2}),
        ({"psi0": "rhat^3*(1-rhat)^8*(4-13*rhat)", "support": [0, 1], "l": 3, "m": 1}, WALL),
        ({"exact": "paper"}, WALL | {"boundary": "exact"}),
    ],
)
def test_data_that_peel_are_not_said_not_to(mode, keys):
    found = spin2.asymptotics(evolved({"l": 2} | mode, **keys))
    assert (found.verdicts == "peels").all() and (np.abs(found.logarithm) <= 3 * found.error.logarithm).all()
    assert np.isnan(found.newman_penrose[found.modes[:, 0] > 2]).all()


def test_zero_is_told_from_cannot_tell():
    """The tail v^(-2-i) leaves R^5 Psi_0 bounded, with no limit. A faint logarithm is still seen."""
    swinging = spin2.asymptotics(evolved({"l": 2, "strain": "(1+tanh(v))/(v+I)^(2+I)"}, tolerance=1e-6))
    assert swinging.verdicts[0, 0] == "cannot tell" and np.isnan(swinging.power[0, 0])
    assert swinging.peels[0] and not swinging.decided[0] and "m = 0: cannot tell" in str(swinging)
    faint = spin2.asymptotics(evolved({"l": 2, "strain": "1e-7*(1+tanh(v))/(1+v^2) + exp(-v^2)"}))
    assert agrees(faint, "logarithm", (0, 0), 3e-7, 1e-4) and "logarithm 0 +- " in str(faint)


def test_a_table_on_a_hole_tells_what_its_digits_can():
    v, random = np.linspace(-40, 40, 801), np.random.default_rng(0)
    packet, noise = np.exp(-(v**2) / 18), 1e-5 * random.normal(size=len(v)) * np.exp(-((v / 25) ** 8))
    rounded, odd = (
        spin2.asymptotics(evolved({"l": 2, "strain": (v, strain)}, background="schwarzschild", until=40))
        for strain in (packet.round(6), v * packet + noise)
    )
    assert agrees(rounded, "logarithm", (0, 0), tails.logarithm_of_a_hole(2, 1, np.sqrt(18 * np.pi)), 1e-5)
    assert odd.peels[0] and odd.decided[0]


def test_what_holds_no_solution_is_refused():
    run = {"gauge": "diagonal", "points": 101, "mode": [{"l": 2, "exact": "paper"}], "boundary": "exact"}
    for result in (spin2.run_data(run), spin2.run_evolution(run | {"method": "fd", "slices": 1})):
        with pytest.raises(spin2.InputError, match="spectral method"):
            spin2.asymptotics(result)


@pytest.mark.parametrize(
    "field, l, power, name, law",
    [
        ("maxwell", 3, 1, "logarithm", -3),
        ("maxwell", 1, 2, "newman_penrose", 3 / 4),
        ("scalar", 2, 1, "logarithm", -3 / 2),
        ("scalar", 0, 1, "newman_penrose", -1 / 4),
    ],
)
def test_the_other_fields(field, l, power, name, law):
    potential, C, _ = tails.with_tail(np.random.default_rng(l), power)
    found = spin2.asymptotics(evolved({"l": l, "potential": potential}, field=field))
    assert agrees(found, name, (0, 0) if name == "logarithm" else 0, law * C, 1e-8)
    assert found.peels[0] == (name != "logarithm") and found.decided[0]
    assert found.power[0].tolist() == ([-3, -2, -1] if field == "maxwell" else [-2, -1, 0])


def test_a_mass_spoils_the_peeling_of_a_drawn_packet():
    strain, integral = tails.packet(np.random.default_rng(3), mass := 0.037)
    result = evolved({"l": 3, "m": 2, "strain": strain}, background="schwarzschild", mass=mass)
    found, row = spin2.asymptotics(result), result.modes.tolist().index([3, 2])
    assert agrees(found, "logarithm", (row, 0), tails.logarithm_of_a_hole(3, mass, integral), 1e-7)
    assert found.verdicts[row].tolist() == ["logarithm", *["not given"] * 3, "peels"]
    assert found.peels.tolist() == [m < 0 for m in result.modes[:, 1]] and found.decided.all()
    assert agrees(found, "radiation_power", row, -4, 1e-3)
    assert agrees(found, "radiation_coefficient", row, -12 * mass * integral, 1e-3)


def test_on_a_hole_a_strain_of_no_integral_peels_however_little_comes_back():
    """The second integral, -9 sqrt(18 pi), acts as a tail C/v^3 with C = 4 M times it."""
    modes = [{"l": 2, "strain": "v*exp(-v^2/18)"}, {"l": 3, "strain": "exp(-v^2/50 - 3*I*v)"}]
    result = spin2.run_evolution({"background": "schwarzschild", "mode": modes, "until": 60}, workers=1)
    found = spin2.asymptotics(result)
    assert found.peels.all() and found.decided.all()
    assert agrees(found, "newman_penrose", 0, tails.newman_penrose(-36 * np.sqrt(18 * np.pi)), 1e-7)


@pytest.mark.parametrize("field, sign", [("maxwell", 1), ("scalar", -1)])
def test_on_a_hole_the_other_fields_need_a_memory(field, sign):
    mode = {"l": 2, "potential": "1 + tanh(v/3)"}
    result = evolved(mode, field=field, background="schwarzschild", mass=1.5, until=40)
    assert agrees(spin2.asymptotics(result), "logarithm", (0, 0), sign * 3 * 1.5 * 2, 1e-7)
