"""Drawn holes, waves and observers, against the frequency domain."""

import numpy as np
from black_hole_reference import Hole, Reference, packet
from kerr_reference import Packet, Scattering

import spin2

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
    assert min(out.energy, absorbed.energy) > 1e-3 * given.energy or name == "halo"
    return worst, abs((out.energy + absorbed.energy) / given.energy - 1)[0]


def observed_misfit(field, l, seed, output=None):
    """Of the components at drawn events, over their peaks at each radius. The run has a second l."""
    random, spin = np.random.default_rng(seed), SPINS[field]
    mass, m = float(f"{10 ** random.uniform(-3, 3):.3g}"), int(random.integers(-l, l + 1))
    frequency = random.uniform(0.8, 1.1) * (l + 0.5) / 5  # so that it reaches both sides of the barrier
    wave = Packet(l, m, frequency, random.uniform(4, 6), random.uniform(-9, 9), 1 + 2j)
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
