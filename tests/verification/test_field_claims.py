"""Each claim on the scalar and Maxwell fields fails for a fault in what it examines."""

from dataclasses import replace
from functools import cache

import pytest

import spin2
from spin2.derive.families.static import F
from spin2.derive.solutions import potentials
from spin2.derive.symbols import psi, r
from spin2.derive.system.bianchi import field_system, split
from spin2.derive.theorems import fields
from spin2.derive.theorems.checking.specialised import Derivation
from spin2.verification import checking

FIELDS = ["scalar", "maxwell"]


def results(field, *names):
    outcomes = spin2.verify("horizontal", names, field=field).outcomes
    return [outcome.result for outcome in outcomes]


def with_a_term(components):
    """One more term in N_0."""
    extra = psi[0] / components.radius
    return replace(components, along_n=components.along_n | {0: components.along_n[0] + extra})


@pytest.mark.parametrize("field", FIELDS)
def test_a_wrong_term_in_one_equation(monkeypatch, field):
    wrong = cache(lambda family, record: split(with_a_term(field_system(family, record).components)))
    monkeypatch.setattr(checking, "DERIVATION", Derivation(other=wrong))
    assert results(field, "closed-forms", "covariance", "propagation", "energy") == ["failed"] * 4


@pytest.mark.parametrize("field", FIELDS)
def test_a_wrong_weight_in_a_closed_form(monkeypatch, field):
    right = potentials.potential_weights
    monkeypatch.setattr(potentials, "potential_weights", lambda l, s: right(l, s)[:: 1 if l < 3 else -1])
    assert results(field, "closed-forms", "propagation") == ["failed", "proved"]


def test_a_wrong_term_in_the_energy_of_gravity(monkeypatch):
    def wrong(family):
        return split(with_a_term(Derivation().system(family).components))

    monkeypatch.setattr(checking, "DERIVATION", Derivation(system=wrong))
    assert results("gravitational", "energy") == ["failed"]


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("part", ["U", "components"])
def test_a_wrong_term_on_a_hole(monkeypatch, field, part):
    """The potential of the other spin, or a term that spoils the energy."""
    chain = fields.chain_on(fields.STATIC, spin := FIELDS.index(field))
    wrong = chain.U + (-1) ** spin * F * F.diff(r) / (4 * r) if part == "U" else with_a_term(chain.components)
    monkeypatch.setattr(fields, "chain_on", lambda *_: replace(chain, **{part: wrong}))
    monkeypatch.setattr(fields, "DEGREES", 1)
    (outcome,) = spin2.verify(claims=f"{field}.static").outcomes
    failed = {step.label for step in outcome.findings if step.level.name == "FAILED"}
    assert failed == {f"l = {spin}"} | ({"the energy"} if part == "components" else set())


def test_the_report_shows_the_equations_of_the_field_that_was_verified():
    text = spin2.verify("horizontal", "propagation", field="maxwell").latex()
    assert r"\partial_{t} \phi_{2}" in text and "spin-1 equations" in text and r"\psi" not in text
