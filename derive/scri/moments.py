"""The transport equations on past scri, solved by integrating factors in the gauge of the data.

With F_k = mu_k psi_k they become dF_k = a_{k-1} F_{k-1} dV, for one function V(r). So each F_k is a single
integral of psi_0, and 2 s moments of psi_0 decide what becomes of the fields at the cylinder.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.families.family import Chart, Family, reference_chart
from spin2.derive.fields import GRAVITATIONAL, FieldRecord
from spin2.derive.scri.transport import Transport, on_scri, past_transport
from spin2.derive.symbols import ladder, r, rhat
from spin2.derive.system.bianchi import field_system


@dataclass(frozen=True)
class Quadrature:
    """Expressions in r. None of them depends on l."""

    factors: tuple[sp.Expr, ...]  # mu_0 .. mu_2s
    potential: sp.Expr  # V
    weights: tuple[sp.Expr, ...]  # the j-th moment is the integral of weights[j - 1] psi_0 over scri
    rate: sp.Expr  # dV/dr


def data_chart(family: Family) -> Chart:
    """The chart in which the family's data are given, which may be one of another family."""
    return reference_chart(family.data)


def _tidy(expression: sp.Expr) -> sp.Expr:
    """A product of powers of 1 - r, or of sin(pi r/2), cos(pi r/2) and cos(pi r)."""
    half = sp.pi * r / 2
    plain = expression.replace(sp.tan, lambda x: sp.sin(x) / sp.cos(x))
    plain = plain.replace(sp.cot, lambda x: sp.cos(x) / sp.sin(x))
    plain = sp.factor(plain).replace(lambda part: part.is_Add and part.has(sp.sin, sp.cos), sp.trigsimp)
    halved = sp.factor(plain.subs(sp.sin(2 * half), 2 * sp.sin(half) * sp.cos(half)))
    halved = halved.subs(sp.sin(half + sp.pi / 4) * sp.cos(half + sp.pi / 4), sp.cos(2 * half) / 2)
    return halved.subs(r - 1, -rhat).subs(rhat, 1 - r)


def _without_constant(product: sp.Expr) -> sp.Expr:
    return product.subs(1 - r, rhat).as_independent(r, rhat, as_Add=False)[1].subs(rhat, 1 - r)


def integrating_factor(diagonal: sp.Expr) -> sp.Expr:
    """mu with mu'/mu = -diagonal, where diagonal is a sum of logarithmic derivatives."""
    logarithm = sp.Add(*(sp.integrate(-term, r) for term in sp.Add.make_args(sp.expand(sp.factor(diagonal)))))
    return _without_constant(_tidy(sp.exp(sp.expand(logarithm))))


def solve_transport(transport: Mapping[int, Transport]) -> Quadrature:
    """The quadrature of equations that are already on scri, in a definite gauge."""
    size = len(transport) + 1
    factors = {k: integrating_factor(equation.diagonal) for k, equation in transport.items()}
    drive = {k: _tidy(equation.source / ladder(size)[k - 1]) for k, equation in transport.items()}
    rate = _tidy(drive[2] * factors[2] / factors[1])
    for k in range(3, size):  # the constants of integration are free, and are spent on making V one function
        scale = _tidy(rate * factors[k - 1] / (drive[k] * factors[k]))
        if scale.free_symbols:
            raise ArithmeticError(f"the transport equation of psi_{k} does not share the potential of psi_2")
        factors[k] *= scale
    factors[0] = _tidy(drive[1] * factors[1] / rate)
    potential = _tidy(sp.integrate(sp.trigsimp(rate), r))
    # V' is a polynomial in V of degree 2, so these span the powers that F_1 .. F_2s need.
    powers = (potential ** (j % 2) * rate ** (j // 2) for j in range(size - 1))
    weights = tuple(_without_constant(_tidy(factors[0] * rate * power)) for power in powers)
    return Quadrature(tuple(factors[k] for k in range(size)), potential, weights, rate)


@cache
def data_transport(family: Family, field: FieldRecord = GRAVITATIONAL) -> dict[int, Transport]:
    """The transport equations on past scri, in the gauge of the data."""
    chart = data_chart(family)
    family = chart.family
    return {
        k: Transport(
            *(chart.specialise(on_scri(family, part, -1)) for part in (equation.diagonal, equation.source))
        )
        for k, equation in past_transport(field_system(family, field).components).items()
    }


@cache
def quadrature(family: Family | str, field: FieldRecord = GRAVITATIONAL) -> Quadrature:
    """The integrating factors, potential and weights of a family, in the gauge of its data."""
    return solve_transport(data_transport(family_named(family) if isinstance(family, str) else family, field))
