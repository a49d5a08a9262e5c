"""`spin2 converge`."""

from dataclasses import replace

import numpy as np
import pytest
from run.samples import SMALL, run_file

import spin2
from spin2.cli import main
from spin2.run.execution import tasks

EXACT = {"l": 2, "m": 0, "exact": {"H": "z**3*exp(-z)", "J": "z**5*cos(z)"}}
GENTLE = {"l": 2, "m": 0, "psi4": "rhat**6*exp(-60*rhat**2)"}
RUN = SMALL | {"boundary": "exact", "rhat_max": 1, "points": 51, "mode": [EXACT]}


def test_orders_are_powers_of_the_spacing():
    points = np.array([11, 21, 41])
    errors = {"psi_4": 5.0 / (points - 1) ** 3, "psi_0": np.array([1, 0, np.nan])}
    orders = spin2.Convergence("fd", points, True, errors).orders
    np.testing.assert_allclose(orders["psi_4"], [np.nan, 3, 3])
    assert np.isnan(orders["psi_0"]).all()


def test_finite_differences_converge_to_the_exact_solution():
    found = spin2.converge(RUN, 3)
    assert found.exact and found.resolutions.tolist() == [51, 101, 201]
    assert found.orders["psi_4"][-1] > 3.5
    assert all(found.orders[f"Q_{k}"][-1] > 1.5 for k in (1, 2, 3))


def test_a_reflecting_wall_makes_another_solution_than_the_exact_one():
    assert not spin2.converge(SMALL, 3).exact


def test_the_command_shows_self_convergence_and_draws_it(tmp_path, capsys):
    smooth = SMALL | {"mode": [SMALL["mode"][0] | {"psi4": "sin(pi*rhat)**12"}]}
    line = ["converge", run_file(smooth, tmp_path / "run.toml"), "--points", "301", "--levels", "3"]
    assert main([*line, "-o", str(tmp_path / "orders.svg")]) == 0
    title, _, _, middle, finest, *_ = capsys.readouterr().out.splitlines()
    assert "next finer run" in title and finest.split() == ["1201", *"-----"]
    assert float(middle.split()[-1].strip("()")) == pytest.approx(4, abs=0.5)
    assert "<svg" in (tmp_path / "orders.svg").read_text()


def test_a_spectral_error_follows_the_tolerance():
    found = spin2.converge(RUN | {"method": "spectral", "tolerance": 1e-7}, 2)
    np.testing.assert_allclose(found.resolutions, [1e-5, 1e-7])
    assert all((found.errors[f"psi_{k}"] < 10 * found.resolutions).all() for k in range(5))
    assert "estimate" in str(found)


def test_two_runs_on_one_mesh_do_not_pass_for_an_error_of_zero(monkeypatch):
    evolve = tasks.evolve_modes
    monkeypatch.setattr(tasks, "evolve_modes", lambda own, *rest: evolve(replace(own, tolerance=0.01), *rest))
    found = spin2.converge(
        RUN | {"method": "spectral", "tolerance": 0.01, "mode": GENTLE, "boundary": "absorb"}, 3
    )
    np.testing.assert_allclose(found.resolutions, [1e-2, 1e-4, 1e-6])
    assert np.isnan(found.errors["psi_4"][0]) and "same mesh" in str(found)


def test_a_mode_and_its_partner_are_measured_as_one_wave():
    level, tilted = (spin2.converge(SMALL | {"mode": SMALL["mode"][0] | {"m": m}}, 3) for m in (0, 1))
    np.testing.assert_allclose(tilted.errors["psi_4"][:2], level.errors["psi_4"][:2], rtol=0.1)


def test_a_substitute_gauge_is_named_under_the_table_and_can_be_forbidden():
    run = RUN | {"gauge": "horizontal"}
    assert "At 51 points and 1 more: evolved in a diagonal gauge as a substitute" in str(
        spin2.converge(run, 2)
    )
    assert "slice of constant t" in str(spin2.run_evolution(run))
    assert not spin2.converge(RUN, 2).notes
    with pytest.raises(spin2.InputError, match="substitute = false"):
        spin2.converge(run | {"substitute": False}, 2)


def test_a_scan_gives_one_table_and_one_figure(tmp_path, capsys):
    gauge = {"family": "semi", "kappa": "rhat/(1 + a_1*rhat)"}
    run = RUN | {"gauge": gauge, "scan": {"a_1": [1, 0]}}
    found = spin2.converge(run, 2)
    assert list(found) == ["a_1 = 1", "a_1 = 0"]
    np.testing.assert_array_equal(found["a_1 = 1"].errors["psi_4"], spin2.converge(RUN, 2).errors["psi_4"])
    _, heading, *rows = str(found).splitlines()
    assert heading.split()[:2] == ["points", "psi_0"] and rows[2].startswith("a_1 = 0   51 ")
    assert rows[-1].startswith("a_1 = 0: At 51 points") and "substitute" in rows[-1]
    names = [text.get_text() for text in found.figure().axes[1].get_legend().get_texts()]
    order = found["a_1 = 1"].orders["psi_4"][1]
    assert names[0] == f"a_1 = 1, order {order:.1f}" and "*" in names[1] and names[2] == "slope 4"

    spin2.run_evolution(RUN | {"slices": 1}, tmp_path / "run.h5")
    assert main(["converge", str(tmp_path / "run.h5"), "--levels", "2", "--format", "latex"]) == 0
    assert capsys.readouterr().out.count(r"\begin{tabular}{llllll}") == 1
    latex = format(found, "latex")
    digits, power = f"{found['a_1 = 0'].errors['psi_0'][0]:.2e}".split("e")
    assert rf"a\_1 = 0 & 51 & ${digits} \times 10^{{{int(power)}}}" in latex and "substitute" in latex
    assert latex.count(r"\begin{tabular}{lllllll}") == 1 and latex.count("{") == latex.count("}")
