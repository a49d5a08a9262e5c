"""Operators, columns, checkpoints and limits."""

import numpy as np
import pytest
from evolve.running import evolve
from hypothesis import given
from hypothesis import strategies as st
from references import Reflected

import spin2
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.evolve import limits
from spin2.evolve.block import block_of
from spin2.evolve.fd.banded import solve_banded
from spin2.evolve.fd.operators import closures, derivative_matrix, summation_by_parts
from spin2.evolve.settings import Settings
from spin2.gauge_files import as_gauge
from spin2.signals import Signal

DIAGONAL = as_gauge("diagonal")


def test_the_wall_closure_sums_by_parts():
    norm, q = summation_by_parts()
    assert np.linalg.eigvalsh(norm).min() > 0.2
    np.testing.assert_allclose(q[:, :4] + q[:, :4].T, np.diag([-1.0, 0, 0, 0]), atol=1e-11)


@pytest.mark.parametrize(("rows", "degree"), [(slice(0, 4), 3), (slice(4, -4), 4), (slice(-4, None), 5)])
def test_stencils_are_exact_on_polynomials(rows, degree):
    x, ends = np.arange(20.0), closures()
    slopes = derivative_matrix(20, ends.wall, ends.cylinder) @ (x - 7) ** degree
    np.testing.assert_allclose(slopes[rows], degree * (x[rows] - 7) ** (degree - 1), atol=1e-9)


@given(st.integers(1, 30), st.integers(1, 6), st.integers(0, 99))
def test_band_storage_against_a_dense_solve(size, width, seed):
    random = np.random.default_rng(seed)
    matrix = np.triu(np.tril(random.normal(size=(size, size)), width), -width)
    rows, columns = np.nonzero(matrix)
    right = random.normal(size=(size, 2))
    solution = solve_banded(width, [(rows, columns, matrix[rows, columns])], right)
    np.testing.assert_allclose(matrix @ solution, right, atol=1e-13 * np.linalg.cond(matrix))


@given(st.sets(st.integers(0, 4), min_size=1), st.sampled_from(["reflect", "absorb"]), st.integers(0, 99))
def test_columns_give_back_their_waves_and_keep_the_wall(orders, boundary, seed):
    random, rhat = np.random.default_rng(seed), np.linspace(0, 3, 7)
    orders = sorted({sign * m for m in orders for sign in (1, -1)})
    values = random.normal(size=(len(orders), 5, 3, 2)) @ [1, 1j] * random.choice([0, 1e-9, 1, 1e9])
    waves = [Signal(m, lambda x, c=c: c @ [x**0, x, x**2]) for m, c in zip(orders, values, strict=True)]
    columns = block_of(Settings(DIAGONAL, "fd", boundary=boundary), 2, waves)
    size = np.abs(values).max()
    np.testing.assert_allclose(
        columns.as_modes(columns.scri(rhat)), [w.fields(rhat) for w in waves], atol=1e-11 * size
    )
    leaving = random.normal(size=(len(columns), 1))
    psi_0, psi_4 = (
        columns.as_modes(leaving)[:, 0],
        columns.as_modes(columns.reflection[:, None] * leaving)[:, 0],
    )
    mirrored = -((-1.0) ** np.array(orders)) * psi_0[::-1].conj() * (boundary == "reflect")
    np.testing.assert_allclose(psi_4, mirrored, atol=1e-11 * size)


def test_modes_that_differ_by_a_factor_share_one_column():
    waves = [Reflected().wave(m, amplitude) for m, amplitude in ((0, 1), (1, 2 - 1j), (2, 3j))]
    assert len(block_of(Settings(DIAGONAL, "fd", boundary="absorb"), 2, waves)) == 1


@pytest.mark.parametrize("method", ["fd", "spectral"])
def test_no_wave_stays_no_wave(method):
    run = evolve("diagonal", method, 2, [Signal(0, lambda x: np.zeros((5, len(x))))], points=101)
    assert run.converged and not run.scri_plus.psi.any()


@pytest.mark.parametrize("calls", [1, 9, 19])
def test_an_interrupted_fd_run_resumes_to_the_same_bits(calls, tmp_path):
    waves, options = [Reflected().wave()], {"points": 201, "slices": 11}
    whole, fractions = evolve("diagonal", "fd", 2, waves, **options), []

    def interrupt(fraction):
        fractions.append(fraction)
        if len(fractions) == calls:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        evolve("diagonal", "fd", 2, waves, tmp_path, interrupt, checkpoint_seconds=0, **options)
    resumed = evolve("diagonal", "fd", 2, waves, tmp_path, fractions.append, **options)
    assert fractions == sorted(set(fractions)) and fractions[-1] == 1
    np.testing.assert_array_equal(resumed.scri_plus.psi, whole.scri_plus.psi)
    np.testing.assert_array_equal(resumed.slices.read()[0], whole.slices.read()[0])


@pytest.mark.parametrize(
    ("options", "l", "message"),
    [
        ({"points": 10**9}, 2, "points must lie between 41 and 1,000,001"),
        ({"tolerance": float("nan")}, 2, "tolerance must be finite"),
        ({"rhat_max": -1}, 2, "rhat_max must lie"),
        ({}, 201, "l = 201 is above the limit of 200"),
        ({"gauge": as_gauge("full-diagonal"), "method": "fd"}, 2, "cannot cross the origin"),
    ],
)
def test_settings_past_the_limits_are_refused(options, l, message):
    with pytest.raises(InputError, match=message):
        spin2.run_evolution({"gauge": DIAGONAL, "mode": {"l": l, "m": 0, "psi4": "0"}, **options})


def test_a_gauge_is_checked_out_to_the_wall():
    gauge = Gauge("semi", "sin(rhat)")
    limits.check_reach(Settings(gauge, "fd", rhat_max=1.5), 2)
    with pytest.raises(InputError, match=r"spacelike.*rhat = 2\.029"):
        limits.check_reach(Settings(gauge, "fd", rhat_max=3), 2)
