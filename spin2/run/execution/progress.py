"""How far a run has come."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from spin2.evolve.problem import Progress

LOG_SECONDS = 10  # between updates where standard error is a log, not a terminal


@contextmanager
def progress_reporter(progress: bool | Progress) -> Iterator[Progress]:
    """The caller's own function, a bar on standard error, or nothing."""
    if callable(progress):
        yield progress
    elif not progress:
        yield lambda _: None
    else:
        from tqdm import tqdm

        layout = "evolving {percentage:3.0f}% |{bar}| {elapsed} < {remaining}"
        interval = 0.1 if sys.stderr.isatty() else LOG_SECONDS
        with tqdm(total=1000, bar_format=layout, mininterval=interval, miniters=0) as bar:
            yield lambda fraction: bar.update(max(0, round(1000 * fraction) - bar.n))
