"""The spectrum of fd's matrix, and the largest step that RK4 can take, in two gauges: python stability.py"""

import warnings

import numpy as np
from matplotlib.figure import Figure

import spin2

warnings.filterwarnings("ignore", "this is the matrix")  # an fd run steps a substitute for "horizontal"
RUN = {"method": "fd", "points": 41, "rhat_max": 1, "boundary": "absorb", "slices": 1, "estimate": False}
RUN["mode"] = [{"l": 2, "psi4": "sin(pi*rhat)^8", "support": [0, 1]}]


def largest_step(eigenvalues):
    """Up to it, RK4 amplifies no eigenvector by over 1% more than the equations themselves do."""
    steps = np.geomspace(1e-4, 1, 800)
    z = np.outer(steps, eigenvalues)
    with np.errstate(over="ignore"):
        stable = np.abs(1 + z + z**2 / 2 + z**3 / 6 + z**4 / 24) <= 1.01 * np.maximum(1, np.abs(np.exp(z)))
    return steps[stable.all(axis=1).argmin() - 1]


figure = Figure(figsize=(9, 3.4), layout="constrained")
left, right = figure.subplots(1, 2)
times, limits = np.linspace(-0.95, 0.95, 20), {}
for gauge, colour in ("horizontal", "C0"), ("diagonal", "C1"):
    spectra = [np.linalg.eigvals(spin2.fd_operator(RUN | {"gauge": gauge}, t).toarray()) for t in times]
    limits[gauge] = np.array([largest_step(eigenvalues) for eigenvalues in spectra])
    left.plot(spectra[15].real, spectra[15].imag, ".", color=colour, markersize=3, label=gauge)
    right.semilogy(times, limits[gauge], color=colour, label=f"stable in {gauge}")
    print(f"{gauge:10} at t = {times[-1]} the largest stable step is {limits[gauge][-1]:.2g}")

# A run steps the horizontal gauge up to t = 0, after an implicit start, and its own from there on.
taken = spin2.run_evolution(RUN | {"gauge": "diagonal"}).steps[2]
explicit = (taken.t >= times[0]) & (taken.t <= times[-1])
right.semilogy(
    taken.t[explicit], taken.size[explicit], "k.", markersize=2, label="taken by a run in diagonal"
)

left.set(xlabel="real part", ylabel="imaginary part", title=f"eigenvalues at t = {times[15]:.2f}")
right.set(xlabel="t", xticks=[-1, -0.5, 0, 0.5, 1], title="time step")
left.legend()
right.legend()
figure.savefig("stability.png", dpi=100)
