"""Each claim on the black hole fails for a fault in what it examines. tests/verification has them pass."""

from dataclasses import replace

import pytest
import sympy as sp

import spin2
from spin2.derive.families.schwarzschild import SCHWARZSCHILD, M
from spin2.derive.symbols import psi, r
from spin2.derive.system import master
from spin2.derive.system.perturbation import close, lambda_, linearise, spacetime_of
from spin2.derive.theorems.families import schwarzschild as black_hole
from spin2.errors import InputError


def failed_steps(name):
    (outcome,) = spin2.verify(claims=f"black-hole.{name}").outcomes
    assert outcome.result == "failed", str(outcome)
    return {finding.label for finding in outcome.findings if finding.level == outcome.level}


def plant_in_master(monkeypatch, parity, **factors):
    right = master.perturbations_of(SCHWARZSCHILD)
    old = right.masters[parity]
    new = replace(old, **{name: getattr(old, name) * factor for name, factor in factors.items()})
    wrong = replace(right, masters=right.masters | {parity: new})
    monkeypatch.setattr(black_hole, "perturbations_of", lambda _: wrong)


def test_a_charge_is_no_vacuum(monkeypatch):
    charged = replace(SCHWARZSCHILD, redshift=1 - 2 * M / r + M**2 / r**2)
    monkeypatch.setattr(black_hole, "SCHWARZSCHILD", charged)
    expected = {"the Ricci tensor", "Psi_2", "the Ricci identities", "the Bianchi identity"}
    assert failed_steps("vacuum") == expected


def test_a_wrong_term_in_the_ricci_identity(monkeypatch):
    spacetime = spacetime_of(SCHWARZSCHILD)
    wrong = replace(linearise(spacetime), ricci=linearise(spacetime).ricci + M * lambda_ / r**2)
    monkeypatch.setattr(black_hole, "linearise", lambda _: wrong)
    assert "Teukolsky's equation" in failed_steps("teukolsky")
    with pytest.raises(ArithmeticError, match="do not close"):
        close(spacetime, wrong)


@pytest.mark.parametrize(
    ("name", "parity", "fault", "steps"),
    [
        ("regge-wheeler", "odd", {"shift": 1 + M / r}, {"the transformation"}),
        ("zerilli", "even", {"constant": -1}, {"the transformation", "Q against the strain on both scris"}),
        ("zerilli", "even", {"U": 1 + M / r}, {"the transformation", "the equation that is evolved"}),
        ("flat", "even", {"U": sp.Rational(1, 2)}, {"U"}),
        ("energy", "odd", {"U": r / (r - 2 * M)}, {"the odd ends"}),
        ("energy", "odd", {"U": -1}, {"the sign of the odd U"}),
    ],
)
def test_a_fault_in_a_master_equation(monkeypatch, name, parity, fault, steps):
    plant_in_master(monkeypatch, parity, **fault)
    assert failed_steps(name) == steps


def test_a_term_that_outlives_the_mass(monkeypatch):
    right = linearise(spacetime_of(SCHWARZSCHILD))
    monkeypatch.setattr(black_hole, "linearise", lambda _: replace(right, along_n=right.along_n + psi[3] / r))
    assert failed_steps("flat") == {"N_3"}


def test_a_background_is_no_family():
    with pytest.raises(InputError, match=r"the family must be .*'semi'.*, not 'schwarzschild'"):
        spin2.Gauge("schwarzschild", "1 - r")
