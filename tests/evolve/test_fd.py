from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from drawn_gauges import DRAWN
from evolve.running import errors, evolve, in_gauge, order
from references import Reflected, analytic, paper

import spin2
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.errors import InputError, RunError
from spin2.evolve.fd import explicit
from spin2.evolve.fd.operators import closures
from spin2.evolve.fd.segments import GaugeGrid, Steps
from spin2.evolve.fd.substitute import obstacle
from spin2.records import substitution
from spin2.signals import Signal

ECHO = Reflected()
FD = {"gauge": "diagonal", "method": "fd"}


def problem(name):
    """l, the wave, the fields on future scri in the horizontal gauge, and the wall."""
    if name == "paper":
        return 2, *paper(), {"boundary": "exact", "rhat_max": 3}
    if name == "reflected":
        return 2, ECHO.wave(), lambda rhat: ECHO.fields(1, rhat), {"rhat_max": 3}
    solution = analytic(int(name[-1]))
    return solution.l, solution.wave(), solution.slice(1.0), {"boundary": "exact", "rhat_max": 1}


def convergence(name, gauge, grids, **options):
    """The errors of the components on future scri, and the sizes of the constraints there."""
    l, wave, exact, wall = problem(name)
    rows = []
    for points in grids:
        scri = evolve(gauge, "fd", l, [wave], points=points, estimate=False, **wall, **options).scri_plus
        fields = in_gauge(gauge, scri.r, exact(1 - scri.r))
        rows.append(
            [*errors(scri.psi[0], fields), *np.abs(scri.constraints[0]).max(axis=1) / np.abs(fields).max()]
        )
    return np.array(rows)


@pytest.mark.parametrize("gauge", ["diagonal", DRAWN["semi"][0]], ids=["diagonal", "drawn"])
@pytest.mark.parametrize("name", ["paper", "analytic 2", "analytic 4", "reflected"])
def test_convergence_on_future_scri(name, gauge):
    table = convergence(name, gauge, (101, 801))
    orders = order(table, 8)
    assert orders[4] > 3.8 and table[-1, 4] < 1e-5
    assert orders[0] > 2 and table[-1, 0] < 1e-4
    assert (orders[5:] > 2).all()


def test_an_exact_wall_costs_no_order():
    """This solution is a polynomial in the horizontal gauge, so that the errors of the steps stand out."""
    wave, exact = paper(1.0)
    runs = [evolve("diagonal", "fd", 2, [wave], points=n, boundary="exact", rhat_max=1) for n in (201, 801)]
    table = [
        errors(s.psi[0], in_gauge("diagonal", s.r, exact(1 - s.r))) for s in (run.scri_plus for run in runs)
    ]
    assert order(np.array(table), 4)[4] > 3.9


@pytest.mark.parametrize("name", ["paper", "reflected"])
def test_the_papers_scheme_converges_at_order_two(name):
    table = convergence(name, "diagonal", (801, 1601), start="euler", passage="radial")
    assert order(table, 2)[4] == pytest.approx(2, abs=0.15)
    assert order(table, 2)[0] > 1.8


def test_the_radial_passage_converges_and_the_default_beats_it():
    radial = convergence("analytic 2", "diagonal", (201, 801), passage="radial")
    assert order(radial, 4)[0] > 1.9 and order(radial, 4)[4] > 3.8
    assert convergence("analytic 2", "diagonal", (801,))[0, 0] < radial[-1, 0] / 100


@pytest.mark.parametrize("gauge", ["diagonal", "horizontal"])
def test_slices_and_cylinder_are_in_the_gauge_asked_for(gauge):
    solution = analytic(2)
    run = evolve(gauge, "fd", 2, [solution.wave()], points=401, slices=9, boundary="exact", rhat_max=1)
    assert any("transformed back" in note for note in run.notes) == (gauge != "diagonal")
    (psi, constraints), r = run.slices.read(), run.slices.r
    scri = load_kernel(gauge).geometry(r).scri
    assert run.slices.t[-1] == pytest.approx(scri.max())
    assert (np.isnan(psi[0, :, 0]) == (np.abs(run.slices.t[:, None]) > scri * (1 + 1e-12))).all()
    assert np.nanmax(np.abs(constraints)) < 1e-3 * np.nanmax(np.abs(psi))
    for row, point in [(1, 0), (2, 150), (3, 399), (4, 200), (5, 400), (6, 100), (7, 3), (8, 0)]:
        exact = solution.at(run.slices.t[row] / scri[point], 1 - r[point])
        assert errors(psi[0, row, :, point], in_gauge(gauge, r[point : point + 1], exact)) < 1e-4
    exact = np.array([solution.at(t, 0.0) for t in run.cylinder.t[::20]]).T
    assert errors(run.cylinder.psi[0, 1:, ::20], exact[1:]).max() < 1e-5


