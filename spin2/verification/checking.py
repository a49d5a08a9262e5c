"""Examine the chosen claims, one after another."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

from spin2.derive.gauge import Gauge
from spin2.derive.theorems.checking.claims import Outcome, examine
from spin2.derive.theorems.checking.specialised import Derivation, SpecialisedSystem
from spin2.verification.results import Verification
from spin2.verification.selection import Scope, as_scope, select

DERIVATION = Derivation()


def verify(gauge: Scope = None, claims: str | Sequence[str] = (), *, progress: bool = False) -> Verification:
    """Check the paper's mathematics against the derivation, or a gauge and its compiled kernel.

    Args:
        gauge: A `Gauge` or the name of one; or the name of a family or background, for kappa and f general.
            By default, every family and background.
        claims: Names or parts of names, such as "theorems" or "equations.evolution". By default, all.
        progress: Whether to show progress on standard error.

    Returns:
        A `Verification`, which is true if every claim passed.
    """
    return run_claims(as_scope(gauge), [claims] if isinstance(claims, str) else list(claims), progress)


def run_claims(
    scope: Scope, names: Sequence[str], progress: bool, show: Callable[[Outcome], None] = lambda _: None
) -> Verification:
    """As `verify`, and each outcome is shown as soon as it is known."""
    tasks, outcomes = select(scope, names), []
    gauge = scope if isinstance(scope, Gauge) else None
    subjects = {chart: SpecialisedSystem(DERIVATION, chart, gauge=gauge) for _, chart in tasks}
    with _progress(len(tasks), progress) as working_on:
        for done, (claim, chart) in enumerate(tasks):
            with working_on(done, claim.name):
                outcomes.append(examine(claim, subjects[chart]))
            show(outcomes[-1])
    return Verification(scope, tuple(outcomes))


@contextmanager
def _progress(total: int, shown: bool) -> Iterator[Callable[[int, str], AbstractContextManager[None]]]:
    """On a terminal, a bar that makes way for each result. In a log, a line for each group of claims."""
    from tqdm import tqdm

    live, groups = shown and sys.stderr.isatty(), set()

    @contextmanager
    def working_on(done: int, name: str) -> Iterator[None]:
        group = name.partition(".")[0]
        if shown and not live and group not in groups:
            groups.add(group)
            print(f"verifying {group}: {done} of {total} claims done", file=sys.stderr, flush=True)
        bar.n = done
        bar.set_description_str(name)
        yield
        bar.clear()

    layout = "verifying {n} of {total} |{bar:20}| {elapsed} {desc}"
    with tqdm(total=total, bar_format=layout, leave=False, disable=not live) as bar:
        yield working_on
