"""The data sets of the paper's Section III, and its four tables, computed."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet
from spin2.data.harmonics import harmonic
from spin2.data.sets import data_sets
from spin2.data.solvers.sphere import solve_on_sphere

PLACES = {"two": ["1/3", "2/3"], "three": ["1/4", "1/2", "3/4"], "five": ["1/4", "1/3", "1/2", "2/3", "3/4"]}
GOALS = {"two": "regular", "three": "vanishing", "five": "compact"}
EXACT_PSI4 = {"semi": "rhat^2*(rhat - 1)^6", "full": "sin(pi*r)^2"}
POLYNOMIALS: list[dict[str, Any]] = [
    {"psi0": f"rhat^3*(rhat - {j})^2*(rhat - {j + 2})^2/{scale}", "support": [j, j + 2]}
    for j, scale in enumerate((5, 15, 30, 50, 100), 1)
]


def designed(pieces: list[dict[str, Any]], goal: str) -> dict[str, Any]:
    """The keys of a mode. The first piece has weight 1, but for compact support the last has weight -1."""
    last = pieces[-1] | ({"weight": -1} if goal == "compact" else {})
    return {"l": 2, "pieces": [*pieces[:-1], last], "design": goal}


def peaks_of(count: str, shape: str, descending: bool = False) -> dict[str, Any]:
    """The keys of "two", "three" or "five" peaks, of the shape "delta" or "bump"."""
    places = PLACES[count][:: -1 if descending else 1]
    return designed([{shape: x if shape == "delta" else [x, f"{x} + 1/8"]} for x in places], GOALS[count])


def designed_data(family: str, count: str, shape: str, descending: bool = False) -> DataSet:
    """Those peaks as a data set. The paper's constants are its `weights`."""
    return data_sets(peaks_of(count, shape, descending), family)[0]


def polynomial_data(solver: str = "chebyshev") -> DataSet:
    """The appendix's data set. Its `exact_weights` are the A_j. The exact solver reports its fields."""
    return data_sets(designed(POLYNOMIALS, "compact") | {"solver": solver}, rhat_max=8)[0]


class Trial(NamedTuple):
    """One run of the solver on the sphere."""

    cfl: float  # the step is cfl * pi / 32
    x: Real  # (n): rhat or r, in the order of the steps
    psi: Complex  # (5, n): the mode (l, 0)
    errors: Real  # (5, n)
    other_modes: float  # the largest of them, relative to the largest of that mode


def trial(data: DataSet, start: float, cfl: float = 0.05, l: int = 2) -> Trial:
    """The paper's solver for the data's psi_0 in the mode (l, 0), from the data's own fields at `start`."""

    def on_grid(k: int, x: Real, theta: Real) -> Complex:
        return data(x)[k] * harmonic(2 - k, l, 0, theta.ravel()).reshape(theta.shape)

    def first(theta: Real, phi: Real) -> Complex:
        return np.array([on_grid(k, np.array(start), theta) for k in range(1, 5)])

    run = solve_on_sphere(lambda x, th, _: on_grid(0, x, th), data.domain.name, start, cfl=cfl, initial=first)
    spectra = run.spectra()[..., 0]
    psi, others = spectra[..., l], np.delete(spectra, l, axis=-1)
    return Trial(cfl, run.x, psi, abs(psi - data(run.x)), float(abs(others).max() / abs(psi).max()))


class Table(NamedTuple):
    """The runs of one table, each with half the step of the last."""

    trials: tuple[Trial, ...]
    log2_errors: Real  # (runs, 5): of the mean absolute errors. The paper prints those of psi_1 and psi_4.


# The family, the start, the largest CFL number, the share of the points that count, and the data's amplitude.
# The paper states neither the amplitude nor the shares: these are the values that give its printed entries.
RECIPES = {
    1: ("semi", 1.0, 0.1, 1.0, 100),
    2: ("semi", 1.0, 0.1, 0.9, 100),
    3: ("full", 0.0, 0.2, 1.0, 1),
    4: ("full", 0.5, 0.2, 0.9, 1),
}


@cache
def _trials(family: str, start: float, largest: float) -> tuple[Trial, ...]:
    (exact,) = data_sets({"l": 2, "psi4": EXACT_PSI4[family], "support": [0, 1]}, family)
    return tuple(trial(exact, start, largest / 2**row) for row in range(5))


def convergence_table(number: int) -> Table:
    """Table I, II, III or IV."""
    trials, (share, amplitude) = _trials(*RECIPES[number][:3]), RECIPES[number][3:]
    means = [amplitude * run.errors[:, : int(share * len(run.x))].mean(axis=1) for run in trials]
    with np.errstate(divide="ignore"):
        return Table(trials, np.log2(means))
