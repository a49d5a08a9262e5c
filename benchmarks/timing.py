"""Contenders take turns, and each one's best round counts."""

import time
from collections.abc import Callable, Hashable, Mapping
from typing import TypeVar

Clock = Callable[[], float]
Name = TypeVar("Name", bound=Hashable)
_TURN = 0.05  # seconds


def seconds(work: Callable[[], object], clock: Clock = time.process_time) -> float:
    """Of CPU time; work in several threads or processes needs the clock `time.perf_counter`."""
    start = clock()
    work()
    return clock() - start


def _turn(work: Callable[[], object], clock: Clock) -> float:
    """Short work is repeated, or it would be timed on the caches that the contender before it left."""
    times = [seconds(work, clock)]
    while sum(times) < _TURN:
        times.append(seconds(work, clock))
    return min(times)


def interleaved(
    contenders: Mapping[Name, Callable[[], object]], rounds: int, clock: Clock = time.process_time
) -> dict[Name, float]:
    """The least seconds of each."""
    table = [[_turn(work, clock) for work in contenders.values()] for _ in range(rounds)]
    return dict(zip(contenders, map(min, zip(*table, strict=True)), strict=True))


def require(error: float, allowed: float, name: str) -> None:
    """Stop the benchmark if a contender's answer is wrong."""
    if not error <= allowed:
        raise SystemExit(f"{name} is wrong by {error:.1e}, where {allowed:.0e} is allowed; it was not timed")


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    if cell <= 1e-3:
        return f"{cell:.0e}".replace("e-0", "e-")
    return f"{cell:,.0f}" if cell >= 9.95 else f"{cell:#.2g}"


def print_row(*cells: object) -> None:
    """Of a Markdown table. Numbers get two digits, and small ones only one."""
    print(f"| {' | '.join(map(_text, cells))} |")


def print_header(*titles: object) -> None:
    """Of a Markdown table."""
    print_row(*titles)
    print("|---" * len(titles) + "|")
