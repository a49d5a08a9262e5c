"""The scalar and Maxwell fields on any static hole, and what observers see outside one."""

from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from black_hole_reference import Hole, Reference, packet
from kerr_reference import Packet, Scattering

import spin2
from spin2.cache import cached_symbolic
from spin2.waveforms.rays import on_rays

SPINS = {"scalar": 0, "maxwell": 1, "gravitational": 2}
HOLES = {  # each F, and the largest Q/M
    "schwarzschild": ("1 - 2*M/r", 0),
    "charged": ("1 - 2*M/r + Q^2/r^2", 0.97),
    "bardeen": ("1 - 2*M*r^2/(r^2 + Q^2)^(3/2)", 0.74),
    "hayward": ("1 - 2*M*r^2/(r^3 + 2*M*Q^2)", 0.74),
    "halo": ("1 - 2*M*(1/10 + 9/10*r^2/(r^2 + (20*Q)^2))/r", 1),  # a tenth of the mass is the hole's
}


def misfits(name, field, l, seed):
    """Of the waves against the reference, over their peaks, and of the energy, for a drawn hole and wave."""
    random, (F, most) = np.random.default_rng(seed), HOLES[name]
    mass, charge = float(f"{10 ** random.uniform(-3, 3):.3g}"), round(most * random.uniform(0.4, 1), 3)
    centre, width = mass * random.uniform(-300, 300), mass * random.uniform(3.3, 6)
    frequency = random.choice([-1, 1]) * random.uniform(0.8, 1.1) * (l + 0.5) / (5 * mass)
    size = 10 ** random.uniform(-20, 5) * np.exp(1j * random.uniform(0, 6))
    formula, spectrum = packet(centre, width, float(frequency), size)
    hole = {"background": {"F": F}, "parameters": {"M": mass, "Q": f"{charge}*{mass}"}}
    mode = {"l": l, "m": int(random.integers(-l, l + 1)), "potential": formula}
    keys = {"field": field, "until": centre + 3000 * mass, "tolerance": 1e-11, "mode": [mode]}
    result = spin2.run_evolution(keys | (hole if most else {"background": name, "mass": mass}))
    assert result.converged and len(result.modes) == 1

    reference = Reference(spectrum, l, mass, field, Hole(F.replace("M", "1").replace("Q", str(charge))))
    given, out, absorbed = (spin2.waveform(result, way) for way in ("ingoing", "outgoing", "absorbed"))
    times, worst = centre + mass * np.linspace(-60, 100, 200), 0
    for wave, right in (out, reference.outgoing(times, 0)), (absorbed, reference.absorbed(times, 0)):
        error, peak = np.abs((found := wave.at(times)).potential[0] - right), np.abs(right).max()
        assert (error < found.error.potential[0] + 1e-12 * peak).all()
        worst = max(worst, error.max() / peak)
    assert min(out.energy, absorbed.energy) > 1e-3 * given.energy
    return worst, abs((out.energy + absorbed.energy) / given.energy - 1)[0]


@pytest.mark.parametrize(
    ("name", "field", "l", "seed"),
    [
        ("schwarzschild", "scalar", 0, 1),
        ("schwarzschild", "maxwell", 4, 2),
        ("charged", "scalar", 2, 3),
        ("charged", "maxwell", 1, 3),
        ("bardeen", "scalar", 0, 4),
        ("hayward", "maxwell", 2, 5),
        ("halo", "scalar", 0, 6),
    ],
)
def test_drawn_holes_and_packets_against_the_frequency_domain(name, field, l, seed):
    assert max(misfits(name, field, l, seed)) < 1e-10


def observed_misfit(field, l, seed, output=None):
    """Of the components at drawn events, over their peaks at each radius. The run has a second l."""
    random, spin = np.random.default_rng(seed), SPINS[field]
    mass, m = float(f"{10 ** random.uniform(-3, 3):.3g}"), int(random.integers(-l, l + 1))
    wave = Packet(l, m, random.uniform(0.1, 0.6), random.uniform(4, 6), random.uniform(-9, 9), 1 + 2j)
    key, start = "strain" if spin == 2 else "potential", round(mass * random.uniform(-500, 500), 3)
    formula = wave.formula.replace("v", f"((v - ({start}))/{mass})")
    modes = [
        {"l": l + 1, "m": 0, key: f"exp(-((v - ({start}))/{mass})^2/30)"},
        {"l": l, "m": m, key: formula},
    ]
    run = {"background": "schwarzschild", "field": field, "mass": mass, "slices": 1, "mode": modes}
    result = spin2.run_evolution(run | {"tolerance": 1e-10}, output)
    result = spin2.load(output) if output else result
    times, radii, worst = random.uniform(-40, 70, 40), 2 + 10 ** random.uniform([-3, 0], [0, 1.3]), 0
    found = spin2.observe(result, start + mass * times, mass * radii[:, None]) * mass ** (spin + 1)
    assert np.isnan(found[:, 1:4]).all() if spin == 2 else np.isfinite(found).all()
    for row, order in enumerate(result.modes[:, 1].tolist()):
        if result.modes[row, 0] == l:
            reference = Scattering(0.0, spin, order, (wave,), count=l + 1 - max(spin, abs(m)))
            for mine, radius in zip(found[row].swapaxes(0, 1), radii, strict=True):
                right = np.array(reference.components(times, radius))[:, -1]
                mine = -mine[[0, -1]] if spin else mine[1]
                peaks = np.abs(right).max(axis=1, keepdims=True)
                worst = max(worst, (np.abs(mine - right) / np.where(peaks > 0, peaks, 1)).max())
    return worst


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
    questions = [("1 - 2/r + Q^2/r^2", [["Q", charge]], "scalar") for charge in ("0.3", "0.9", "0.99")]
    with ThreadPoolExecutor(3) as pool:
        holes = pool.map(lambda x: cached_symbolic("spin2.derive.holes", "hole_table", *x), questions)
    assert [hole[0] for hole in holes] == pytest.approx(1 + np.sqrt(1 - np.array([0.3, 0.9, 0.99]) ** 2))
    assert mpmath.mp.dps == 15
