"""What a Reissner-Nordstrom hole absorbs of a scalar wave, as its charge grows. Writes charge.png.

The cross-section is pi / omega^2 times the sum of (2l + 1) times the absorbed shares. Slow waves see the
horizon's area, and fast ones oscillate about the area of the hole's shadow.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import spin2

plt.style.use("spin2.plots.spin2")
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
omega, sections = np.linspace(0.005, 0.9, 180), {}

for number, result in enumerate(spin2.run_scan(Path(__file__).with_suffix(".toml"))):
    Q, colour = float(result.attributes["parameters"]["Q"]), f"C{number}"
    absorbed = np.array([spin2.spectrum(result, omega, (l, 0)).absorbed for l in range(6)])
    sections[Q] = np.pi / omega**2 * ((2 * np.arange(6) + 1) @ absorbed)
    horizon, light_ring = 1 + np.sqrt(1 - Q**2), (3 + np.sqrt(9 - 8 * Q**2)) / 2
    shadow = np.pi * light_ring**4 / (light_ring**2 - 2 * light_ring + Q**2)
    left.plot(omega, absorbed[:3].T, color=colour)
    right.plot(omega, sections[Q], color=colour, label=f"$Q/M = {Q:g}$")
    right.plot(0, 4 * np.pi * horizon**2, "o", color=colour, clip_on=False)
    right.axhline(shadow, color=colour, linestyle=":", linewidth=0.8)

for l in range(3):
    left.annotate(f"$l = {l}$", (0.11 + 0.19 * l, 0.7), ha="right")
left.set(xlabel=r"$M\omega$", ylabel="absorbed share of the energy", xlim=(0, 0.9))
right.set(xlabel=r"$M\omega$", ylabel=r"cross-section $\sigma/M^2$", xlim=(0, 0.9), ylim=(0, None))
right.legend(loc="lower right", ncols=2, title="dots: the horizon's area; dotted: the shadow's")
figure.savefig("charge.png", dpi=120)
