"""The claims on the spectral method hold, and each catches a planted fault."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from drawn_gauges import DRAWN

import spin2
from spin2.derive.symbols import rhat
from spin2.derive.theorems import null_form as claims
from spin2.evolve.cells import sweep
from spin2.evolve.cells.equations import Equations


def failed(scope, names):
    outcomes = spin2.verify(scope, names).outcomes
    assert "undecided" not in {outcome.result for outcome in outcomes}
    return {outcome.name for outcome in outcomes if outcome.result == "failed"}


def with_d2(form, **changes):
    return replace(form, outgoing=form.outgoing | {2: replace(form.outgoing[2], **changes)})


@pytest.mark.parametrize(
    ("fault", "failing"),
    [
        (lambda form: with_d2(form, coupling=-form.outgoing[2].coupling), {"equations", "propagation"}),
        (lambda form: with_d2(form, power=form.outgoing[2].power + 1), {"equations", "propagation"}),
        (lambda form: replace(form, weight=form.weight + 1), {"equations"}),
        (lambda form: replace(form, inverse_time=form.inverse_time + rhat**3), {"scale"}),
    ],
)
def test_a_fault_in_the_null_form(monkeypatch, fault, failing):
    right = claims.null_form
    monkeypatch.setattr(claims, "null_form", lambda family: fault(right(family)))
    assert failed("semi", "null-form") == {f"null-form.{name}" for name in failing}


def test_whole_runs_in_a_drawn_gauge_and_a_fault_in_the_sweep(monkeypatch):
    assert not failed(DRAWN["full"][0], "kernel.spectral")
    right = Equations.kernel.fget

    def kernel(equations):
        def sweep(basis, chain, couplings, *rest):
            return right(equations).call_sweep(basis, chain, couplings * (1 + 1e-9), *rest)

        return SimpleNamespace(call_sweep=sweep)

    monkeypatch.setattr(Equations, "kernel", property(kernel))
    assert failed(DRAWN["full"][0], "kernel.spectral")


def test_the_cell_and_a_fault_in_its_quadrature(monkeypatch):
    assert not failed("diagonal", "kernel.cell")
    right = sweep.gauss_basis
    monkeypatch.setattr(sweep, "gauss_basis", lambda n: replace(right(n), weights=right(n).weights + 1e-11))
    assert failed("diagonal", "kernel.cell")
