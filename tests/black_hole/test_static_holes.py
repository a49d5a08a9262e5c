"""The scalar and Maxwell fields on any static hole, and what observers see outside one."""

from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from black_hole_reference import Reference
from static_hole_checks import SPINS, misfits, observed_misfit

import spin2
from spin2.cache import cached_symbolic
from spin2.waveforms.rays import on_rays


@pytest.mark.parametrize(
    ("name", "field", "l", "seed"),
    [
        ("schwarzschild", "scalar", 0, 1),
        ("schwarzschild", "maxwell", 4, 2),
        ("charged", "scalar", 2, 3),
        ("hayward", "maxwell", 2, 5),
        ("halo", "scalar", 0, 6),
    ],
)
def test_drawn_holes_and_packets_against_the_frequency_domain(name, field, l, seed):
    assert max(misfits(name, field, l, seed)) < 1e-10


@pytest.mark.parametrize(("field", "l"), [("scalar", 0), ("maxwell", 2), ("gravitational", 3)])
def test_what_an_observer_sees_in_a_stored_result(field, l, tmp_path):
    assert observed_misfit(field, l, l, tmp_path / "hole.h5") < 1e-9


@pytest.mark.parametrize("field", SPINS)
def test_far_from_a_light_hole_all_components_are_those_of_flat_space(field):
    key, times = "strain" if field == "gravitational" else "potential", np.linspace(-300, 300, 7)
    run = {"field": field, "mode": [{"l": 2, "m": 1, key: "(1 + 2*I)*v*exp(-(v/200)^2)"}], "tolerance": 1e-4}
    flat, curved = (
        spin2.observe(spin2.run_evolution(run | where), times, 300)[0]
        for where in ({"gauge": "full-diagonal"}, {"background": "schwarzschild", "mass": 0.3, "until": 0})
    )
    given = np.isfinite(curved).all(axis=1)
    assert (np.abs(curved - flat).max(axis=1) < 0.2 * np.abs(flat).max(axis=1))[given].all()


def test_an_observer_meets_the_waveforms_of_a_charged_hole():
    """Beside the horizon r* is its closed form. Inside, and at no finite event, there is no field."""
    run = {"background": "charged", "field": "scalar", "parameters": {"M": 5, "Q": 4}, "tolerance": 1e-10}
    result = spin2.run_evolution(run | {"mode": [{"l": 1, "potential": "exp(-v^2/200)"}]})
    times = np.linspace(-30, 200, 24)
    for way, side, r, within in ("absorbed", -1, 8 + 2.0**-24, 1e-6), ("outgoing", 1, 2.0**30, 1e-6):
        star = r + 64 / 6 * np.log((r - 8) / 10) - 4 / 6 * np.log((r - 2) / 10)
        found = r * spin2.observe(result, times + side * star, r)[0, 1]
        assert np.abs(found - spin2.waveform(result, way).at(times).potential[0]).max() < within
    assert np.isnan(spin2.observe(result, [0, 0, 0, np.nan, np.inf], [8, -1, np.inf, 9, 9])).all()
    assert spin2.observe(result, [], 9).shape == (1, 3, 0)
    with pytest.raises(spin2.InputError, match="at most"):
        spin2.observe(result, 1e12, 9)


@pytest.mark.parametrize("centre", [0, 1e7])
def test_a_degree_in_which_nothing_comes_in(centre):
    modes = [{"l": 2, "m": 1, "strain": "0"}, {"l": 3, "strain": f"exp(-(v - {centre})^2/18)"}]
    with pytest.warns(UserWarning, match="there is no wave"):
        result = spin2.run_evolution({"background": "schwarzschild", "mode": modes})
    seen, out = spin2.observe(result, centre, 9)[:, [0, 4]], spin2.waveform(result).at(centre + 10).news
    assert result.converged and (seen.all(axis=(1, 2)) == (out[:, 0] != 0)).all()
    assert (out[:, 0] != 0).tolist() == [False, True, False]


@pytest.mark.parametrize(("field", "l"), [("scalar", 0), ("scalar", 3), ("maxwell", 1)])
def test_a_memory(field, l):
    """A scalar's passes the cylinder, as on flat space. The spectrum of a step has a pole at 0."""
    mode, size = {"l": l, "potential": "(1 + 2*I)*(1 + erf(v/6))"}, 2 + 4j
    result = spin2.run_evolution({"background": "schwarzschild", "field": field, "mode": [mode]})
    u, first = np.linspace(-100, 100, 41), (field == "scalar") * (-1) ** l * size
    of_rate = Reference(lambda w: size * np.exp(-9 * w**2), l, field=field)
    right, wave = first + of_rate.outgoing(u, -1) - (-1) ** l * size / 2, spin2.waveform(result).at(u)
    assert (np.abs(wave.potential[0] - right) < wave.error.potential[0]).all()
    assert np.abs(wave.potential[0] - right).max() < 1e-8 * abs(size)
    assert wave.at(-1e30).potential[0, 0] == pytest.approx(first)
    if field == "scalar":
        found, r = on_rays(result, u, 0 * u + 1e14)
        assert np.abs(r * found[0, 1] - right).max() < 1e-9


def test_threads_derive_in_turn(tmp_path, monkeypatch):
    """Else one would lower mpmath's precision under another, as in a scan of the charge."""
    monkeypatch.setenv("SPIN2_CACHE", str(tmp_path))
    questions = [("1 - 2/r + Q^2/r^2", [["Q", charge]], "scalar") for charge in ("0.3", "0.99")]
    with ThreadPoolExecutor(2) as pool:
        holes = pool.map(lambda x: cached_symbolic("spin2.derive.holes", "hole_table", *x), questions)
    assert [hole[0] for hole in holes] == pytest.approx(1 + np.sqrt(1 - np.array([0.3, 0.99]) ** 2))
    assert mpmath.mp.dps == 15


def test_a_hole_that_is_tiny_beside_its_halo_is_told_how_long_a_run_can_last():
    F = "1 - 2*(1e-4 + 0.9999*r^2/(r^2 + 100))/r"
    run = {"background": {"F": F}, "field": "scalar", "mode": [{"l": 0, "potential": "exp(-v^2)"}]}
    with pytest.raises(spin2.Spin2Error, match="a run can last for 100 M"):
        spin2.run_evolution(run)
