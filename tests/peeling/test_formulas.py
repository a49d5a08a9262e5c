"""The expansion at the cylinder, against evolutions and against a planted fault."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from peeling.drawn_tails import errors_on_scri, evolved, rough_potentials

import spin2
from spin2.cli import main
from spin2.derive.theorems import cylinder


@pytest.mark.parametrize(
    "l, psi0", [(3, "rhat^3*(1-rhat)^8*(4-13*rhat)"), (2, "rhat*(1-rhat)^8*(2-11*rhat)")]
)
def test_an_evolution_is_the_sum_of_the_formulas(l, psi0):
    """The data fix each alpha_p. The open constants are fitted, and hold no logarithm."""
    result = evolved(
        {"l": l, "psi0": psi0, "support": [0, 1]}, gauge="horizontal", rhat_max=1, tolerance=1e-11
    )
    near, random = spin2.cylinder_expansion(l, 6), np.random.default_rng(l)
    t, rhat = near.coordinates
    given = sp.Poly(sp.sympify(psi0.replace("^", "**"), {"rhat": rhat}), rhat)
    times, places = random.uniform(-1, 0.999, 60), 10 ** random.uniform(-4, -2.5, 60)
    rest, free = spin2.evaluate(result, times, 1 - places)[0], []
    for term in near.terms:
        values = [sp.lambdify((t, rhat, term.coefficient), term.component(k)) for k in range(5)]
        values = np.array([0 * times + value(times, places, 1.0) for value in values])
        if term.coefficient.name.startswith("alpha"):
            rest -= float(given.nth(term.order)) * values
        else:
            free.append(values.ravel() / np.abs(values).max())

    def misfit(fields):
        return np.abs(fields.ravel() - np.linalg.lstsq(np.transpose(free), fields.ravel())[0] @ free).max()

    assert misfit(rest) < 1e-11 and misfit(spin2.evaluate(result, times, 1 - places)) > 1e-8


def test_the_logarithms_are_those_of_the_exact_solutions():
    """For l = 3, H = z^6 ln z has psi_0 = 48 rhat^3 on past scri."""
    near = spin2.cylinder_expansion(3)
    _, rhat = near.coordinates
    assert list(near.conditions) == [1, 2, 3] and [str(x.lhs) for x in near.peeling] == ["alpha_1", "alpha_2"]
    exact = spin2.exact_solution("horizontal", l=3, H="z^6").psi
    for factor, field in zip(near.logarithms[3], exact, strict=True):
        field = field.subs({x: 1 - rhat for x in field.free_symbols if x.name == "r"})
        assert sp.expand(factor.subs(sp.Symbol("alpha_3"), 48) - field) == 0


def test_a_wrong_logarithm_fails_the_claim(monkeypatch):
    right = cylinder.cylinder_expansion

    def wrong(*arguments):
        found = right(*arguments)
        term = next(term for term in found.terms if any(term.logarithmic))
        return replace(found, terms=(replace(term, logarithmic=tuple(2 * x for x in term.logarithmic)),))

    monkeypatch.setattr(cylinder, "cylinder_expansion", wrong)
    assert [outcome.result for outcome in spin2.verify(claims=["cylinder.expansion"]).outcomes] == ["failed"]


def test_the_command_prints_them(capsys):
    assert main(["equations", "--cylinder", "2", "--order", "2", "--format", "latex"]) == 0
    assert "% The fields peel if" in capsys.readouterr().out
    for wrong in (["--order", "2"], ["--cylinder", "1"], ["--cylinder", "2", "--gauge", "diagonal"]):
        assert main(["equations", *wrong]) == 2


@pytest.mark.parametrize(
    "l, psi0, k, factor",
    [
        (2, "rhat*(1-rhat)^8*(2-11*rhat)", 1, lambda gap, rhat: 12 * rhat),
        (2, "rhat^2*(1-rhat)^8*(3-12*rhat)", 0, lambda gap, rhat: 12 * rhat**2),
        (3, "rhat^3*(1-rhat)^8*(4-13*rhat)", 0, lambda gap, rhat: 60 * rhat**3 * gap),
    ],
)
def test_what_multiplies_the_logarithm_of_the_distance_to_scri(l, psi0, k, factor):
    keys = {"gauge": "horizontal", "rhat_max": 1, "boundary": "absorb", "tolerance": 1e-10}
    result = evolved({"l": l, "psi0": psi0, "support": [0, 1]}, **keys)
    gaps, rhat = np.geomspace(1e-7, 1e-4, 20), 0.1
    psi = spin2.evaluate(result, 1 - gaps, 1 - rhat)[0, k].real
    terms = [factor(gaps, rhat) * np.log(gaps) * gaps**j for j in range(2)] + [
        gaps**j for j in range(2 + (l > 2))
    ]
    scaled = np.transpose(terms) / (sizes := np.abs(terms).max(axis=1))
    assert np.linalg.lstsq(scaled, psi)[0][0] / sizes[0] == pytest.approx(1, rel=1e-4)
    assert np.isnan(result.scri_plus.psi[0, k, :-1]).all() == (l == 2)
    first = k + 1 if l == 2 else 0
    assert f"peeling on future scri: psi_{first}, psi_{first + 1}," in str(result.regularity[0])


@pytest.mark.parametrize(
    "potentials", [("z^(11/2)", "z^5", 1, 1e-10), rough_potentials(np.random.default_rng(1), 2, True)]
)
def test_a_rough_ingoing_potential_leaves_the_outgoing_wave_alone(potentials):
    errors, estimates = errors_on_scri(2, *potentials)
    assert errors.max() < 1e-9 and (errors < 3 * estimates).all()