def test_an_absorbing_wall_lets_no_psi_4_in():
    psi, _ = evolve("diagonal", "fd", 2, [ECHO.wave()], boundary="absorb", slices=41).slices.read()
    at_wall = np.abs(psi[0, :, :, 0]).max(axis=0)
    assert at_wall[4] < 1e-5 * at_wall[0]


def test_high_l_is_stable_with_the_steps_that_the_runner_picks():
    def run(l, **keys):
        mode = {"l": l, "m": 0, "psi4": "exp(-25*(rhat - 3/2)**2)"}
        return spin2.run_evolution(FD | {"slices": 5, "mode": [mode], **keys})

    spectral = run(12, method="spectral", tolerance=1e-4, points=1601)
    assert errors(run(12, points=1601).scri_plus.psi[0], spectral.scri_plus.psi[0]).max() < 1e-3
    with pytest.warns(UserWarning, match="UNDER-RESOLVED"):
        coarse = run(200, points=201)  # here l, not the spacing, limits the step
    assert np.nanmax(np.abs(coarse.slices.psi[0, :3])) < 10 * np.abs(coarse.scri_minus.psi).max()


def test_threads_and_pieces_change_only_the_rounding(monkeypatch):
    monkeypatch.setattr(explicit, "_THREAD_POINTS", 1000)
    monkeypatch.setattr(explicit, "_POINTS_PER_STEP", 20)
    one, two = (evolve("diagonal", "fd", 2, [ECHO.wave()], points=3001, slices=5, threads=n) for n in (1, 2))
    assert errors(two.scri_plus.psi[0, 1:], one.scri_plus.psi[0, 1:]).max() < 1e-9
    assert len(one.slices.r) <= 1001
    np.testing.assert_allclose(two.slices.read()[0], one.slices.read()[0], atol=1e-7)
    assert (
        errors(
            two.scri_plus.psi[0], in_gauge("diagonal", two.scri_plus.r, ECHO.fields(1, 1 - two.scri_plus.r))
        )[4]
        < 1e-6
    )


def test_a_run_that_blows_up_says_so():
    with pytest.raises(RunError, match="blew up"):
        evolve("diagonal", "fd", 2, [ECHO.wave()], points=401, cfl=2.5)


@pytest.mark.parametrize("breaks", [(), (1.5011, 1.5012)])
def test_a_wave_that_the_grid_cannot_resolve_is_refused(breaks):
    low, high = breaks or (1.5, 1.53)
    bump = Signal(
        0, lambda x: np.outer(np.ones(5), np.maximum((x - low) * (high - x), 0) ** 4), breaks=breaks
    )
    with pytest.raises(InputError, match=r"cannot resolve the wave: near rhat = 1\.5"):
        evolve("diagonal", "fd", 2, [bump], points=201)


def test_a_narrow_pulse_on_a_broad_wave_is_not_overlooked():
    mode = {"l": 2, "psi4": "exp(-18*(rhat - 3/2)**2) + 1e-18*exp(-1e10*(rhat - 1.23456)**2)"}
    with pytest.raises(InputError, match=r"cannot resolve the wave: near rhat = 1\.235"):
        spin2.run_evolution(FD | {"points": 801, "mode": [mode]})


@pytest.mark.parametrize("points", [61, 400, 801])
@pytest.mark.parametrize("name", ["paper", "analytic 4"])
def test_the_estimate_is_near_the_true_error(name, points):
    l, wave, exact, wall = problem(name)
    run = evolve("diagonal", "fd", l, [wave], points=points, **wall)
    true = errors(run.scri_plus.psi[0], in_gauge("diagonal", run.scri_plus.r, exact(1 - run.scri_plus.r)))
    assert run.converged == (run.error.max() <= 0.01)
    assert (true / 2 < run.error[0]).all() and (run.error[0] < 100 * true).all()


