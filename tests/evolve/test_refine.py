"""The loop that all methods refine by, on an engine whose errors are given."""

from types import SimpleNamespace

import numpy as np
import pytest

from spin2.evolve.refine import refine


def refined(misses):
    """The number of the attempt that is kept, and how many were made."""
    made = []

    def attempt(number, earlier):
        assert earlier is (made[-1] if made else None)
        made.append(SimpleNamespace(number=number, misses=np.array(misses[number])))
        return made[-1]

    def finer(tried):
        return tried.number + 1 if tried.number + 1 < len(misses) else None

    return refine(SimpleNamespace(first=lambda: 0, attempt=attempt, finer=finer)).number, len(made)


@pytest.mark.parametrize(
    ("misses", "kept", "made"),
    [
        ([np.inf, 1e3, 0.5, 0.1], 2, 3),
        ([1e6, 1e4], 1, 2),
        ([1e3, 2e3, 30, 0.5], 3, 4),
        ([1e3, 1e7, np.nan, 0.1], 0, 3),
        ([[1e6, 1e4], [1.1e6, 1], [1.3e6, 1], [1.2e6, 1], [1, 1]], 1, 4),
        ([[1e3, 9, 9, 9, 9], [1e6, 1, 1, 1, 1]], 0, 2),
    ],
)
def test_it_keeps_the_best_and_gives_up_when_two_attempts_gain_little(misses, kept, made):
    assert refined(misses) == (kept, made)


@pytest.mark.parametrize("seed", range(20))
def test_going_on_never_gives_a_worse_answer(seed):
    misses = 10 ** np.cumsum(np.append(8, np.random.default_rng(seed).uniform(-2, 1, 12)))
    kept, made = refined(misses)
    assert misses[kept] == misses[:made].min()
