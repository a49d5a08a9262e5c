"""Harmonics against Goldberg's sum, the paper's solver against its tables, and data on the sphere."""

from math import comb, factorial

import numpy as np
import pytest
from scipy.special import roots_legendre

from spin2.data.harmonics import Grid, all_modes, harmonic, on_sphere
from spin2.data.sets import data_sets
from spin2.data.solvers.sphere import solve_on_sphere
from spin2.errors import InputError
from spin2.paper.data_sets import convergence_table

PRINTED = {  # psi_1, then psi_4
    1: ([-17.66, -21.92, -25.09, -29.20, -33.43], [-13.80, -16.67, -18.93, -22.26, -25.32]),
    2: ([-19.40, -23.38, -27.37, -31.38, -35.38], [-19.81, -23.80, -27.79, -31.80, -35.80]),
    3: ([-11.66, -14.51, -17.45, -20.42, -23.40], [-9.21, -11.84, -14.55, -17.28, -20.08]),
    4: ([-20.31, -24.40, -28.37, -32.35, -36.34], [-18.38, -23.06, -27.00, -30.97, -34.95]),
}


def goldberg(s, l, m, theta, phi=0):
    norm = (
        factorial(l + m) * factorial(l - m) * (2 * l + 1) / (4 * np.pi * factorial(l + s) * factorial(l - s))
    )
    terms = (
        comb(l - s, j) * comb(l + s, j + s - m) * (-1) ** (l - j - s + m)
        * np.cos(theta / 2) ** (2 * j + s - m) * np.sin(theta / 2) ** (2 * l - 2 * j - s + m)
        for j in range(max(0, m - s), min(l - s, l + m) + 1)
    )  # fmt: skip
    return np.sqrt(norm) * sum(terms) * np.exp(1j * m * phi)


@pytest.mark.parametrize("spin", range(-2, 3))
def test_harmonics_and_transforms_follow_the_usual_convention(spin):
    grid = Grid(7, 5, 5, poles=True)
    for l, m in all_modes(5, 2):
        expected, spectrum = goldberg(spin, l, m, grid.theta[:, None], grid.phi), np.zeros((6, 11))
        spectrum[l, m] = 1
        assert abs(harmonic(spin, l, m, grid.theta) - expected[:, 0]).max() < 1e-14
        assert abs(grid.analyse((1 + 2j) * expected, spin) - (1 + 2j) * spectrum).max() < 1e-14
        assert abs(grid.synthesise(1j * spectrum, spin) - 1j * expected).max() < 1e-14


@pytest.mark.parametrize("m", [0, -3, 400, -700, 1000])
def test_harmonics_of_the_highest_degree_are_orthonormal(m):
    x, weights = roots_legendre(1002)
    upper, lower = (harmonic(2, l, m, np.arccos(x)) for l in (1000, max(998, abs(m))))
    assert 2 * np.pi * weights @ upper**2 == pytest.approx(1, abs=1e-9)
    assert 2 * np.pi * weights @ (upper * lower) == pytest.approx(float(m == 1000), abs=1e-9)


@pytest.mark.parametrize("number", PRINTED)
def test_the_tables_of_the_paper(number):
    table = convergence_table(number)
    assert abs(table.log2_errors[:, [1, 4]].T - PRINTED[number]).max() < 0.02
    # Rounding in l = 31 passes through eth' four times, and then through the pole 1/rhat of psi_1 .. psi_4.
    for trial in table.trials:
        assert trial.other_modes < np.finfo(float).eps * 31**4 * len(trial.x) / 20


