"""Contenders take turns, and each one's best round counts."""

import time
from collections.abc import Callable, Mapping

_TURN = 0.05  # seconds


def seconds(work: Callable[[], object]) -> float:
    """By the wall's clock, so that threads and other processes count as they do for a user."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _turn(work: Callable[[], object]) -> float:
    """Short work is repeated, or it would be timed on the caches that the contender before it left."""
    times = [seconds(work)]
    while sum(times) < _TURN:
        times.append(seconds(work))
    return min(times)


def interleaved(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The least seconds of each."""
    table = [[_turn(work) for work in contenders.values()] for _ in range(rounds)]
    return dict(zip(contenders, map(min, zip(*table, strict=True)), strict=True))


def require(error: float, allowed: float, name: str) -> None:
    """Stop the benchmark if a contender's answer is wrong."""
    if not error <= allowed:
        raise SystemExit(f"{name} is wrong by {error:.1e}, where {allowed:.0e} is allowed; it was not timed")
