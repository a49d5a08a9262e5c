"""Step spin2's compiled equations with SciPy, to the paper's closed form: python solve_ivp.py"""

import numpy as np
import sympy as sp
from matplotlib.figure import Figure
from numpy.polynomial import chebyshev
from scipy.integrate import solve_ivp

import spin2

kernel = spin2.kernel("diagonal")
t, r = spin2.equations("diagonal").coordinates[:2]
closed_form = [sp.factor(field) for field in spin2.exact_solution("diagonal", "paper").psi]  # no 0/0 is left
exact = sp.lambdify((t, r), closed_form)
entering = sp.lambdify(t, closed_form[4].diff(t).subs(r, 0))


def evolve(points, times):
    """By Chebyshev collocation, from a wall at r = 0 to the cylinder at r = 1, which needs no condition."""
    x = chebyshev.chebpts2(points)
    slopes = chebyshev.chebval(x, chebyshev.chebder(np.eye(points))).T
    radii, d_r = (x + 1) / 2, 2 * slopes @ np.linalg.inv(chebyshev.chebvander(x, points - 1))

    def rates(time, flat):
        psi = flat.reshape(5, points)
        dt_psi = kernel.rhs(2, time, radii, psi, psi @ d_r.T)
        dt_psi[4, 0] = entering(time)  # psi_4 alone comes in through the wall
        return dt_psi.ravel()

    first = np.ravel(exact(times[0], radii))
    steps = solve_ivp(rates, times[[0, -1]], first, "DOP853", times, rtol=1e-13, atol=1e-14)
    return radii, steps.y.T.reshape(len(times), 5, points)


figure = Figure(figsize=(9, 3.2), layout="constrained")
left, right = figure.subplots(1, 2)
times = np.linspace(-0.9, 0.9, 37)
for points in (8, 14, 20, 26):
    radii, psi = evolve(points, times)
    errors = np.abs(psi - [exact(time, radii) for time in times]).max(axis=(1, 2))
    right.semilogy(times[1:], errors[1:], label=f"{points} points")
    print(f"{points:2} points: the largest error is {errors.max():.0e}")

fine = np.linspace(0, 1, 101)
for k, (values, curve) in enumerate(zip(psi[-1], exact(times[-1], fine), strict=True)):
    left.plot(fine, curve, f"C{k}", label=rf"$\psi_{k}$")
    left.plot(radii, values, f"C{k}.")
left.set(xlabel="r", title="t = 0.9: exact, and stepped")
right.set(xlabel="t", title="the largest error")
left.legend(loc="center left", bbox_to_anchor=(1, 0.5))
right.legend(loc="center left", bbox_to_anchor=(1, 0.5))
figure.savefig("solve-ivp.png", dpi=100)