def test_an_error_that_swamps_the_wave_is_reported_to_the_waveform_too():
    """Little comes back from an absorbing wall, so a coarse grid's psi_0 is the largest field on scri."""
    mode = {"l": 2, "psi4": "sin(pi*rhat)**12", "support": [1, 2]}
    with pytest.warns(UserWarning, match="UNDER-RESOLVED"):
        run = spin2.run_evolution(FD | {"boundary": "absorb", "points": 101, "mode": mode})
    assert not run.converged and "did not converge" in spin2.waveform(run).notes[0]


def test_an_estimate_above_one_per_cent_warns():
    keys = FD | {"slices": 1, "mode": {"l": 2, "psi4": "sin(pi*rhat)**12", "support": [1, 2]}}
    with pytest.warns(UserWarning, match="UNDER-RESOLVED"):
        coarse = spin2.run_evolution({**keys, "points": 301})
    fine = spin2.run_evolution({**keys, "points": 501})
    assert (
        fine.converged and not coarse.converged and 0.001 < fine.error.max() < 0.01 < coarse.error.max() < 0.1
    )


@pytest.mark.parametrize("rhat_max", [0.001, 0.3, 1000.0])
def test_a_wall_at_any_distance_costs_no_digits(rhat_max):
    def error(wall):
        wave, exact = paper(wall)
        scri = evolve("diagonal", "fd", 2, [wave], points=101, boundary="exact", rhat_max=wall).scri_plus
        return errors(scri.psi[0] / in_gauge("diagonal", scri.r, 1), exact(1 - scri.r))

    assert (error(rhat_max) < 1.5 * error(3.0)).all()


@pytest.mark.parametrize(
    ("part", "fault", "message"),
    [
        ("dr", lambda dr, t, r: dr + np.eye(5)[2][:, None], "only psi_0 and psi_4"),
        ("dr", lambda dr, t, r: -dr, "psi_4 enters at the wall"),
        ("dr", lambda dr, t, r: dr * (1 + 1e-6 * t), "do not depend on t"),
        ("dr", lambda dr, t, r: dr * (1 + 1e-6 * r), "proportional to rhat"),
        ("dt", lambda dt, t, r: dt * (1 + 1e-6 * r), "do not depend on r"),
        ("value", lambda value, t, r: value + 1e-6 * r, "do not depend on r"),
    ],
)
def test_the_implicit_start_refuses_equations_of_another_shape(part, fault, message, monkeypatch):
    coefficients = Kernel.coefficients

    def faulty(kernel, l, t, r):
        terms = coefficients(kernel, l, t, r)
        return replace(terms, **{part: fault(getattr(terms, part), t, r)})

    monkeypatch.setattr(Kernel, "coefficients", faulty)
    with pytest.raises(RunError, match=message):
        evolve("diagonal", "fd", 2, [paper()[0]], points=41, boundary="exact")


@pytest.mark.parametrize(
    ("kappa", "points", "reason"),
    [
        ("rhat/(1+rhat)", 101, ""),
        ("rhat", 101, "is a slice of constant t"),
        ("rhat*(1+rhat)", 101, "does not rise"),
        ("rhat/(1+rhat/10)", 101, "too slowly: its slope falls to 0.3"),
        ("rhat/(1+20*rhat)", 801, "too steeply: its slope reaches 60"),
        ("rhat/(1+3*rhat)", 41, "41 points are too few"),
    ],
)
def test_a_substitute_gauge_is_named_with_its_true_reason(kappa, points, reason):
    """Future scri is t = rhat/kappa, which a stand-in for the kernel gives with no compiling."""
    rhat = sp.Symbol("rhat")
    size, x = sp.sympify(kappa), np.linspace(3, 1e-9, points)
    scri, degenerate = (sp.lambdify(rhat, f)(x) + 0 * x for f in (rhat / size, 1 / size.diff(rhat)))
    kernel = SimpleNamespace(geometry=lambda r: SimpleNamespace(scri=scri, degeneracy_time=degenerate))
    found = obstacle(GaugeGrid(kernel, 2, 1 - x))
    assert reason in found and bool(found) == bool(reason)


def test_a_substitute_gauge_shows_on_figures_and_can_be_forbidden():
    run = {"method": "fd", "points": 101, "slices": 1, "rhat_max": 1, "mode": {"l": 2, "exact": "paper"}}
    run |= {"boundary": "exact"}
    result = spin2.run_evolution(run | {"gauge": "horizontal"})
    assert "slice of constant t" in substitution(result.notes)
    assert "substitute" in spin2.plot(result, kind="scri", title=False).get_supxlabel()
    with pytest.raises(InputError, match="forbids another: future scri is a slice"):
        spin2.run_evolution(run | {"gauge": "horizontal", "substitute": False})
    assert not substitution(spin2.run_evolution(run | {"gauge": "diagonal", "substitute": False}).notes)


