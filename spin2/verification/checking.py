"""Examine the chosen claims, one after another."""

import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from tqdm import tqdm

from spin2.cache import without_collection
from spin2.derive.background import Spacetime
from spin2.derive.fields import FIELDS, GRAVITATIONAL
from spin2.derive.theorems.checking.claims import Outcome, examine
from spin2.derive.theorems.checking.specialised import Derivation, SpecialisedSystem
from spin2.field import field_of
from spin2.verification.results import Verification
from spin2.verification.selection import Scope, as_scope, select

DERIVATION = Derivation()


def verify(
    gauge: Scope = None, claims: str | Sequence[str] = (), *, field: str | None = None, progress: bool = False
) -> Verification:
    """Check the paper's mathematics against the derivation, or a gauge and its compiled kernel.

    Args:
        gauge: A `Gauge` or the name of one; or the name of a family or background, for kappa and f general.
            By default, every family and background.
        claims: Names or parts of names, such as "theorems" or "equations.evolution". By default, all.
        field: "gravitational", "maxwell" or "scalar", for its claims alone. A gauge's default is the first.
        progress: Whether to show progress on standard error.

    Returns:
        A `Verification`, which is true if every claim passed.
    """
    return run_claims(as_scope(gauge), [claims] if isinstance(claims, str) else claims, field, progress)


def run_claims(
    scope: Scope,
    names: Sequence[str],
    field: str | None,
    progress: bool,
    show: Callable[..., Any] = lambda _: None,
) -> Verification:
    """As `verify`, and each outcome is shown as soon as it is known."""
    tasks, outcomes = select(scope, names, field), list[Outcome]()
    gauge, asked = scope if isinstance(scope, Spacetime) else None, field_of(field or GRAVITATIONAL.name).name
    subject = cache(lambda chart, name: SpecialisedSystem(DERIVATION, chart, gauge=gauge, field=FIELDS[name]))
    layout = "verifying {n} of {total} |{bar:20}| {elapsed} {desc}"
    live, groups = progress and sys.stderr.isatty(), set()  # a log gets a line for each group
    for claim, chart in (bar := tqdm(tasks, bar_format=layout, leave=False, disable=not live)):
        if progress and not live and (group := claim.name.partition(".")[0]) not in groups:
            groups.add(group)
            print(f"verifying {group}: {len(outcomes)} of {len(tasks)} claims done", file=sys.stderr)
        bar.set_description_str(claim.name)
        with without_collection():
            outcomes.append(examine(claim, subject(chart, asked if claim.field == "any" else claim.field)))
        bar.clear()
        show(outcomes[-1])
    return Verification(scope, tuple(outcomes), asked)
