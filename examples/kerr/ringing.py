"""A Kerr hole's ringing against its spin. Writes ringing.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import spin2


def strongest_frequency(values, step, order=12):
    """Prony's method: in a sum of damped waves, each sample is one linear function of those before it."""
    windows = np.lib.stride_tricks.sliding_window_view(values, order + 1)
    factors = np.roots([1, *-np.linalg.lstsq(windows[:, -2::-1], windows[:, -1], rcond=None)[0]])
    waves = factors ** np.arange(len(values))[:, None]
    sizes = abs(np.linalg.lstsq(waves, values, rcond=None)[0] * waves[len(values) // 2])
    return 1j * np.log(factors[sizes.argmax()]) / step


plt.style.use("spin2.plots.spin2")
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
u = np.linspace(-20, 120, 701)

for result in spin2.run_scan(Path(__file__).with_suffix(".toml")):
    wave = spin2.waveform(result)
    omega = strongest_frequency(wave.at(np.arange(50, 121, 2)).weyl[0], 2)
    print(f"a/M = {wave.spin:5g}: M omega = {omega:.4f}")
    (line,) = left.semilogy(u, abs(wave.at(u).weyl[0]))
    right.plot(omega.real, -omega.imag, "o", color=line.get_color())
    right.text(omega.real, 0.003 - omega.imag, f"${wave.spin:g}$", ha="center", color=line.get_color())

left.set(xlabel="retarded time $u/M$", ylabel=r"$|R\Psi_4|$ in $l = m = 2$", xlim=(-20, 120))
right.set(xlabel=r"frequency, Re $M\omega$", ylabel=r"damping, $-$Im $M\omega$", ylim=(0, 0.105))
right.text(0.05, 0.05, "labelled by the spin $a/M$", transform=right.transAxes)
figure.savefig("ringing.png", dpi=120)
