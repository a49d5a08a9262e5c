"""Every claim holds, at the level that the manual gives it."""

import pytest

import spin2
from spin2.derive.gauge import Gauge
from spin2.derive.theorems.catalogue import symbolic_claims

CLAIMS = symbolic_claims()
GROUPS = list(dict.fromkeys(claim.name.partition(".")[0] for claim in CLAIMS))
BY_QUADRATURE = ("examples.bumps", "misprints.three-bumps")


@pytest.mark.parametrize("group", GROUPS)
def test_claims_are_proved_unless_they_rest_on_quadrature(group):
    found = spin2.verify(claims=group)
    assert found.passed, str(found)
    for outcome in found.outcomes:
        assert (outcome.result == "checked") == outcome.name.startswith(BY_QUADRATURE), str(outcome)


def test_each_theorem_says_what_it_assumes():
    named = {claim.name: claim for claim in CLAIMS}
    assert len(named) == len(CLAIMS)
    for name in "proposition-1", "lemma-1", *(f"theorem-{n}" for n in range(1, 6)):
        assert named[f"theorems.{name}"].assumes


@pytest.mark.parametrize(
    "gauge",
    [Gauge("semi", "(1-r)/(3-2*r)"), Gauge("full", "(1-r**2)*exp(-r**2/4)", "sinh(t)")],
    ids=["semi", "full"],
)
def test_a_custom_gauge_and_its_kernel(gauge):
    found = spin2.verify(gauge)
    assert found.passed, str(found)
    results = {outcome.name: outcome.result for outcome in found.outcomes}
    assert results["equations.propagation"] == "proved"
    assert results["kernel.evolution"] == results["kernel.rk4"] == "checked"
