"""The data sets made of delta peaks and of bumps, and their constants."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from spin2.derive.theorems.printed import data as printed
from spin2.paper.data_sets import PLACES, designed_data, trial
from spin2.paper.items import Comparison, Item, row_of_panels, to_last_digit
from spin2.plots.fields import draw_fields

GOALS = "regular at the cylinder (two), zero there (three), and of compact support (five)"


def _weight(name: str, weight: complex, formula: sp.Expr) -> Comparison:
    value = f"{formula}" if formula.is_Rational else f"{formula} = {float(formula):.15g}"
    return Comparison(name, value, f"{weight.real:.15g}", abs(weight - float(formula)) < 1e-14 * abs(weight))


def _deltas(family: str, formulas: Sequence[Sequence[sp.Expr | int]], remark: str = "") -> Item:
    figure, panels = row_of_panels(3)
    comparisons, x = [], np.linspace(0, 1, 2001)
    for axes, count, weights in zip(panels, PLACES, formulas, strict=True):
        data = designed_data(family, count, "delta", descending=family == "semi" and count != "five")
        draw_fields(axes, family, x, data(x), data.peaks)
        for place, (_, weight), formula in zip(PLACES[count], sorted(data.peaks), weights, strict=True):
            comparisons.append(_weight(f"{count} peaks: weight at {place}", weight, sp.S(formula)))
    caption = f"Delta peaks in ψ₀, drawn as arrows, weighted for data that are {GOALS}. {remark}"
    return Item(caption, figure, comparisons)


def semi_deltas() -> Item:
    """Figure 4, with the weights against the printed formulas."""
    *first, last = printed.FIVE
    five = [(a / last) ** 3 * sp.prod((b - last) / (b - a) for b in first if b != a) for a in first]
    return _deltas("semi", [(-1, 1), (sp.Rational(1, 3), sp.Rational(-4, 3), 1), (*five, -1)])


def full_deltas() -> Item:
    """Figure 5, with the weights against the printed formulas."""
    remark = "The peaks stand as in the paper's text. Its captions have two and three in the reverse order."
    return _deltas("full", list(printed.FULL_DELTAS.values()), remark)


def _bumps(family: str, l: int, caption: str, comparisons: list[Comparison]) -> Item:
    figure, panels = row_of_panels(3)
    for axes, count in zip(panels, PLACES, strict=True):
        data = designed_data(family, count, "bump", (family, count) == ("semi", "three"))
        _, x, psi, *_ = trial(data, start=1.0 if family == "semi" else 0.0, l=l)
        draw_fields(axes, family, x, psi)
    steps = Comparison("radial steps, M", "204", f"{len(x) - 1}", len(x) - 1 == 204)
    five = zip(PLACES["five"], designed_data(family, "five", "bump").weights, strict=True)
    measured = [(f"five bumps: weight at {place}", f"{weight.real:.15g}") for place, weight in five]
    caption = f"Bumps in ψ₀, weighted for data that are {GOALS}, solved on the sphere for l = {l}. {caption}"
    return Item(caption, figure, [*comparisons, steps], measured)


def semi_bumps() -> Item:
    """Figure 11, with the weight A for either order of three bumps."""
    rising, falling = (-designed_data("semi", "three", "bump", way).weights[1].real for way in (False, True))
    misprint = printed.SEMI_THREE_BUMPS_RISING, "the printed A belongs to the reverse order"
    comparisons = [
        to_last_digit("three bumps at 1/4, 1/2, 3/4: A", printed.SEMI_THREE_BUMPS, rising, *misprint),
        to_last_digit("three bumps at 3/4, 1/2, 1/4: A", printed.SEMI_THREE_BUMPS, falling),
    ]
    return _bumps("semi", 2, "The three bumps stand in the order that fits the printed A.", comparisons)


def full_bumps() -> Item:
    """Figure 12, with the weights of two and three bumps."""
    two, three = (np.abs(designed_data("full", count, "bump").weights) for count in ("two", "three"))
    comparisons = [to_last_digit("two bumps: A", printed.FULL_TWO_BUMPS, two[1])]
    rows = zip("AB", printed.FULL_THREE_BUMPS, printed.FULL_THREE_BUMPS_MENDED, three[1:], strict=True)
    for name, digits, mended, ours in rows:
        misprint = mended, "only ten printed digits are right"
        comparisons.append(to_last_digit(f"three bumps: {name}", digits, ours, *misprint))
    return _bumps("full", 3, "That is the paper's l; the weights do not depend on it.", comparisons)
