"""The compiled RK4 loop against plain NumPy."""

from dataclasses import replace

import numpy as np
import pytest
from drawn_gauges import DRAWN
from hypothesis import given
from hypothesis import strategies as st

from spin2.codegen import hoist
from spin2.codegen.build import EMITTER
from spin2.codegen.compiler import load_library
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.codegen.modules import emitted, library_of
from spin2.derive.families.semi import SEMI
from spin2.derive.symbols import psi, r
from spin2.derive.symbols import t as time_symbol
from spin2.derive.system.bianchi import spin2_system
from spin2.errors import BuildError
from spin2.evolve.fd import explicit
from spin2.evolve.fd.operators import closures, derivative_matrix
from spin2.evolve.fd.segments import GaugeGrid, Probes, Steps
from spin2.numerics.nodes import interpolation

GAUGES = ["diagonal", "horizontal", "full-diagonal", "full-horizontal", DRAWN["semi"][0], DRAWN["full"][0]]


def plain_rk4(frame, fields, steps, wall):
    """The fields at every time."""
    reflection, inflows = wall
    ends, history = closures(), [fields]
    for t, step, points, inflow in zip(
        steps.times, np.diff(steps.times), steps.points[1:], inflows, strict=False
    ):
        derivative = derivative_matrix(points, ends.wall, ends.cylinder)

        def rate(t, u, value, derivative=derivative):
            slopes = (derivative @ u.T).T
            slopes[4, :4] += ends.lift * (u[4, 0] - reflection * u[0, 0] - value)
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
        (-1.0, random.normal(size=(count, 4))),
        probes,
    )


def assert_rk4_is_plain(frame, fields, steps, wall, probes, probe_tolerance=1e-11):
    stepped, samples = explicit.rk4(frame, closures(), fields, steps, wall, probes)
    history = plain_rk4(frame, fields, steps, wall)
    size = np.abs(history[-1]).max()
    np.testing.assert_allclose(stepped[:, : steps.points[-1]], history[-1], atol=1e-12 * size)
    for point, time, sample in zip(probes.point, probes.time, samples, strict=True):
        first = np.clip(np.searchsorted(steps.times, time) - 3, 0, np.count_nonzero(steps.points > point) - 6)
        near = np.array([u[:, point] for u in history[first : first + 6]])
        expected = interpolation(steps.times[first : first + 6], time)[0] @ near
        np.testing.assert_allclose(sample, expected, atol=probe_tolerance * size)


@given(
    st.sampled_from(GAUGES),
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


def test_the_gauges_of_a_family_share_a_loop():
    assert load_kernel("full-diagonal").rk4_module is load_kernel(DRAWN["full"][0]).rk4_module


@pytest.mark.parametrize("width", [1, 2, 4, 8])
def test_every_width_of_vectors_gives_the_same(width, monkeypatch):
    """The sizes lie to either side of the longest strips that take stage after stage."""
    kernel = load_kernel("diagonal")
    if kernel.rk4_module.width != width:
        monkeypatch.setenv("CC", """sh -c 'exec cc "$@" -O0' cc""")  # optimising would take ten times as long
        monkeypatch.setenv("CFLAGS", "-DSPIN2_PORTABLE" if width == 1 else f"-DSPIN2_WIDTH={width}")
        kernel = Kernel(kernel.module)
        vars(kernel)["rk4_module"] = load_library(library_of(emitted(EMITTER, "emit_rk4", "semi", False))[0])
    assert kernel.rk4_module.width == width
    for seed, points in enumerate([14, 29, 120, 224, 225, 240, 241, 248, 249, 252, 253, 700]):
        assert_rk4_is_plain(*rough_problem(kernel, points, seed % 3, seed, count=8))


@pytest.mark.parametrize(
    ("k", "fault", "complaint"),
    [
        (2, psi[0], "coupled to its neighbours"),
        (2, psi[2].diff(r), "only psi_0 and psi_4 travel"),
        (1, psi[0].diff(time_symbol), "its time derivative and no other"),
        (0, 9 * psi[0].diff(r), "psi_0 travel towards smaller r"),
        (2, r * psi[3], "constant ratio"),
        (2, psi[2] / (1 + r * time_symbol), "on r alone or on t alone"),
    ],
)
def test_equations_of_another_shape_are_refused(k, fault, complaint, monkeypatch):
    system = spin2_system(SEMI)
    evolution = tuple(e + (fault if j == k else 0) for j, e in enumerate(system.evolution))
    monkeypatch.setattr(hoist, "spin2_system", lambda _: replace(system, evolution=evolution))
    with pytest.raises(BuildError, match=complaint):
        hoist.rk4_stage(SEMI, kappa_is_linear=False)
