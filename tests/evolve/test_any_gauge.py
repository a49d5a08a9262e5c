"""Every method against the closed forms, in gauges that nobody chose."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from drawn_gauges import DRAWN, to_level, top
from precise_solutions import evaluate_semi, evaluate_whole

import spin2
from spin2.codegen.kernel import load_kernel
from spin2.derive.solutions.potentials import z

H, J, G = z**2 * sp.exp(-z) + z**4 * sp.sin(z) / 9, z**5 * sp.cos(z) / 50, sp.exp(-(z**2))
WITH_WALL = {"boundary": "exact", "rhat_max": 2, "mode": {"l": 2, "exact": {"H": str(H), "J": str(J)}}}
WITH_ORIGIN = {"mode": {"l": 2, "exact": {"G": str(G)}}}
EVERY_GAUGE = [gauge for gauges in DRAWN.values() for gauge in gauges]


def run(gauge, **keys):
    problem = WITH_WALL if gauge.family == "semi" else WITH_ORIGIN
    return spin2.run_evolution({"gauge": gauge, "slices": 7, **problem, **keys})


@cache
def _level_fields(has_wall, time, r):
    fields = evaluate_semi(2, H, J, time, 1 - r) if has_wall else evaluate_whole(2, G, time, r)
    return [float(value) for value in fields]


def errors(gauge, t, r, psi):
    """(5): the largest at the events (t, r), relative to the largest value."""
    times, factors = to_level(gauge, t, r)
    times = np.where(np.abs(np.abs(times) - 1) < 1e-12, np.sign(times), times)
    events = zip(times.tolist(), np.broadcast_to(r, times.shape).tolist(), strict=True)
    exact = np.transpose([_level_fields(gauge.family == "semi", *event) for event in events]) * factors
    return np.abs(psi - exact).max(axis=1) / np.abs(exact).max()


def scri_errors(result, side=1):
    scri = result.scri_plus if side > 0 else result.scri_minus
    some = np.isfinite(scri.t) & (np.arange(len(scri.r)) % (len(scri.r) // 10) == 0)
    return errors(result.gauge, scri.t[some], scri.r[some], scri.psi[0][:, some])


def slice_errors(result):
    slices = result.slices
    t, r = np.meshgrid(slices.t, slices.r, indexing="ij")
    inside = np.abs(to_level(result.gauge, t, r)[0]) <= 1 + 1e-12
    assert (np.isfinite(slices.psi[0, :, 0]) == inside).all()
    some = inside & (np.arange(len(slices.r)) % (len(slices.r) // 5) == 0)
    return errors(result.gauge, t[some], r[some], slices.psi[0].swapaxes(0, 1)[:, some])


def cylinder_errors(result):
    """The closed form of the whole spacetime vanishes there, so the data give the scale."""
    step = len(result.cylinder.t) // 5
    t, psi = result.cylinder.t[::step], result.cylinder.psi[0, :, ::step]
    if result.gauge.family == "semi":
        return errors(result.gauge, t, 1.0, psi)
    return np.abs(psi).max(axis=1) / np.nanmax(np.abs(result.scri_minus.psi))


@pytest.mark.parametrize("gauge", EVERY_GAUGE, ids=str)
def test_spectral(gauge):
    result = run(gauge, method="spectral", tolerance=1e-10, points=101)
    assert result.converged and result.cylinder.f[-1] == pytest.approx(top(gauge))
    for measure in (scri_errors, slice_errors, cylinder_errors):
        assert measure(result).max() < 1e-9
    assert scri_errors(result, -1).max() < 1e-10


@pytest.mark.parametrize("gauge", DRAWN["semi"], ids=str)
def test_finite_differences_converge_at_order_four(gauge):
    coarse, fine = (run(gauge, method="fd", points=points) for points in (201, 401))
    assert not any("transformed back" in note for note in fine.notes)
    assert fine.converged and fine.cylinder.t[-1] == pytest.approx(top(gauge))
    assert np.log2(scri_errors(coarse)[4] / scri_errors(fine)[4]) > 3.7
    assert (scri_errors(fine) < fine.error[0]).all()
    for measure in (scri_errors, slice_errors, cylinder_errors):
        assert measure(fine)[4] < 1e-7 and measure(fine).max() < 1e-3


@pytest.mark.parametrize("gauge", DRAWN["semi"], ids=str)
def test_the_papers_scheme_converges_at_order_two(gauge):
    coarse, fine = (run(gauge, scheme="paper", points=points, estimate=False) for points in (401, 801))
    for measure in (scri_errors, slice_errors, cylinder_errors):
        assert np.log2(measure(coarse)[4] / measure(fine)[4]) > 1.8 and measure(fine)[4] < 1e-3


@pytest.mark.parametrize("gauge", DRAWN["semi"], ids=str)
def test_a_bump_off_a_reflecting_wall_converges_at_order_four(gauge):
    bump = {"l": 2, "psi4": "sin(pi*rhat)^12", "support": [1, 2]}
    keys = {"gauge": "horizontal", "method": "spectral", "tolerance": 1e-7, "points": 201, "slices": 1}
    reference = spin2.run_evolution({**keys, "mode": bump}).scri_plus
    exact = reference.psi[0, 4] * to_level(gauge, 0, reference.r)[1]
    keys = {"gauge": gauge, "method": "fd", "slices": 1, "estimate": False, "mode": bump}
    runs = [spin2.run_evolution({**keys, "points": 200 * n + 1}).scri_plus.psi[0, 4, ::n] for n in (4, 8)]
    coarse, fine = (np.abs(psi_4 - exact).max() / np.abs(exact).max() for psi_4 in runs)
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.15) and fine < 1e-4


@pytest.mark.parametrize("gauge", EVERY_GAUGE, ids=str)
def test_cauchy(gauge):
    t_start, t_end = load_kernel(gauge).time(top(gauge) * np.array([-0.6, 0.8]))
    result = run(gauge, method="cauchy", t_start=t_start, t_end=t_end, tolerance=1e-6, points=101)
    assert result.converged and result.scri_plus is None and result.constraint_size.max() < 1e-3
    assert result.slices.t[[0, -1]].tolist() == result.cylinder.t[[0, -1]].tolist() == [t_start, t_end]
    assert slice_errors(result).max() < result.error.max() <= 1e-6
    assert cylinder_errors(result).max() < 1e-6
