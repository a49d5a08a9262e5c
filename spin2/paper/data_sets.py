"""The data sets of the paper's Section III, and its four tables, computed."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet
from spin2.data.harmonics import harmonic
from spin2.data.sets import data_sets
from spin2.data.solvers.sphere import solve_on_sphere

PLACES = {
    "two": ("1/3", "2/3"),
    "three": ("1/4", "1/2", "3/4"),
    "five": ("1/4", "1/3", "1/2", "2/3", "3/4"),
}
GOALS = {"two": "regular", "three": "vanishing", "five": "compact"}
EXACT_PSI4 = {"semi": "rhat^2*(rhat - 1)^6", "full": "sin(pi*r)^2"}
POLYNOMIAL_PIECES: list[dict[str, Any]] = [
    {"psi0": f"rhat^3*(rhat - {j})^2*(rhat - {j + 2})^2/{scale}", "support": [j, j + 2]}
    for j, scale in enumerate((5, 15, 30, 50, 100), 1)
]


def designed_data(family: str, count: str, shape: str, descending: bool = False) -> DataSet:
    """`count` is "two", "three" or "five", of the shape "delta" or "bump". Their constants are its `weights`.

    The first of two or three has weight 1, and the last of five has weight -1.
    """
    places = PLACES[count][:: -1 if descending else 1]
    pieces: list[dict[str, Any]] = [{shape: x if shape == "delta" else [x, f"{x} + 1/8"]} for x in places]
    if count == "five":
        pieces[-1]["weight"] = -1
    return data_sets({"l": 2, "pieces": pieces, "design": GOALS[count]}, family)[0]


def polynomial_data(solver: str = "chebyshev") -> DataSet:
    """The appendix's data set. Its `exact_weights` are the A_j. The exact solver gives its `closed_form`."""
    pieces = [*POLYNOMIAL_PIECES[:-1], POLYNOMIAL_PIECES[-1] | {"weight": -1}]
    return data_sets({"l": 2, "pieces": pieces, "design": "compact", "solver": solver}, rhat_max=8)[0]


def exact_data(family: str) -> DataSet:
    """The data set against which the tables measure."""
    return data_sets({"l": 2, "psi4": EXACT_PSI4[family], "support": [0, 1]}, family)[0]


@dataclass(frozen=True)
class Trial:
    """One run of the solver on the sphere."""

    x: Real  # (n): rhat or r, in the order of the steps
    psi: Complex  # (5, n): the mode (2, 0)
    errors: Real  # (5, n)
    other_modes: float  # the largest of them, relative to the largest of that mode


@dataclass(frozen=True)
class Table:
    """The runs of one table, a row for each CFL number."""

    cfl: tuple[float, ...]
    log2_errors: (
        Real  # (rows, 5): of the mean absolute error in psi_0 .. psi_4. The paper prints psi_1 and psi_4.
    )
    trials: tuple[Trial, ...]


@cache
def trial(family: str, start: float, cfl: float) -> Trial:
    """The exact data set, solved from `start` with the step cfl * pi / 32."""
    exact = exact_data(family)

    def on_grid(k: int, x: Real, theta: Real) -> Complex:
        return exact(x)[k] * harmonic(2 - k, 2, 0, theta.ravel()).reshape(theta.shape)

    solution = solve_on_sphere(
        lambda x, theta, phi: on_grid(0, x, theta),
        family,
        start,
        cfl=cfl,
        initial=lambda theta, phi: np.array([on_grid(k, np.array(start), theta) for k in range(1, 5)]),
    )
    spectra = solution.spectra()[..., 0]
    psi, others = spectra[..., 2], np.delete(spectra, 2, axis=-1)
    return Trial(solution.x, psi, abs(psi - exact(solution.x)), float(abs(others).max() / abs(psi).max()))


# The family, the start, the largest CFL number, the share of the points that count, and the data's amplitude.
# The paper states neither the amplitude nor the shares: these are the values that give its printed entries.
RECIPES = {
    1: ("semi", 1.0, 0.1, 1.0, 100),
    2: ("semi", 1.0, 0.1, 0.9, 100),
    3: ("full", 0.0, 0.2, 1.0, 1),
    4: ("full", 0.5, 0.2, 0.9, 1),
}


def convergence_table(number: int, rows: int = 5) -> Table:
    """Table I, II, III or IV, in which each row halves the step."""
    family, start, largest, share, amplitude = RECIPES[number]
    cfl = tuple(largest / 2**row for row in range(rows))
    trials = tuple(trial(family, start, value) for value in cfl)
    means = [amplitude * run.errors[:, : int(share * len(run.x))].mean(axis=1) for run in trials]
    with np.errstate(divide="ignore"):
        return Table(cfl, np.log2(means), trials)
