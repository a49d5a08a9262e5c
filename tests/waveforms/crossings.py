"""Send one mode through the origin, and hold what comes out against a strain and its derivatives."""

import warnings
from functools import cache

import numpy as np
import sympy as sp

import spin2

QUANTITIES = ("weyl", "news", "strain")
V = sp.Symbol("v", real=True)


@cache
def history(strain):
    """The three quantities as functions of v, by name."""
    h = sp.sympify(strain, {"v": V})
    rows = (sp.lambdify(V, row, ["scipy", "numpy"]) for row in (-h.diff(V, 2), h.diff(V), h))
    return dict(zip(QUANTITIES, map(np.errstate(all="ignore"), rows), strict=True))


def cross(gauge="full-diagonal", keys=None, **mode):
    run = {"gauge": gauge, "method": "spectral", "slices": 1, "points": 101, "mode": {"l": 2, **mode}}
    with warnings.catch_warnings(action="ignore"):
        return spin2.run_evolution(run | (keys or {}))


def assert_comes_out(result, exact, tolerance):
    """As (-1)^(l+1) times the exact wave, within the tolerance and within its own estimate."""
    wave, sign = spin2.waveform(result), (-1) ** (result.modes[0, 0] + 1)
    assert result.converged, result.notes
    for name in QUANTITIES:
        expected, estimate = sign * np.nan_to_num(exact[name](wave.time)), getattr(wave.error, name)[0]
        memory = wave.memory[0] * (name == "strain" and abs(expected[-1]) > 1e-3 * abs(expected).max())
        error, peak = abs(getattr(wave, name)[0] + memory - expected), abs(expected).max()
        assert error.max() < tolerance * peak, name
        assert (error <= estimate + 1e-12 * peak).all(), name  # the reference rounds too
    last = sign * np.nan_to_num(exact["strain"](wave.time[-1:]))[0]
    assert abs(wave.memory[0] - last) <= wave.error.memory[0] + 1e-12 * peak
    return wave
