"""The table of docs/peeling.md: `spin2.asymptotics` against the laws, for drawn waves, units and masses."""

import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np
from timing import print_header, print_row

import spin2

sys.path.append(str(Path(__file__).parents[1] / "tests" / "peeling"))
tails = import_module("drawn_tails")

Measured = Iterator[tuple[complex, float, complex]]  # a value, its estimate, and the law's


def _logarithms(random: np.random.Generator, count: int) -> Measured:
    for l in np.resize(range(2, 7), count).tolist():
        strain, C, _ = tails.with_tail(random, 2)
        found = spin2.asymptotics(tails.evolved({"l": l, "strain": strain}))
        yield found.logarithm[0, 0], found.error.logarithm[0, 0], tails.flat_logarithm(l, C)


def _constants(random: np.random.Generator, count: int) -> Measured:
    for _ in range(count):
        strain, C, _ = tails.with_tail(random, 3)
        found = spin2.asymptotics(tails.evolved({"l": 2, "strain": strain}))
        yield found.newman_penrose[0], found.error.newman_penrose[0], tails.newman_penrose(C)


def _holes(random: np.random.Generator, count: int) -> Measured:
    for l in np.resize(range(2, 7), count).tolist():
        strain, integral = tails.packet(random, mass := float(f"{10 ** random.uniform(-3, 3):.3g}"))
        found = spin2.asymptotics(
            tails.evolved({"l": l, "strain": strain}, background="schwarzschild", mass=mass)
        )
        yield found.logarithm[0, 0], found.error.logarithm[0, 0], tails.logarithm_of_a_hole(l, mass, integral)


ROWS = {
    "L on flat space": _logarithms,
    "The Newman-Penrose constant": _constants,
    "L on Schwarzschild": _holes,
}


def main(count: int = 20, seed: int = 1, rows: slice = slice(None)) -> None:
    """With the default tolerance."""
    print_header("Quantity", "Median error", "Largest error", "Largest error over its estimate")
    for title, measure in list(ROWS.items())[rows]:
        value, estimate, law = np.array(list(measure(np.random.default_rng(seed), count))).T
        errors, over = np.abs(value / law - 1), np.abs((value - law) / estimate)
        print_row(title, f"{np.median(errors):.0e}", f"{errors.max():.0e}", f"{over.max():.2g}")
