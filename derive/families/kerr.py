"""A spinning black hole, in Boyer and Lindquist's coordinates and in units of its mass."""

from dataclasses import dataclass

import sympy as sp

from spin2.derive.symbols import r

a = sp.Symbol("a", real=True)  # the spin, between -1 and 1


@dataclass(frozen=True)
class SpinningBackground:
    """The metric Delta (dt - a sin^2 dphi)^2 / Sigma - sin^2 (P dphi - a dt)^2 / Sigma - Sigma (dr^2 / Delta
    + dtheta^2), with P = r^2 + a^2 and Sigma = r^2 + a^2 cos^2. Its principal null directions are those in
    the plane of the first square and dr."""

    name: str
    title: str
    delta: sp.Expr  # of r; its larger zero is the horizon


KERR = SpinningBackground(name="kerr", title="Kerr", delta=r**2 - 2 * r + a**2)
