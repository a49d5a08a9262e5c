"""Each claim on the Gauss family fails where it should, and its solutions can be asked for and checked."""

from dataclasses import replace

import pytest
import sympy as sp
from precise_solutions import evaluate_whole

import spin2
from spin2.cli import main
from spin2.derive.families.family import Chart
from spin2.derive.families.full import FULL
from spin2.derive.families.gauss import GAUSS
from spin2.derive.solutions import potentials
from spin2.derive.symbols import f, kappa, psi, r, t
from spin2.derive.system.bianchi import spin2_system
from spin2.derive.system.geometry import null_tetrad
from spin2.derive.theorems.checking.claims import examine
from spin2.derive.theorems.checking.specialised import Derivation, SpecialisedSystem
from spin2.derive.theorems.families import gauss


def failed_steps(claim, family=GAUSS, **derivation):
    outcome = examine(claim, SpecialisedSystem(Derivation(**derivation), Chart(family)))
    assert outcome.result != "undecided", str(outcome)
    return [step.label for step in outcome.findings if step.level.name == "FAILED"]


def test_the_fully_compactified_family_has_neither_the_lapse_nor_the_geodesics():
    assert failed_steps(gauss.lapse, FULL) == ["in the derived metric", "from Minkowski's"]
    assert failed_steps(gauss.geodesics, FULL) == ["f = t", "any f"]


def test_a_conformal_gauss_family_is_not_shown_to_be_none(monkeypatch):
    monkeypatch.setattr(gauss, "FULL", replace(GAUSS, name="full"))
    assert failed_steps(gauss.full_family) == ["any kappa and f"]


@pytest.mark.parametrize(
    ("term", "failing"),
    [
        (1 / kappa, {"gauss.cylinder"}),
        (kappa**2 / sp.sin(sp.pi * r) ** 2, {"gauss.origin", "gauss.timelike-infinity"}),
        (f**2, {"gauss.timelike-infinity"}),
        (1 / (1 - f * kappa), {"gauss.scri", "gauss.cylinder", "gauss.origin", "gauss.timelike-infinity"}),
    ],
    ids=["cylinder", "origin", "i+", "inside"],
)
def test_a_pole_in_an_equation(term, failing):
    wrong = replace(spin2_system(GAUSS), evolution=(psi[2].diff(t) + term * psi[2],), constraints=())
    claims = gauss.scri, gauss.cylinder, gauss.origin, gauss.timelike_infinity
    assert {claim.name for claim in claims if failed_steps(claim, system=lambda _: wrong)} == failing


def test_a_cone_at_the_origin(monkeypatch):
    tetrad = null_tetrad(GAUSS)
    monkeypatch.setattr(gauss, "null_tetrad", lambda _: replace(tetrad, radius=2 * tetrad.radius))
    assert failed_steps(gauss.origin) == ["the radius has a unit gradient"]


def test_an_f_with_a_pole_of_higher_order(monkeypatch):
    monkeypatch.setattr(gauss, "COMPACT", sp.tan(t) + sp.tan(t) ** 3)
    system = replace(spin2_system(GAUSS), evolution=(), constraints=())
    assert "the metric" in failed_steps(gauss.timelike_infinity, system=lambda _: system)


def test_a_closed_form_with_the_wrong_boost(monkeypatch):
    right = potentials.boost
    monkeypatch.setattr(potentials, "boost", lambda family: 1 / right(family))
    monkeypatch.setattr(gauss, "DEGREES", [2])
    assert failed_steps(gauss.closed_forms) == ["l = 2, carried over"]


def test_the_solution_is_that_of_the_level_gauge_at_the_same_event():
    time, radius = sp.Rational(2, 3), sp.Rational(1, 4)
    size = 2 * sp.cos(sp.pi * radius / 2)
    w, level = size * sp.tan(time) / 2, sp.pi * (1 - radius)
    scale = float((size / sp.cos(time) ** 2 / (level * (1 + w**2))) ** 3)
    expected = evaluate_whole(2, potentials.z**6, float(2 * sp.atan(w) / level), float(radius))
    fields = spin2.exact_solution("gauss-compact", G="z**6").psi
    ours = [float(field.xreplace({t: time, r: radius}).evalf(30)) for field in fields]
    assert ours == pytest.approx([scale * float(value) for value in expected], 1e-12)


def test_checking_a_solution():
    """A uniform static field, carried over by hand."""
    s, c = sp.sin(sp.pi * r / 2), sp.cos(sp.pi * r / 2)
    plus, minus = 1 + t * s, 1 - t * s
    fields = [sp.binomial(4, k) ** -sp.S.Half * plus ** (-1 - k) * minus ** (k - 5) / c**3 for k in range(5)]
    assert spin2.check_solution("gauss", fields, l=2)
    assert not spin2.check_solution("gauss", [*fields[:4], 0], l=2)


def test_data_on_scri_where_the_equations_depend_on_t():
    with pytest.raises(spin2.InputError, match="full-diagonal"):
        spin2.check_solution("gauss-compact", ["0"] * 5, l=2, on_scri=True)


def test_the_family_is_not_taken_for_the_gauge_of_its_name(capsys):
    assert main(["verify", "--family", "gauss", "--solution", "--G", "z**5"]) == 0
    assert "kappa" in capsys.readouterr().out
