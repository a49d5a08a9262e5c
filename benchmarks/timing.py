"""Contenders take turns, and each one's best round counts."""

import time
from collections.abc import Callable, Mapping


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def interleaved(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    table = [[seconds(work) for work in contenders.values()] for _ in range(rounds)]
    return dict(zip(contenders, map(min, zip(*table, strict=True)), strict=True))


def require(error: float, allowed: float, name: str) -> None:
    if not error <= allowed:
        raise SystemExit(f"{name} is wrong by {error:.1e}, where {allowed:.0e} is allowed; it was not timed")
