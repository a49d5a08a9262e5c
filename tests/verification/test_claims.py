"""Every claim holds, at the level that the manual gives it."""

from dataclasses import astuple

import pytest
import sympy as sp
from drawn_gauges import DRAWN, draw

import spin2
from spin2.derive import families
from spin2.derive.admissible import read_gauge
from spin2.derive.families import family_named
from spin2.derive.families.family import Chart
from spin2.derive.symbols import r, t
from spin2.derive.theorems import families as own_claims
from spin2.derive.theorems.catalogue import symbolic_claims
from spin2.derive.theorems.printed import formulas as printed
from spin2.gauge_files import as_gauge
from spin2.verification.events import times_at

CLAIMS = symbolic_claims()
GROUPS = list(dict.fromkeys(claim.name.partition(".")[0] for claim in CLAIMS))
STRETCHED = """
from dataclasses import replace
from spin2.derive.families.semi import SEMI
from spin2.derive.symbols import t

parts = {name: getattr(SEMI, name).subs(t, 3 * t) for name in ("advanced", "retarded", "conformal_factor")}
parts["conformal_factor"] *= 2
STRETCHED = replace(SEMI, name="stretched", scri=SEMI.scri / 3, **parts)
"""
BY_QUADRATURE = ("examples.bumps", "misprints.three-bumps")


@pytest.mark.parametrize("group", GROUPS)
def test_claims_are_proved_unless_they_rest_on_quadrature(group):
    verification = spin2.verify(claims=group)
    assert verification.passed, str(verification)
    for outcome in verification.outcomes:
        assert (outcome.result == "checked") == outcome.name.startswith(BY_QUADRATURE), str(outcome)


def test_each_theorem_says_what_it_assumes():
    named = {claim.name: claim for claim in CLAIMS}
    assert len(named) == len(CLAIMS)
    for name in "proposition-1", "lemma-1", *(f"theorem-{n}" for n in range(1, 6)):
        assert named[f"theorems.{name}"].assumes


def test_the_named_gauges_are_those_of_the_paper():
    for family in printed.FAMILIES:
        for name, (chart, *_) in printed.scri_curves(family, t).items():
            ours = read_gauge(as_gauge(name))
            assert sp.simplify(sp.Matrix([ours.kappa - chart.kappa, ours.f - chart.f])).is_zero_matrix


def test_a_drawn_gauge_and_its_kernel():
    verification = spin2.verify(DRAWN["semi"][0])
    assert verification.passed, str(verification)
    results = {outcome.name: outcome.result for outcome in verification.outcomes}
    assert results["equations.propagation"] == "proved"
    assert results["kernel.evolution"] == results["kernel.rk4"] == "checked"


@pytest.mark.parametrize("gauge", [*DRAWN["full"], "gauss-compact"], ids=str)
def test_what_depends_on_f(gauge):
    names = [
        "geometry.scri",
        "hyperbolicity",
        "radiation",
        "kernel.evolution",
        "kernel.transport",
        "kernel.geometry",
    ]
    verification = spin2.verify(gauge, names)
    assert verification.passed, str(verification)


def test_a_kappa_that_levels_off():
    verification = spin2.verify(spin2.Gauge("semi", "tanh(3*rhat)"), "kernel.geometry")
    assert verification.passed, str(verification)


@pytest.mark.parametrize("family", ["semi", "full", "gauss"])
@pytest.mark.parametrize("seed", range(3))
def test_events_lie_between_the_scris_at_any_scale(family, seed):
    scale = (1, 1000, sp.Rational(1, 1000))[seed]
    kappa, f = (
        sp.sympify(text, {"r": r, "rhat": 1 - r, "t": t}) for text in astuple(draw(family, seed))[1:3]
    )
    chart = Chart(family_named(family), scale * kappa, f)
    radii = [0.01, 0.5, 0.999]
    for time, radius in zip(times_at(chart, radii), radii, strict=True):
        share = chart.specialise(chart.family.clock / chart.family.scri).subs({t: time, r: radius})
        assert 0 < abs(share) < 0.9 and share * time > 0


def test_a_family_with_no_claims_of_its_own(monkeypatch, tmp_path):
    """The semi-compactified one, with time and the conformal factor in other units."""
    (tmp_path / "stretched.py").write_text(STRETCHED)
    monkeypatch.setattr(families, "__path__", [*families.__path__, str(tmp_path)])
    verification = spin2.verify(claims="stretched")
    assert verification.passed, str(verification)
    names = {outcome.name.removesuffix(".stretched") for outcome in verification.outcomes}
    assert names == {claim.name for claim in CLAIMS if claim.family == "each"}
    assert len(names) > 12 and "equations.evolution" not in names
    assert spin2.check_solution("stretched", spin2.exact_solution("stretched", H="z**5", J="z**6"))


def test_a_new_file_of_claims_is_found(monkeypatch, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from spin2.derive.theorems.checking.claims import claim\n"
        "from spin2.derive.theorems.checking.findings import zero\n"
        "@claim('mine.lapse', ('semi', 'full'))\n"
        "def lapse(subject): yield zero('', subject.tetrad.metric[0, 0] - 1)"
    )
    monkeypatch.setattr(own_claims, "__path__", [*own_claims.__path__, str(tmp_path)])
    outcomes = spin2.verify(claims="mine").outcomes
    assert [(o.name, o.result) for o in outcomes] == [
        ("mine.lapse.semi", "proved"),
        ("mine.lapse.full", "failed"),
    ]