@pytest.mark.parametrize("family, start", [("semi", 0.9), ("full", 0.0)])
def test_the_solver_on_the_sphere_converges_beyond_axisymmetry(family, start):
    modes, strengths = [(2, 1), (3, -2)], (1, 2j)
    sets = [
        data_sets(
            {"l": l, "m": m, "psi4": "sin(2*pi*(r - 1/4))^12", "support": [0.25, 0.75], "amplitude": c},
            family,
        )[0]
        for (l, m), c in zip(modes, strengths, strict=True)
    ]

    def field(k, x, theta, phi):
        return sum(data(x)[k] * goldberg(2 - k, data.l, data.m, theta, phi) for data in sets)

    errors = []
    for cfl in (0.01, 0.005):
        computed = solve_on_sphere(lambda *place: field(0, *place), family, start, cfl=cfl, angles=6, m_max=2)
        exact = np.array(
            [field(k, computed.x[:, None, None], computed.theta[:, None], computed.phi) for k in range(5)]
        )
        errors.append(abs(computed.psi - exact)[:, : len(computed.x) * 4 // 5].max() / abs(exact[1:]).max())
    assert 3.7 < np.log2(errors[0] / errors[1]) < 4.3 and errors[1] < 1e-5


def test_a_mode_can_ask_for_the_solver_on_the_sphere():
    entry, x = {"l": 3, "m": [-1, 2], "psi0": "cos(pi*r/2)^4", "correct": "regular"}, np.linspace(0, 1, 77)
    solved = data_sets(entry | {"solver": {"name": "sphere", "angles": 8, "cfl": 0.01}}, "full")
    for data, accurate in zip(solved, data_sets(entry, "full"), strict=True):
        assert 1e-9 < abs(data(x) - accurate(x)).max() / abs(accurate(x)).max() < 1e-3
        assert "solved on the sphere in 255 steps" in str(data.regularity)


def test_a_function_on_the_sphere_is_split_into_its_modes():
    def psi0(x, theta, phi):
        radial = np.sin(2 * np.pi * x) ** 5
        return radial * (goldberg(2, 2, -1, theta, phi) + 1e-3j * x * goldberg(2, 4, 3, theta, phi))

    first, second = data_sets({"psi0": psi0, "support": [1, 2], "l_max": 5})
    assert [(data.l, data.m, data.regularity.kind) for data in (first, second)] == [
        (2, -1, "regular"),
        (4, 3, "singular"),
    ]
    x, (alone,) = np.linspace(0, 3, 50), data_sets({"l": 2, "psi0": "sin(2*pi*rhat)^5", "support": [1, 2]})
    assert abs(first(x) - alone(x)).max() < 1e-13 and not first.regularity.warnings
    assert (
        "miss psi0 by" in data_sets({"psi0": psi0, "support": [1, 2], "l_max": 3})[0].regularity.warnings[0]
    )


def test_a_formula_on_the_sphere_comes_back_from_its_modes():
    sets = data_sets(
        {"psi0": "cos(pi*r/2)^4*sin(theta)^2*(cos(theta) + I*r*sin(theta)*sin(phi))", "l_max": 3}, "full"
    )
    r, theta, phi = np.linspace(0, 0.9, 7), np.array([[0.0], [0.4], [2.5]]), np.array([0.3, 4.0])
    modes, psi = [(data.l, data.m) for data in sets], np.array([data(r) for data in sets])
    fields, r = on_sphere(modes, psi, theta, phi), r[:, None, None]
    expected = (
        np.cos(np.pi * r / 2) ** 4
        * np.sin(theta) ** 2
        * (np.cos(theta) + 1j * r * np.sin(theta) * np.sin(phi))
    )
    assert fields.shape == (5, 7, 3, 2) and abs(fields[0] - expected).max() < 1e-14
    psi3 = sum(
        row[3][:, None, None] * goldberg(-1, l, m, theta, phi) for (l, m), row in zip(modes, psi, strict=True)
    )
    assert abs(fields[3] - psi3).max() < 1e-13
    assert {data.regularity.falloff for data in sets} == {4}


def test_a_high_mode_that_passes_for_a_low_one_on_the_grid_is_noticed():
    mode = {"psi0": "sin(2*pi*rhat)^9 * sin(theta)^2 * cos(37*phi)", "support": [1, 2], "l_max": 2}
    assert "miss psi0" in data_sets(mode)[0].regularity.warnings[-1]


@pytest.mark.parametrize("family", ["semi", "full"])
def test_a_wave_with_no_mode_up_to_l_max_is_told_so(family):
    mode = {"psi0": "sin(2*pi*rhat)^9 * sin(theta)^5 * exp(5*I*phi)", "support": [0, 1], "l_max": 4}
    with pytest.raises(InputError, match=r"no mode with 2 <= l <= l_max = 4. Raise l_max") as refusal:
        data_sets(mode, family)
    assert "rhat" not in str(refusal.value)
