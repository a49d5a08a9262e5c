"""One wave in a gauge of each family, as far as each reaches: python three_families.py

The fields differ from gauge to gauge. The physical field and the waveform do not.
"""

import numpy as np
from matplotlib.figure import Figure

import spin2

# Left to itself, spin2 would place the wave where each family resolves it best. Here all share one time.
RUN = {
    "time_origin": 0,
    "time_unit": 1,
    "tolerance": 1e-10,
    "points": 301,
    "slices": 201,
    "mode": [{"l": 2, "m": 0, "strain": "exp(-((v - 1)/0.15)^2)"}],
}
R = np.linspace(0.5, 1.6, 221)
# For each gauge: its own keys; and at the physical radius R on the slice T = t = 0, the coordinate r and the
# conformal factor Theta.
GAUGES = {
    "diagonal": ({"boundary": "absorb"}, 1 - 1 / R, (1 + R) / R**2),
    "full-diagonal": ({}, 2 / np.pi * np.arctan(R), 2 / np.sqrt(1 + R**2)),
    "gauss-compact": ({}, 2 / np.pi * np.arctan(R), 1 / np.sqrt(1 + R**2)),
}

figure = Figure(figsize=(9, 6), layout="constrained")
axes = figure.subplot_mosaic(
    [[*np.repeat([*GAUGES], 2)], ["field"] * 3 + ["strain"] * 3], height_ratios=[3, 2]
)
fields = {}
for (gauge, (keys, r, theta)), style in zip(GAUGES.items(), ("-", "--", ":"), strict=True):
    result = spin2.run_evolution({"gauge": gauge, **keys, **RUN})
    size = np.abs(result.slices.psi[0, :, 2])
    colours = np.log10(size / np.nanmax(size) + 1e-6)
    image = axes[gauge].pcolormesh(result.slices.r, result.slices.t, colours, cmap="YlOrRd", vmin=-6, vmax=0)
    for scri in (result.scri_minus, result.scri_plus):
        axes[gauge].plot(scri.r, scri.t, "k", linewidth=1)
    axes[gauge].set(title=f"{gauge} ({result.gauge.family})", xlabel="r", ylabel="t")

    fields[gauge] = (R * theta) ** 3 * spin2.evaluate(result, 0, r)[0, 2].real  # Psi_2 = Theta^3 psi_2
    wave = spin2.waveform(result)
    axes["field"].plot(R, fields[gauge], style, label=gauge)
    axes["strain"].plot(wave.time, wave.strain[0].real, style)
    share = wave.energy.sum() / spin2.waveform(result, "ingoing").energy.sum()
    print(
        f"{gauge:14} reaches u = {result.scri_plus.time.max():<7.3g} and {share:.9f} of the energy comes out"
    )

figure.colorbar(image, ax=axes["gauss-compact"], label=r"$\log_{10} |\psi_2| / \max |\psi_2|$")
axes["field"].set(xlabel="R", ylim=(-0.9, 0.9), title=r"$R^3 \Psi_2$ at $T = 0$")
axes["field"].legend(loc="upper left")
axes["strain"].set(xlabel="u", xlim=(-1.5, 2), title="outgoing strain")
figure.savefig("three-families.png", dpi=100)

difference = np.ptp([*fields.values()], axis=0).max() / np.abs(fields["diagonal"]).max()
print(f"at T = 0 the three physical fields differ by {difference:.0e}")
