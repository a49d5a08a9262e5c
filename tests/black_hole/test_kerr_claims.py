"""Each claim on the spinning hole fails for a fault in what it examines. tests/verification has them pass."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from kerr_reference import gain, harmonic, spheroidal, starobinsky

import spin2
from spin2.derive.families.kerr import KERR, a
from spin2.derive.symbols import r
from spin2.derive.system import kerr, teukolsky
from spin2.derive.theorems.families import kerr as claims
from spin2.field import field_of
from spin2.kerr import physical
from spin2.kerr import teukolsky as matrices
from spin2.verification.compiled import kerr as compiled


def failed_steps(name):
    (outcome,) = spin2.verify("kerr", name).outcomes
    assert outcome.result == "failed", str(outcome)
    return {finding.label for finding in outcome.findings if finding.level == outcome.level}


def test_a_charge_is_no_vacuum(monkeypatch):
    monkeypatch.setattr(claims, "KERR", charged := replace(KERR, delta=KERR.delta + sp.Rational(1, 4)))
    assert {"the Ricci tensor", "Psi_2", "the Ricci identities"} <= failed_steps("kerr.vacuum")
    with pytest.raises(ArithmeticError, match="do not close"):
        teukolsky.closed(kerr.spacetime_of(charged), 2)


@pytest.mark.parametrize(
    ("name", "s", "function", "fault", "steps"),
    [
        ("teukolsky", 1, "pair", lambda x: replace(x, A2=-x.A2), {"the pair, s = 1"}),
        ("teukolsky", 0, "closed", lambda x: x | {min(x): x[min(x)] + a}, {"the closed equation, s = 0"}),
        ("no-spin", 2, "pair", lambda x: replace(x, w=2 * x.w), {"the equation along u"}),
        ("data", 2, "incoming", lambda x: replace(x, mirror=-x.mirror), {"the factors, s = 2"}),
        ("data", 1, "pair", lambda x: replace(x, A1=x.A1 / 2), {"the spheroidal harmonics, s = 1"}),
        ("flux", 1, "absorbed", lambda x: 2 * x, {"the horizon, s = 1"}),
        ("flux", 1, "first_component", lambda x: [0, *x[1:]], {"psi_0, s = 1"}),
        ("flux", 1, "chain", lambda x: x | {1: [0, x[1][1]]}, {"W_2, s = 1"}),
        ("faces", 0, "in_cells", lambda x: [2 * x[0], *x[1:]], {"the cells, s = 0"}),
    ],
)
def test_a_planted_fault(monkeypatch, name, s, function, fault, steps):
    right = getattr(claims, function)
    monkeypatch.setattr(claims, "SPINS", (s,))
    monkeypatch.setattr(claims, function, lambda *arguments: fault(right(*arguments)))
    assert failed_steps(f"kerr.{name}") == steps


def test_too_small_a_tilt(monkeypatch):
    monkeypatch.setattr(claims, "SPINS", ())
    monkeypatch.setattr(kerr, "TILT", sp.S.One)
    assert failed_steps("kerr.faces") == {"the margin"}


def test_a_kernel_that_is_not_the_derivation(monkeypatch):
    right = compiled.in_cells
    monkeypatch.setattr(compiled, "SPINS", (0,))
    monkeypatch.setattr(compiled, "in_cells", lambda *x: [c * (1 + 1 / (10**9 * r)) for c in right(*x)])
    assert [step[:5] for step in failed_steps("kernel.kerr")] == ["s = 0"]


@pytest.mark.parametrize("seed", range(4))
def test_the_matrices_have_the_spheroidal_harmonics_and_starobinskys_constant(seed):
    draw, field = np.random.default_rng(seed), field_of(("gravitational", "maxwell")[seed % 2])
    s, spin, w, m = field.spin, draw.uniform(-1, 1), draw.uniform(0.1, 1), int(draw.integers(-3, 4))
    record, d_t = matrices(field, spin, m, max(s, abs(m)) + np.arange(16)), -1j * w
    (lam,), (going,) = spheroidal(-s, m, [spin * w], 16)
    sphere = np.diag(record.barrier) + record.A1 * d_t + record.A2 * d_t**2
    assert sphere @ going[:, :3] == pytest.approx(lam[:3] * going[:, :3], abs=1e-10)
    coming = np.outer(record.reflection, record.reflection[:3]) * going[:, :3]
    data = sum(matrix * d_t**n for n, matrix in record.data.items()) @ coming
    constant = (-1) ** s * 2 * d_t ** (1 - s) / 4**s * starobinsky(spin, s, m, w, lam[:3])
    assert data == pytest.approx(constant * going[:, :3], abs=1e-9)


def test_the_last_component_is_projected_on_the_sphere():
    (x, weights), degrees = np.polynomial.legendre.leggauss(60), range(2, 7)
    table, outer = np.array([harmonic(-2, l, 0, x) for l in degrees]), 1 + np.sqrt(1 - 0.99**2)
    weight = -(((outer + 0.01) ** 2 + 0.99**2) ** 1.5) / (outer + 0.01 - 0.99j * x) ** 4
    (last,) = physical(field_of(), 0.99, 0, np.array(degrees), np.array([0.01]))[1]
    assert last == pytest.approx((table * weights * weight) @ table.T, abs=1e-13)


def test_the_reference_has_the_gains_that_pybhpt_finds():
    assert gain(0.99, 2, 2, 2, 0.834) == pytest.approx(0.555221138298, abs=1e-11)
    assert gain(0.9, 2, 2, -2, 0.3) == pytest.approx(-0.477949485515, abs=1e-11)


def test_the_printed_pair_is_the_derived_one():
    text = spin2.format_equations("kerr")
    assert "+ [(2 - w - l*(l + 1))/g] Y" in text and "Psi_2 = -1/(r - I*a*cos(theta))^3" in text
