"""A Schwarzschild black hole: a background with no gauge to choose, whose waves start on past scri."""

from dataclasses import dataclass

import sympy as sp

from spin2.derive.symbols import r

M = sp.Symbol("M", positive=True)


@dataclass(frozen=True)
class StaticBackground:
    """The metric F dt^2 - dr^2/F - r^2 dOmega^2 outside a horizon, with u, v = t -+ r* and dr*/dr = 1/F."""

    name: str
    title: str
    redshift: sp.Expr  # F(r), with a simple zero on the horizon


SCHWARZSCHILD = StaticBackground(name="schwarzschild", title="Schwarzschild", redshift=1 - 2 * M / r)
