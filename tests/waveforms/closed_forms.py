"""Results made of closed-form solutions, with no evolution in them."""

from functools import cache

import mpmath
import numpy as np
import sympy as sp
from precise_solutions import evaluate_whole

from spin2.codegen.kernel import load_kernel
from spin2.derive.solutions.potentials import z
from spin2.gauge_files import as_gauge
from spin2.records import Result, Scri

GAUSSIAN = sp.exp(-4 * z**2)
CHIRP = sp.exp(-2 * z**2 + 5 * sp.I * z)


def scri_of(gauge, side, r, psi):
    kernel = load_kernel(gauge)
    place = kernel.geometry(r)
    f, time = side * place.scri, place.retarded if side > 0 else place.advanced
    return Scri(r, kernel.time(f), f, time, place.to_physical, np.asarray(psi, complex))


def result_of(gauge, modes, r, past, future=None):
    plus = None if future is None else scri_of(gauge, 1, r, future)
    return Result(
        as_gauge(gauge), np.array(modes), scri_of(gauge, -1, r, past), plus, error=np.zeros((len(modes), 5))
    )


@cache
def level_fields(l, G, side, points):
    return np.array([evaluate_whole(l, G, side, r) for r in np.linspace(0, 1, points)], complex).T


def whole_result(potentials, gauge="full-diagonal", points=201):
    """The scris of the solutions that are regular at the origin, from a potential G for each (l, m)."""
    r = np.linspace(0, 1, points)
    factor = load_kernel(gauge).geometry(r).from_level
    past, future = (
        [factor * level_fields(l, G, side, points) for (l, _), G in potentials.items()] for side in (-1, 1)
    )
    return result_of(gauge, list(potentials), r, past, future)


def derivative(G, order):
    """A derivative of a potential, as a function of arrays."""
    function = sp.lambdify(z, G.diff(z, order), "mpmath")
    return lambda times: np.array([function(mpmath.mpf(time)) for time in times], complex)
