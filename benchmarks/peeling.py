"""The table of docs/peeling.md: `spin2.asymptotics` against the laws, for drawn waves, units and masses."""

import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np
from timing import print_header, print_row

import spin2
from spin2.arrays import Real

sys.path.append(str(Path(__file__).parents[1] / "tests" / "peeling"))
tails = import_module("drawn_tails")

Measured = Iterator[tuple[complex, float, complex]]  # a value, its estimate, and the law's


def _degrees(count: int) -> list[int]:
    return [2 + i % 5 for i in range(count)]


def _mass(random: np.random.Generator) -> float:
    return float(f"{10 ** random.uniform(-3, 3):.3g}")


def _logarithms(random: np.random.Generator, count: int) -> Measured:
    for l in _degrees(count):
        strain, C, _ = tails.with_tail(random, 2)
        found = spin2.asymptotics(tails.evolved({"l": l, "strain": strain}))
        yield found.logarithm[0, 0], found.error.logarithm[0, 0], tails.flat_logarithm(l, C)


def _constants(random: np.random.Generator, count: int) -> Measured:
    for _ in range(count):
        strain, C, _ = tails.with_tail(random, 3)
        found = spin2.asymptotics(tails.evolved({"l": 2, "strain": strain}))
        yield found.newman_penrose[0], found.error.newman_penrose[0], tails.newman_penrose(C)


def _holes(random: np.random.Generator, count: int) -> Measured:
    for l in _degrees(count):
        strain, integral = tails.packet(random, mass := _mass(random))
        found = spin2.asymptotics(
            tails.evolved({"l": l, "strain": strain}, background="schwarzschild", mass=mass)
        )
        yield found.logarithm[0, 0], found.error.logarithm[0, 0], tails.logarithm_of_a_hole(l, mass, integral)


ROWS = {
    "L on flat space": _logarithms,
    "The Newman-Penrose constant": _constants,
    "L on Schwarzschild": _holes,
}


def _rough_solutions(random: np.random.Generator, count: int) -> None:
    cases = [(l, *tails.rough_potentials(random, l, i % 2)) for i, l in enumerate(_degrees(count))]
    errors, estimates = np.array([tails.errors_on_scri(*case) for case in cases]).swapaxes(0, 1)
    _print("ψ₀ to ψ₄ on future scri", errors.max(axis=1), errors / estimates)


def _false_alarms(random: np.random.Generator, count: int) -> None:
    """For all fields, on flat space and on holes, at any tolerance."""
    verdicts = []
    for i, l in enumerate(_degrees(count)):
        field, mass = ("gravitational", "maxwell", "scalar")[i % 3], i % 2 * _mass(random)
        keys = {"field": field, "tolerance": 10.0 ** -random.integers(3, 11)}
        hole = {"background": "schwarzschild", "mass": mass} if mass else {}
        found = spin2.asymptotics(tails.evolved(tails.that_peels(random, field, l, mass), **keys, **hole))
        verdicts.append((not found.peels[0], not found.decided[0]))
    wrong, undecided = np.sum(verdicts, axis=0)
    print(f"\nOf {count} waves that peel, {wrong} were said not to, and {undecided} could not be told.")


def _print(title: str, errors: Real, over_estimates: Real) -> None:
    print_row(title, np.median(errors), errors.max(), f"{over_estimates.max():.2g}")


def main(count: int = 20, seed: int = 1) -> None:
    """With the default tolerance, but 1e-9 for the exact solutions."""
    print_header("Quantity", "Median error", "Largest error", "Largest error over its estimate")
    for title, measure in ROWS.items():
        value, estimate, law = np.array(list(measure(np.random.default_rng(seed), count))).T
        _print(title, np.abs(value / law - 1), np.abs((value - law) / estimate))
    _rough_solutions(np.random.default_rng(seed), count)
    _false_alarms(np.random.default_rng(seed), 3 * count)
