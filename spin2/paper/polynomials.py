"""The piecewise-polynomial data set, and the appendix that prints it."""

import numpy as np
import sympy as sp

from spin2.arrays import Real
from spin2.codegen.kernel import load_kernel
from spin2.data.sets import data_sets
from spin2.derive.symbols import rhat
from spin2.derive.theorems.printed import appendix as printed
from spin2.paper.data_sets import POLYNOMIALS, polynomial_data
from spin2.paper.items import Comparison, Item, row_of_panels
from spin2.plots.diagram import position_label
from spin2.plots.fields import draw_fields
from spin2.plots.style import COLOURS, legend_above

RHAT = np.linspace(0, 8, 1601)


def profiles() -> Item:
    """Figure 6: the five zeta_j."""
    figure, (axes,) = row_of_panels(1, 4.5)
    for j, piece in enumerate(POLYNOMIALS):
        (data,) = data_sets({"l": 2, **piece, "solver": "exact"}, rhat_max=8)
        axes.plot(RHAT, data(RHAT)[0].real, color=COLOURS[j], label=rf"$\zeta_{j + 1}$")
    axes.set(xlabel=position_label("semi"), xlim=RHAT[[0, -1]])
    legend_above(axes)
    return Item("The five profiles from which the next figure's ψ₀ is made.", figure)


def diagonal_fields(x: Real) -> Real:
    """(5, n): the appendix's data set at these rhat, in the diagonal gauge."""
    return polynomial_data("exact")(x).real * load_kernel("diagonal").geometry(1 - x).from_data


def data_set() -> Item:
    """Figure 7, with the weights A_j as exact fractions."""
    figure, (axes,) = row_of_panels(1, 4.5)
    draw_fields(axes, "semi", RHAT, diagonal_fields(RHAT))
    weights = zip(map(str, printed.WEIGHTS[:4]), polynomial_data("exact").exact_weights, strict=False)
    comparisons = [Comparison(f"A{j}", a, b, a == b) for j, (a, b) in enumerate(weights, 1)]
    return Item("Their sum of compact support, in the diagonal gauge.", figure, comparisons)


def appendix() -> Item:
    """Each printed polynomial is held against our fields at more points than it has coefficients."""
    x = np.arange(1, 7)[:, None] + np.linspace(0.02, 0.98, 13)
    ours = diagonal_fields(x.ravel()).reshape(5, *x.shape)
    comparisons = []
    for k, j in np.ndindex(5, 6):
        values = _values(printed.piece(j + 1, mended=False)[k], x[j])
        mended, allowed = _values(printed.piece(j + 1)[k], x[j]), 1e-11 * np.abs(ours[k]).max()
        agrees, mends = (bool(np.abs(one - ours[k, j]).max() < allowed) for one in (values, mended))
        remark = "the leading minus must stand before a bracket; it then agrees" if mends else ""
        name = f"ψ{'₀₁₂₃₄'[k]} at r̂ = {x[j, 6]:g}"
        comparisons.append(Comparison(name, f"{values[6]:.12g}", f"{ours[k, j, 6]:.12g}", agrees, remark))
    caption = "The 30 printed polynomials, each compared at 13 points. The value in the middle is shown."
    return Item(caption, comparisons=comparisons)


def _values(formula: sp.Expr, x: Real) -> Real:
    return np.array([float(formula.xreplace({rhat: sp.Rational(place)})) for place in x])
