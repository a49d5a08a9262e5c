"""Compiled kernels against SymPy, and against the spacetime itself."""

import ctypes
from dataclasses import replace

import mpmath
import numpy as np
import pytest
import sympy as sp
from drawn_gauges import DRAWN

from spin2.codegen import pointwise
from spin2.codegen.kernel import load_kernel
from spin2.derive import symbols
from spin2.derive.admissible import read_gauge
from spin2.derive.families.semi import SEMI
from spin2.derive.fields import GRAVITATIONAL
from spin2.derive.system.bianchi import UNKNOWNS, spin2_system
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.level import level_time
from spin2.domain import domain_of
from spin2.errors import BuildError
from spin2.gauge_files import as_gauge

NAMES = "diagonal", "horizontal", "full-diagonal", "full-horizontal", "gauss", "gauss-compact"
GAUGES = [*map(as_gauge, NAMES), *DRAWN["semi"], *DRAWN["full"]]
BESIDE_CYLINDER = [1 - 1e-3, 1 - 1e-8, 1 - 1e-15, 1]


def random_events(seed=0):
    random = np.random.default_rng(seed)
    r = np.append(random.uniform(0.05, 1, 12), BESIDE_CYLINDER)
    return random.uniform(-0.7, 0.7, len(r)), r, *random.normal(size=(2, 5, len(r)))


@pytest.mark.parametrize("gauge", GAUGES, ids=str)
def test_kernels_equal_sympy_at_random_points_and_beside_the_cylinder(gauge):
    chart, kernel, l = read_gauge(gauge), load_kernel(gauge), 5
    system, names = spin2_system(chart.family), sp.symbols("u:15")
    equations = [
        chart.specialise(e.xreplace(dict(zip(UNKNOWNS, names, strict=True)))).xreplace(ladder_values(l))
        for e in (*system.evolution, *system.constraints)
    ]
    symbolic = sp.lambdify([symbols.t, symbols.r, *names], equations, "mpmath", docstring_limit=0)
    t, r, psi, slopes = random_events()
    t *= min(1, kernel.time(kernel.geometry(r).scri).min())
    rates, constraints = kernel.rhs(l, t, r, psi, slopes), kernel.constraints(l, t, r, psi, slopes)
    with mpmath.workdps(100):
        for i, x in enumerate(r):
            unknowns = map(mpmath.mpf, (*rates[:, i], *slopes[:, i], *psi[:, i]))
            values = symbolic(mpmath.mpf(t[i]), x - mpmath.mpf(10) ** -40, *unknowns)
            np.testing.assert_allclose(np.array(values, float), [0] * 5 + [*constraints[:, i]], atol=1e-12)


@pytest.mark.parametrize("gauge", GAUGES, ids=str)
def test_the_three_forms_of_the_equations_agree(gauge):
    kernel, random = load_kernel(gauge), np.random.default_rng(1)
    r, (psi, slopes) = np.linspace(0.05, 1, 150), random.normal(size=(2, 5, 150))  # more than two blocks
    t = float(0.6 * kernel.time(kernel.geometry(r).scri).min())
    signature = ctypes.CFUNCTYPE(None, *[ctypes.c_double] * 2, ctypes.c_ssize_t, *[ctypes.c_void_p] * 4)
    for origin in False, True:
        rates, terms = kernel.rhs(3, t, r, psi, slopes, origin), kernel.coefficients(3, t, r, origin)
        rest = terms.dr * slopes + np.einsum("kjn,jn->kn", terms.value, psi)
        np.testing.assert_allclose(-rest / terms.dt, rates, rtol=0, atol=1e-14 * np.abs(rates).max())
        arrays = kernel.radial(r), psi, slopes, np.empty_like(psi)
        signature(kernel.rhs_address(origin))(3, t, len(r), *(array.ctypes.data for array in arrays))
        np.testing.assert_allclose(arrays[-1], rates, rtol=0, atol=1e-14 * np.abs(rates).max())


