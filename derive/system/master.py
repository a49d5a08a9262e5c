"""From the closed pair to a wave equation for each parity, d_u d_v Q = U Q, whose Q is the strain on scri.

Rounding errors grow like u^2 in the pair, and stay small in these equations, so these are evolved.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from spin2.derive.families.schwarzschild import StaticBackground
from spin2.derive.symbols import psi, r, t
from spin2.derive.system.geometry import cancelled
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.perturbation import (
    Pair,
    Spacetime,
    close,
    lambda_,
    linear_bianchi,
    linear_ricci,
    linearise,
    nu,
    sigma,
    sigma_bar,
    spacetime_of,
)

PARITIES = {"even": 1, "odd": -1}  # hbar / h, where hbar_lm = (-1)^m conj(h_l,-m)
z = sp.Symbol("z")  # d/dt, which commutes with all else: every field below goes as exp(z t)


@dataclass(frozen=True)
class Master:
    """Q = d_v X + shift X obeys d_u Q = U X + constant Y, and d_u d_v Q = U Q."""

    shift: sp.Expr
    constant: sp.Expr
    U: sp.Expr


def masters(spacetime: Spacetime, pair: Pair) -> list[Master]:
    """Every Q = d_v X + p(r) X that obeys an equation with no first derivatives.

    The pair gives d_u Q = (A B + d_u p) X + (d_v B + p B) Y. No Y is left in d_v of this if its factor is a
    constant, and what remains is a multiple of Q for two values of that constant.
    """
    constant = sp.Dummy()
    shift = cancelled((constant - spacetime.d_v(pair.B)) / pair.B)
    U = cancelled(pair.A * pair.B + spacetime.d_u(shift))
    remainder = sp.numer(cancelled(spacetime.d_v(U) + constant * pair.A - shift * U))
    roots = sp.solve(sp.gcd_list(sp.Poly(remainder, r).coeffs()), constant)
    return [Master(*(sp.factor(x.subs(constant, root)) for x in (shift, constant, U))) for root in roots]


def _far(expression: sp.Expr) -> sp.Expr:
    return sp.factor(cancelled(expression.subs(r, 1 / r)).subs(r, 0))


def incoming(spacetime: Spacetime, pair: Pair, parity: int) -> sp.Expr:
    """X / h on past scri, for an ingoing strain h of one parity, defined by r Psi_0 = -d_v d_v h.

    The equations along l, to leading order in 1/r, give in turn Psi_1, Psi_2, Psi_3, sigma and lambda.
    """

    def ingoing(amplitude: sp.Expr, power: int) -> sp.Expr:
        return amplitude * phase / r**power

    def leading(expression: sp.Expr, power: int) -> sp.Expr:
        plain = expression.subs(fields).doit().subs(phase.diff(t), z * phase)
        return _far(plain.subs(phase.diff(r), z * phase / spacetime.redshift) * r**power / phase)

    phase, amplitude = sp.Function("exp_zv")(t, r), sp.Dummy()
    fields = {psi[0]: ingoing(-(z**2), 1)}
    bianchi = linear_bianchi(spacetime).along_l
    chain = [(psi[k], k + 1, bianchi[k].xreplace({lambda_: 0, nu: 0})) for k in (1, 2, 3)]
    chain += [(sigma, 1, linear_ricci(spacetime, ("l", "m"), (0, 1), 0))]
    chain += [(lambda_, 2, linear_ricci(spacetime, ("l", "mbar"), (1, 0), 4).subs(sigma_bar, parity * sigma))]
    for field, power, equation in chain:
        fields[field] = ingoing(amplitude, power)
        fields[field] = ingoing(sp.solve(leading(equation, power), amplitude)[0], power)
    return sp.expand(leading(pair.X, 0).xreplace(ladder_values()))


def outgoing(pair: Pair, master: Master) -> sp.Expr:
    """Q / h on future scri, for the outgoing strain h, defined by Y = r Psi_4 = -d_u d_u h.

    There d_u d_u Q = U B Y + constant d_u Y, as d_u U falls off faster than X grows.
    """
    return sp.expand(-_far(master.U * pair.B) - master.constant * z)


def by_parity(spacetime: Spacetime, pair: Pair) -> dict[str, Master]:
    """For each parity, the Q that is the same polynomial in d/dt of the strain on past and on future scri.

    The polynomial cancels: the solution that starts as the ingoing strain ends as the outgoing one.
    """
    candidates, chosen = masters(spacetime, pair), {}
    for name, parity in PARITIES.items():
        ingoing = z * incoming(spacetime, pair, parity)
        matches = [master for master in candidates if sp.expand(outgoing(pair, master) - ingoing) == 0]
        if len(matches) != 1:
            raise ArithmeticError(f"{len(matches)} master equations carry the strain of {name} parity")
        chosen[name] = matches[0]
    return chosen


def lag(pair: Pair, chosen: dict[str, Master]) -> sp.Expr:
    """On future scri (1 + lag d_u) Q_even = (1 - lag d_u) Q_odd, for the same data on past scri.

    There each Q is d_v X, so both belong to one solution of the pair.
    """
    ratio = outgoing(pair, chosen["even"]) / outgoing(pair, chosen["odd"])
    if (time := sp.factor((1 - ratio) / (1 + ratio) / z)).has(z):
        raise ArithmeticError(f"the parities differ on future scri by {ratio}")
    return time


@dataclass(frozen=True)
class Perturbations:
    """The whole derivation for one background."""

    spacetime: Spacetime
    pair: Pair
    masters: dict[str, Master]  # by parity
    tortoise: sp.Expr  # r*, which is r + 2M ln(r/2M - 1) for Schwarzschild
    horizon: sp.Expr  # its radius


@cache
def perturbations_of(background: StaticBackground) -> Perturbations:
    """Metric, tetrad, spin coefficients, linearised identities, closed pair, master equations."""
    spacetime = spacetime_of(background)
    pair = close(spacetime, linearise(spacetime))
    (horizon,) = sp.solve(spacetime.redshift, r)
    tortoise = sp.integrate(1 / spacetime.redshift, r).replace(
        sp.log, lambda x: sp.log(sp.expand(x / horizon))
    )
    return Perturbations(spacetime, pair, by_parity(spacetime, pair), tortoise, horizon)
