"""One derivation serves every spin."""

import numpy as np
import pytest
import sympy as sp

from spin2.codegen.kernel import load_kernel
from spin2.derive.families.semi import SEMI
from spin2.derive.symbols import r, t, unknowns
from spin2.derive.system.bianchi import bianchi_components, split
from spin2.derive.system.geometry import null_tetrad, spin_coefficients
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.theorems.printed.formulas import DIAGONAL
from spin2.domain import domain_of
from spin2.field import field_of


def lowest_mode(s):
    """The paper's solution, for l = s, in the diagonal gauge."""
    x, time, last = 1 - r, DIAGONAL.kappa * t, int(2 * s)
    scale = DIAGONAL.kappa ** (1 + s) / x ** (1 + 2 * s)
    return [
        (-1) ** k * sp.sqrt(sp.binomial(last, k)) * scale * (x - time) ** k * (x + time) ** (last - k)
        for k in range(last + 1)
    ]


@pytest.mark.parametrize("s", [sp.Rational(n, 2) for n in (1, 2, 3, 6)], ids=str)
def test_a_closed_form_solves_the_equations_of_any_spin(s):
    tetrad, event = null_tetrad(SEMI), {t: sp.Rational(2, 7), r: sp.Rational(3, 11)}
    system = split(bianchi_components(tetrad, spin_coefficients(tetrad), s))
    fields = dict(zip(unknowns(2 * s + 1), lowest_mode(s), strict=True))
    assert (len(system.evolution), len(system.constraints)) == (2 * s + 1, 2 * s - 1)
    for equation in system.evolution + system.constraints:
        left = DIAGONAL.specialise(equation).xreplace(fields).doit().xreplace(event)
        right, wrong = (abs(left.xreplace(ladder_values(l, s)).evalf(30)) for l in (s, s + 1))
        assert right < 1e-20 < 1e-3 < wrong


def test_the_kernel_of_spin_1_gives_the_rates_of_that_closed_form():
    kernel, fields = load_kernel("diagonal", field_of("maxwell")), sp.Matrix(lowest_mode(sp.S.One))
    time, radius = np.random.default_rng(0).uniform(-0.9, 0.9, (2, 20))
    psi, slopes, rates = (
        sp.lambdify((t, r), x)(time, radius)[:, 0] for x in (fields, fields.diff(r), fields.diff(t))
    )
    np.testing.assert_allclose(kernel.rhs(1, time, radius, psi, slopes), rates, atol=1e-13)
    np.testing.assert_allclose(
        kernel.constraints(1, time, radius, psi, slopes), np.zeros((1, 20)), atol=1e-13
    )


@pytest.mark.parametrize("side", [-1, 1])
def test_on_scri_the_electric_field_is_minus_the_rate_of_the_potential(side):
    domain, radius, step = domain_of("semi", field_of("maxwell")), np.array([-1.3, 0.2, 0.6]), 1e-6
    kernel = load_kernel(domain.data, domain.field)

    def radiation(x):
        """Of the fields that go as rhat^2 and solve the transport equation."""
        diagonal, source = (part[::-side][0] for part in kernel.transport(1, x, side))
        fields = (1 - x) ** 2 * np.array([1 + 0 * x, source / (-2 / (1 - x) - diagonal)])
        return domain.radiation_factors(x, 1, side) * fields

    before, after = radius - step, radius + step
    lapse = domain.physical_time(after, side) - domain.physical_time(before, side)
    rate = (radiation(after) - radiation(before))[1] / lapse
    np.testing.assert_allclose(np.array(radiation(radius)[0], float), np.array(-rate, float), rtol=1e-8)