@pytest.mark.filterwarnings("ignore:.*do not peel")
def test_a_component_that_diverges_on_scri_has_no_value_there():
    mode = {"l": 2, "psi0": "rhat^2*(1-rhat)^8*(3-12*rhat)", "support": [0, 1]}
    keys = {"gauge": "horizontal", "rhat_max": 1, "boundary": "absorb", "slices": 3, "mode": mode}
    run, spectral = (spin2.run_evolution(keys | {"method": method}) for method in ("fd", "spectral"))
    assert any("psi_0 of m = 0: no value on future scri" in note for note in run.notes)
    for psi in run.scri_plus.psi[0], run.slices.psi[0, -1], run.cylinder.psi[0, :, -1:]:
        assert np.isnan(psi[0]).all() and np.isfinite(psi[1:]).all()
    assert np.isfinite(run.slices.psi[0, :-1]).all()
    true = errors(run.scri_plus.psi[0, 1:], spectral.scri_plus.psi[0, 1:])
    assert (true < 3 * run.error[0, 1:]).all()
    reflected = spin2.run_evolution(keys | {"method": "fd", "boundary": "reflect", "points": 101})
    assert np.isnan(reflected.scri_plus.psi[0, 4, 0]) and np.isfinite(reflected.scri_plus.psi[0, 4, 1:]).all()
    assert reflected.radiation["outgoing"][2].finite[0].tolist() == [[True, False]] + [[True, True]] * 2
    wave = spin2.waveform(reflected)
    assert np.isfinite(wave.weyl).all() and np.isnan(wave.at(wave.span[1]).weyl).all()


@pytest.mark.parametrize(
    ("boundary", "parity", "reflection", "t"),
    [("reflect", "even", -1, -0.4), ("reflect", "odd", 1, 0.7), ("absorb", "even", 0, 2.5)],
)
def test_the_matrix_is_what_the_compiled_loop_steps(boundary, parity, reflection, t):
    run = FD | {"points": 61, "boundary": boundary, "mode": {"l": 3, "psi4": "exp(-25*(rhat - 3/2)**2)"}}
    step, random = 1e-3, np.random.default_rng(5)
    matrices = [spin2.fd_operator(run, t + share * step, parity=parity) for share in (0, 0.5, 0.5, 1)]
    n = matrices[0].shape[0] // 5
    assert n == 61 if t < 1 else 25 < n <= 30  # by t = 2.5 scri has passed half of the grid
    psi = random.normal(size=(5, n))
    rate, expected = 0, psi.ravel().copy()
    for matrix, share, weight in zip(matrices, (0, 0.5, 0.5, 1), (1, 2, 2, 1), strict=True):
        rate = matrix @ (psi.ravel() + share * step * rate)
        expected += weight * step / 6 * rate
    grid = GaugeGrid(load_kernel("diagonal"), 3, np.linspace(-2, 1, 61))
    steps, padded = Steps.on_whole_grid(np.array([t, t + step]), n), np.pad(psi, [(0, 0), (0, 61 - n)])
    stepped, _ = explicit.rk4(grid, closures(), padded, steps, (reflection, np.zeros((1, 4))))
    np.testing.assert_allclose(stepped[:, :n].ravel(), expected, atol=1e-13)
    for changes, time, words in ({}, -1, "between -1 and 4"), ({"method": "spectral"}, 0, "only the method"):
        with pytest.raises(InputError, match=words):
            spin2.fd_operator(run | changes, time)


def test_a_stored_result_keeps_the_steps_of_each_degree(tmp_path):
    mode = {"l": [2, 9], "psi4": "exp(-25*(rhat - 3/2)**2)"}
    spin2.run_evolution(FD | {"points": 201, "estimate": False, "mode": mode}, tmp_path / "run.h5")
    steps = spin2.load(tmp_path / "run.h5").steps
    assert len(steps[9].t) > len(steps[2].t)
    for one in steps.values():
        np.testing.assert_allclose(np.append(one.t, 4), np.append(-1, np.cumsum(one.size) - 1), atol=1e-12)
        assert one.points[0] == 201 and one.points[-1] < 20
