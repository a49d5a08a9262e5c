"""Write chirp.dat: the (2, 2) strain of two equal black holes that spiral in, merge and ring down.

It is a toy with the look of a simulation's output, not a model to fit data with. The chirp is of first
post-Newtonian order. Its time to coalescence is made to level off where the frequency reaches that of the
ringdown. Times and lengths are in units of the total mass.
"""

from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

NU = 1 / 4  # the symmetric mass ratio
FREQUENCY, DAMPING = 0.55, 0.085  # of the ringdown
MERGER = 10.0  # how long the one takes to turn into the other
TIGHT = {"rtol": 1e-13, "atol": 1e-13}


def post_newtonian_x(time_left):
    """(orbital frequency)^(2/3), at this time before coalescence."""
    y = (NU * time_left / 5) ** (-1 / 4)
    return y / 4 * (1 + (743 / 4032 + 11 / 48 * NU) * y)


def strain(times):
    """R h_22 at ascending times, of which 0 is the merger."""
    least = brentq(lambda time_left: 2 * post_newtonian_x(time_left) ** 1.5 - FREQUENCY, 0.01, 100)

    def x(t):
        return post_newtonian_x(least + MERGER * np.logaddexp(0, -t / MERGER))

    phase = solve_ivp(lambda t, _: [2 * x(t) ** 1.5], times[[0, -1]], [0], "DOP853", times, **TIGHT).y[0]
    decay = DAMPING * MERGER * np.logaddexp(0, times / MERGER)
    return 8 * NU * np.sqrt(np.pi / 5) * x(times) * np.exp(-decay - 1j * phase)


if __name__ == "__main__":
    t = np.arange(-600.0, 151.0)
    h = strain(t)
    table = np.column_stack([t, h.real, h.imag])
    np.savetxt(Path(__file__).with_name("chirp.dat"), table, ["%g", "%.9e", "%.9e"], header="t/M re im")
