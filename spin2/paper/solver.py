"""The tests of the paper's solver on past scri: Tables I to IV, and their figures."""

import numpy as np

from spin2.paper.data_sets import RECIPES, convergence_table
from spin2.paper.items import Item, row_of_panels, to_last_digit
from spin2.plots.convergence import draw_error_curves
from spin2.plots.diagram import position_label
from spin2.plots.fields import draw_fields

# For each table and component, the five printed errors and the four printed rates.
PRINTED = {
    (1, 1): ("-17.66 -21.92 -25.09 -29.20 -33.43", "4.26 3.17 4.10 4.23"),
    (1, 4): ("-13.80 -16.67 -18.93 -22.26 -25.32", "2.87 2.26 3.33 3.06"),
    (2, 1): ("-19.40 -23.38 -27.37 -31.38 -35.38", "3.98 3.99 4.01 4.00"),
    (2, 4): ("-19.81 -23.80 -27.79 -31.80 -35.80", "3.98 3.99 3.99 3.99"),
    (3, 1): ("-11.66 -14.51 -17.45 -20.42 -23.40", "2.85 2.94 2.97 2.98"),
    (3, 4): ("-9.21 -11.84 -14.55 -17.28 -20.08", "2.63 2.70 2.73 2.80"),
    (4, 1): ("-20.31 -24.40 -28.37 -32.35 -36.34", "4.09 3.97 3.98 3.99"),
    (4, 4): ("-18.38 -23.06 -27.00 -30.97 -34.95", "4.68 3.93 3.97 3.99"),
}
MISPRINTED = {(2, 4, 2), (2, 4, 3)}  # the table, component and row of such rates
REASON = "it does not follow from the printed errors"
MEAN = "An error is log₂ of the mean absolute error: that fits the entries, and the printed norm does not."
TIMES_100 = "The data are 100 times those printed, a factor that we infer from the entries."
CAPTIONS = {
    1: f"The semi-compactified solver against an exact data set. {MEAN} {TIMES_100}",
    2: f"As Table I, on the nine tenths of the points that are farthest from the cylinder. {TIMES_100}",
    3: f"The fully compactified solver against an exact data set, from r = 0. {MEAN}",
    4: "As Table III, from r = 0.5. The first nine tenths of the points count, so the cut is near r = 0.95: "
    "that fits the printed entries, and the cut at r = 0.9 of the paper's caption does not.",
}


def table(number: int) -> Item:
    """Tables I to IV: log2 of the mean error in psi_1 and psi_4, and the rates between rows."""
    measured, comparisons = convergence_table(number), []
    steps = [run.cfl for run in measured.trials]
    for k, field in ((1, "ψ₁"), (4, "ψ₄")):
        errors, rates = (column.split() for column in PRINTED[number, k])
        ours = measured.log2_errors[:, k]
        for cfl, printed, error in zip(steps, errors, ours, strict=True):
            comparisons.append(to_last_digit(f"{field}, CFL {cfl:g}: error", printed, error))
        for row, (cfl, printed, rate) in enumerate(zip(steps[1:], rates, -np.diff(ours), strict=True)):
            implied = f"{float(errors[row]) - float(errors[row + 1]):.2f}" * ((number, k, row) in MISPRINTED)
            comparisons.append(to_last_digit(f"{field}, CFL {cfl:g}: rate", printed, rate, implied, REASON))
    return Item(CAPTIONS[number], comparisons=comparisons)


FIGURES = {
    1: "The data set with ψ₄ = r̂² (r̂ − 1)⁶, solved from r̂ = 1, and its error.",
    3: "The data set with ψ₄ = sin²(πr), solved from r = 0, and its error.",
    4: "The same from r = 0.5, which needs no implicit step.",
}


def runs_of_table(number: int) -> Item:
    """Figures 8, 9 and 10: the solution and the errors of the runs of Tables I, III and IV."""
    figure, (left, right) = row_of_panels(2, 3.9)
    family, trials = RECIPES[number][0], convergence_table(number).trials
    draw_fields(left, family, trials[0].x, trials[0].psi)
    draw_error_curves(right, {f"{run.cfl:g}": (run.x[1:], run.errors[4, 1:]) for run in trials})
    right.set(xlabel=position_label(family), ylabel=r"error in $\psi_4$")
    right.legend(title="CFL", loc="center left", bbox_to_anchor=(1, 0.5))
    others = ", ".join(f"{run.other_modes * np.abs(run.psi).max():.0e}" for run in trials)
    name = "the largest mode other than (2, 0), as the CFL number falls; the paper says about 10⁻¹²"
    return Item(FIGURES[number], figure, measured=[(name, others)])
