"""Compiled kernels against SymPy and against plain NumPy."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from evolve.running import DAMPED, STEEP, TANH
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from spin2.codegen.emit import emit
from spin2.codegen.kernel import kernel_from_source, load_kernel
from spin2.derive import symbols
from spin2.derive.admissible import read_gauge
from spin2.derive.system.bianchi import UNKNOWNS, spin2_system
from spin2.derive.system.harmonics import ladder_values
from spin2.evolve.cauchy.elements import leaving, level_operator
from spin2.evolve.fd import explicit
from spin2.evolve.fd.operators import closures, derivative_matrix
from spin2.evolve.fd.segments import GaugeGrid, Probes, Steps
from spin2.evolve.polynomials import interpolation
from spin2.evolve.spectral.taylor import Stepper
from spin2.gauge_files import as_gauge

GAUGES = [*map(as_gauge, ("diagonal", "horizontal", "full-diagonal", "full-horizontal")), STEEP, TANH, DAMPED]


@pytest.mark.parametrize("gauge", GAUGES, ids=str)
def test_kernels_equal_sympy_at_random_points_and_beside_the_cylinder(gauge):
    chart, kernel, random, l = read_gauge(gauge), load_kernel(gauge), np.random.default_rng(0), 5
    system, names = spin2_system(chart.family), sp.symbols("u:15")
    equations = [
        chart.specialise(e.xreplace(dict(zip(UNKNOWNS, names, strict=True)))).xreplace(ladder_values(l))
        for e in (*system.evolution, *system.constraints)
    ]
    symbolic = sp.lambdify([symbols.t, symbols.r, *names], equations, "mpmath")
    r = np.append(random.uniform(0.05, 1, 12), [1 - 1e-3, 1 - 1e-8, 1 - 1e-15, 1])
    t, (psi, slopes) = random.uniform(-0.7, 0.7, len(r)), random.normal(size=(2, 5, len(r)))
    rates, constraints = kernel.rhs(l, t, r, psi, slopes), kernel.constraints(l, t, r, psi, slopes)
    with mpmath.workdps(100):
        for i, x in enumerate(r):
            unknowns = map(mpmath.mpf, (*rates[:, i], *slopes[:, i], *psi[:, i]))
            values = symbolic(mpmath.mpf(t[i]), x - mpmath.mpf(10) ** -40, *unknowns)
            np.testing.assert_allclose(np.array(values, float), [0] * 5 + [*constraints[:, i]], atol=1e-12)


def plain_rk4(frame, fields, steps, wall):
    """The fields at every time."""
    ends, history = closures(), [fields]
    for t, step, points, inflow in zip(
        steps.times, np.diff(steps.times), steps.points[1:], wall.inflow, strict=False
    ):
        derivative = derivative_matrix(points, ends.wall, ends.cylinder)

        def rate(t, u, value, derivative=derivative):
            slopes = (derivative @ u.T).T
            slopes[4, :4] += ends.lift * (u[4, 0] - wall.reflection * u[0, 0] - value)
            return frame.kernel.rhs(frame.l, t, frame.r[: u.shape[1]], u, slopes / frame.spacing)

        u = history[-1][:, :points]
        k1 = rate(t, u, inflow[0])
        k2 = rate(t + step / 2, u + step / 2 * k1, inflow[1])
        k3 = rate(t + step / 2, u + step / 2 * k2, inflow[2])
        k4 = rate(t + step, u + step * k3, inflow[3])
        history.append(u + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
    return history


def rough_problem(kernel, points, drop, seed, count=24, threads=1):
    """Random fields show errors of indexing that a smooth solution hides."""
    random = np.random.default_rng(seed)
    frame = GaugeGrid(kernel, 3, np.linspace(0.3, 1, points), threads)
    drops = np.append(np.zeros(6, int), random.integers(0, drop + 1, count - 5))
    steps = Steps(
        0.1 + np.arange(count + 1) * frame.spacing / 4, np.maximum(points - drops.cumsum(), 14), count
    )
    probes = Probes(random.integers(0, points, 30), random.uniform(*steps.times[[0, -1]], 30))
    last = steps.times[np.searchsorted(-steps.points, -probes.point) - 1]
    probes = Probes(probes.point, np.minimum(probes.time, last))
    return (
        frame,
        random.normal(size=(5, points)),
        steps,
        explicit.Wall(-1.0, random.normal(size=(count, 4))),
        probes,
    )


def assert_rk4_is_plain(frame, fields, steps, wall, probes, probe_tolerance=1e-11):
    found, samples = explicit.rk4(frame, closures(), fields, steps, wall, probes)
    history = plain_rk4(frame, fields, steps, wall)
    size = np.abs(history[-1]).max()
    np.testing.assert_allclose(found[:, : steps.points[-1]], history[-1], atol=1e-12 * size)
    for point, time, sample in zip(probes.point, probes.time, samples, strict=True):
        first = np.clip(np.searchsorted(steps.times, time) - 3, 0, np.count_nonzero(steps.points > point) - 6)
        near = np.array([u[:, point] for u in history[first : first + 6]])
        expected = interpolation(steps.times[first : first + 6], time)[0] @ near
        np.testing.assert_allclose(sample, expected, atol=probe_tolerance * size)


@given(
    st.sampled_from([*map(as_gauge, ("diagonal", "horizontal", "full-diagonal", "full-horizontal")), STEEP]),
    st.integers(14, 400),
    st.sampled_from([0, 1, 3, 12]),
    st.integers(0, 99),
)
def test_the_rk4_loop_equals_plain_numpy_on_any_grid_as_it_shrinks(gauge, points, drop, seed):
    assert_rk4_is_plain(*rough_problem(load_kernel(gauge), points, drop, seed, count=12))


@pytest.mark.parametrize(("threads", "drop"), [(1, 0), (1, 2), (3, 2)])
def test_pieces_of_the_grid_equal_the_whole(threads, drop, monkeypatch):
    for name, value in {"_PIECE_POINTS": 300, "_THREAD_POINTS": 100, "_POINTS_PER_STEP": 30}.items():
        monkeypatch.setattr(explicit, name, value)
    # A probe next to a block's edge is interpolated from other steps.
    assert_rk4_is_plain(
        *rough_problem(load_kernel("diagonal"), 1000, drop, 1, 40, threads), probe_tolerance=1e-4
    )


def test_the_floating_point_mode_is_restored():
    frame, *problem = rough_problem(load_kernel("diagonal"), 50, 0, 0)
    explicit.rk4(frame, closures(), *problem)
    assert np.float64(1e-308) / 16 > 0


def taylor_steps(kernel):
    operator = level_operator(kernel, 3, np.array([-1, -0.2, 0.3, 1]), origin=False)
    u = np.random.default_rng(0).normal(size=(1, 5, 3, 16))
    return operator, u, Stepper.of(kernel, operator).slab(np.array([0.3, 0.302]), [1e-4], u, [-1.0])[:, 1]


def test_taylor_steps_equal_a_library_integrator():
    operator, u, found = taylor_steps(load_kernel("horizontal"))

    def rates(t, y):
        fields = y.reshape(u.shape)
        return (operator(fields, -leaving(fields)) / operator.mass([t])[0, :, None, None]).ravel()

    expected = solve_ivp(rates, (0.3, 0.302), u.ravel(), "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    np.testing.assert_allclose(found.ravel(), expected, atol=1e-11)


@pytest.mark.parametrize(("flag", "width"), [("-DSPIN2_PORTABLE", 1), ("-DSPIN2_WIDTH=2", 2)])
def test_the_portable_path_equals_the_fast_one(flag, width, tmp_path, monkeypatch):
    fast = load_kernel("horizontal")
    monkeypatch.setenv("CFLAGS", flag)
    portable = kernel_from_source(emit(read_gauge(as_gauge("horizontal"))), tmp_path)
    assert portable.module.width == width
    assert_rk4_is_plain(*rough_problem(portable, 333, 2, 0))
    assert_rk4_is_plain(*rough_problem(fast, 333, 2, 0))
    np.testing.assert_allclose(taylor_steps(portable)[2], taylor_steps(fast)[2], atol=1e-13)