def spacetime(gauge):
    """(t, r) -> advanced time, retarded time and the conformal factor, straight from the family's file."""
    chart = read_gauge(gauge)
    parts = chart.family.advanced, chart.family.retarded, chart.family.conformal_factor
    function = sp.lambdify([symbols.t, symbols.r], [*map(chart.specialise, parts)], "mpmath")
    return lambda t, r: function(mpmath.mpf(t), r - mpmath.mpf(10) ** -40)


@pytest.mark.parametrize("gauge", GAUGES, ids=str)
def test_the_way_to_the_level_gauge_keeps_the_event_and_follows_the_conformal_factors(gauge):
    kernel, (fraction, r, *_) = load_kernel(gauge), random_events(2)
    t = fraction * kernel.time(kernel.geometry(r).scri)
    time, factor = kernel.to_level(kernel.clock(t), r)
    here, there = spacetime(gauge), spacetime(domain_of(gauge).level)
    with mpmath.workdps(100):
        ratios = np.array([np.divide(here(t[i], x), there(time[i], x)) for i, x in enumerate(r)], float)
    np.testing.assert_allclose(ratios[:, :2], 1, rtol=1e-11)
    np.testing.assert_allclose(ratios[:, 2] ** -3, factor, rtol=1e-12)
    np.testing.assert_allclose(kernel.from_level(time, r), [kernel.clock(t), factor], rtol=1e-12)
    np.testing.assert_allclose(kernel.geometry(r, t).from_level, factor, rtol=1e-12)


@pytest.mark.parametrize("gauge", GAUGES, ids=str)
def test_on_scri_the_geometry_is_that_of_the_level_gauge_and_of_the_data(gauge):
    r, kernel = random_events(3)[1], load_kernel(gauge)
    here = kernel.geometry(r)
    for side in -1, 1:
        time, factor = kernel.to_level(side * here.scri, r)
        np.testing.assert_allclose([time * side, factor / here.from_level], 1, rtol=1e-13)
    for reference, factor in (
        (domain_of(gauge).level, here.from_level),
        (domain_of(gauge).data, here.from_data),
    ):
        there = load_kernel(reference).geometry(r)
        np.testing.assert_allclose(here.to_physical * factor, there.to_physical, rtol=1e-12)
        np.testing.assert_allclose(here.radius**3 * factor, there.radius**3, rtol=1e-12)
        np.testing.assert_allclose(here.retarded, there.retarded, rtol=1e-12)


@pytest.mark.parametrize("gauge", GAUGES, ids=str)
def test_the_equation_of_psi_0_degenerates_when_it_is_said_to(gauge):
    kernel, r = load_kernel(gauge), np.array(BESIDE_CYLINDER)
    t = kernel.time(kernel.geometry(r).degeneracy_time)
    at_start = kernel.coefficients(2, 0.0, r).dt
    dt = kernel.coefficients(2, t, r).dt
    reached = np.isclose(kernel.clock(t), kernel.geometry(r).degeneracy_time, rtol=1e-9)
    assert np.abs(dt[0] / at_start[0])[reached].max(initial=0) < 1e-8
    assert reached.all() or gauge.name == "full-horizontal"  # whose t is 1 to rounding by then


def test_time_inverts_the_clock_at_any_scale():
    kernel, f = load_kernel("gauss-compact"), np.array([0, 1e-300, -1e-9, 0.3, -7, 1e12, np.inf, np.nan])
    np.testing.assert_allclose(kernel.time(f), np.arctan(f), rtol=4e-16)


def test_a_coefficient_that_stays_singular_at_the_cylinder_is_refused(monkeypatch):
    monkeypatch.setattr(pointwise, "factor_from", lambda *_: 1 / symbols.kappa)
    with pytest.raises(BuildError, match=r"from_data .* is singular at the cylinder"):
        pointwise.pointwise_functions(SEMI, GRAVITATIONAL)


def test_a_family_must_share_its_r_with_its_level_gauge():
    with pytest.raises(BuildError, match="different retarded times"):
        level_time(replace(SEMI, retarded=2 * SEMI.retarded))
