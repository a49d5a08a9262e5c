"""How far a run has come."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from spin2.cache import STAGES
from spin2.evolve.problem import Progress

LOG_SECONDS = 10  # between updates where standard error is a log, not a terminal


class _Stages(logging.Handler):
    """On a terminal each stage takes the place of the last. A log gets one line for each."""

    said: frozenset[str] = frozenset()

    def emit(self, record: logging.LogRecord) -> None:
        line, live = f"{record.msg} (kept for later)", sys.stderr.isatty()
        if live or line not in self.said:
            print(f"\r\033[K{line}\r" if live else f"\r{line}\n", end="", file=sys.stderr, flush=True)
        self.said |= {line}


@contextmanager
def stages_shown(shown: bool = True) -> Iterator[None]:
    """Within the block, standard error says when equations are being derived or compiled."""
    handlers, level = STAGES.handlers, STAGES.level
    if shown and not handlers:
        STAGES.handlers = [_Stages()]
        STAGES.setLevel(logging.INFO)
    try:
        yield
    finally:
        STAGES.handlers = handlers
        STAGES.setLevel(level)
        print("\r\033[K" * (shown and sys.stderr.isatty()), end="", file=sys.stderr, flush=True)


@contextmanager
def progress_reporter(progress: bool | Progress) -> Iterator[Progress]:
    """The caller's own function, nothing, or a bar on standard error from when the evolution moves."""
    if callable(progress) or not progress:
        yield progress if callable(progress) else lambda _: None
        return
    from tqdm import tqdm

    # No forecast: a run cannot know beforehand how often it will refine.
    layout, log = "evolving {percentage:3.0f}% |{bar}| {elapsed}", not sys.stderr.isatty()
    interval = LOG_SECONDS if log else 0.1
    bar = tqdm(total=1000, bar_format=layout, mininterval=interval, miniters=1, delay=1e-3, leave=log)
    with stages_shown(), bar:
        yield lambda fraction: bar.update(max(0, round(1000 * fraction) - bar.n))
