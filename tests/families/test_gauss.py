"""The conformal Gauss family against the closed form, with its coordinates written out by hand."""

import runpy
from functools import cache
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from drawn_gauges import draw

import spin2
from spin2.derive.solutions.potentials import potential_weights
from spin2.gauge_files import as_gauge

GAUGES = [as_gauge("gauss"), as_gauge("gauss-compact"), draw("gauss", 1), draw("gauss", 5)]
CENTRE, WIDTH = 0.25, 0.8
POTENTIAL = f"exp(-((z - {CENTRE})/{WIDTH})^2)"


@cache
def functions(gauge):
    r, t = sp.symbols("r t")
    kappa, f = sp.sympify(gauge.kappa, {"rhat": 1 - r}), sp.sympify(gauge.f)
    return sp.lambdify([t, r], [kappa, f, f.diff(t)], "mpmath")


def closed_form(gauge, l, t, r):
    """psi_k = Theta^-3 L^(2-k) Psi_k, a hair inside the edges, where the sums are 0/0."""
    d = potential_weights(l)
    with mp.workdps(60 + 20 * (2 * l + 4)):
        r, t = mp.mpf(r) + (mp.mpf(1) / 2 - r) * mp.mpf(10) ** -20, mp.mpf(t)
        kappa, f, fdot = functions(gauge)(t, r)
        w, s, c = kappa * f / 2, mp.sinpi(r / 2), mp.cospi(r / 2)
        w = mp.sign(w) * min(abs(w), c / s * (1 - mp.mpf(10) ** -20))
        v, u = (w * c + s) / (c - w * s), (w * c - s) / (c + w * s)
        theta, L, R = 2 * (c * c - w * w * s * s) / (kappa * fdot), (c + w * s) / (c - w * s), (v - u) / 2

        def jet(time):
            y = (time - CENTRE) / WIDTH
            return [(-1 / mp.mpf(WIDTH)) ** m * mp.hermite(m, y) * mp.exp(-y * y) for m in range(l + 3)]

        G_v, G_u = jet(v), jet(u)
        terms = [
            [(d[k][m] * G_v[m] - (-1) ** m * d[4 - k][m] * G_u[m]) * R ** (m - l - 3) for m in range(l + 3)]
            for k in range(5)
        ]
        return [float(theta**-3 * L ** (2 - k) * sum(terms[k])) for k in range(5)]


def error(gauge, l, t, r, psi):
    """At a few of the events that are stored, relative to the largest value of all."""
    t, r = (part.ravel() for part in np.broadcast_arrays(t, r))
    psi = np.moveaxis(psi, -2, 0).reshape(5, -1)
    stored = np.flatnonzero(np.isfinite(psi).all(axis=0) & np.isfinite(t))
    chosen = np.random.default_rng(l).permutation(stored)[:12]
    exact = np.array([closed_form(gauge, l, t[j], r[j]) for j in chosen]).T
    assert len(chosen) == 12 and np.abs(exact).max() > 1e-4 * np.abs(psi[:, stored]).max()
    return np.abs(psi[:, chosen] - exact).max() / np.abs(psi[:, stored]).max()


def evolve(gauge, l, **keys):
    mode = {"l": l, "exact": {"G": POTENTIAL}}
    return spin2.run_evolution({"gauge": gauge, "points": 81, "slices": 9, "mode": [mode], **keys})


@pytest.mark.parametrize(("gauge", "l"), [*zip(GAUGES, (2, 3, 4, 2), strict=True)], ids=str)
def test_the_spectral_method_gives_the_closed_form(gauge, l):
    result = evolve(gauge, l, tolerance=1e-11)
    slices, scri = result.slices, result.scri_plus
    assert result.converged
    assert error(gauge, l, slices.t[:, None], slices.r, slices.psi[0]) < 1e-9
    for each in (result.scri_minus, scri):
        assert error(gauge, l, each.t, each.r, each.psi[0]) < 1e-9
    t, r = scri.t[1:] * np.random.default_rng(0).uniform(-1, 1, 80), scri.r[1:]
    assert error(gauge, l, t, r, spin2.evaluate(result, t, r)[0]) < 1e-9


@pytest.mark.parametrize(("gauge", "l"), [*zip(GAUGES, (3, 2, 2, 3), strict=True)], ids=str)
def test_the_cauchy_method_gives_the_closed_form_to_its_tolerance(gauge, l):
    top = spin2.run_data({"gauge": gauge, "mode": [{"l": 2, "exact": {"G": POTENTIAL}}]}).scri_minus.t
    top = np.abs(top).min()
    result = evolve(gauge, l, tolerance=1e-7, t_start=-0.5 * top, t_end=0.6 * top)
    assert result.converged
    assert error(gauge, l, result.slices.t[:, None], result.slices.r, result.slices.psi[0]) < 1e-7


@pytest.mark.parametrize("gauge", ["gauss", "gauss-compact"])
def test_a_strain_comes_through_and_the_result_says_whether_t_reaches_timelike_infinity(gauge):
    mode = {"l": 3, "m": 1, "strain": "exp(-((v - 40)/3)^2 + I*v)"}
    result = spin2.run_evolution({"gauge": gauge, "tolerance": 1e-10, "slices": 5, "mode": [mode]})
    wave = spin2.waveform(result)
    exact = np.exp(-(((wave.time - 40) / 3) ** 2) + 1j * wave.time)
    assert np.abs(wave.strain[0] - exact).max() < 1e-9
    assert np.isfinite(result.slices.t).all()
    reached = gauge == "gauss-compact"
    assert result.scri_plus.t[0] == pytest.approx(np.pi / 2 if reached else np.inf)
    assert any("cannot reach i^+" in note for note in result.notes) != reached


def test_the_example_shows_one_wave_in_all_three_families(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(Path(__file__).parents[2] / "examples/flat/three_families.py")
    assert names["difference"] < 1e-9 and abs(names["share"] - 1) < 1e-9
    assert (tmp_path / "three-families.png").stat().st_size
