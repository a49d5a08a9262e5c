"""Which claims are examined, and in which chart."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from spin2.derive.admissible import read_gauge
from spin2.derive.families import family_named, family_names
from spin2.derive.families.family import Chart
from spin2.derive.families.full import FULL
from spin2.derive.families.semi import SEMI
from spin2.derive.gauge import Gauge
from spin2.derive.theorems.catalogue import CLAIMS
from spin2.derive.theorems.checking.claims import Claim
from spin2.errors import InputError
from spin2.gauge_files import as_gauge
from spin2.verification.kernel import KERNEL_CLAIMS

Scope = Gauge | str | None  # a gauge, the name of a family with kappa and f general, or both families
Task = tuple[Claim, Chart]


def as_scope(gauge: Scope) -> Scope:
    if gauge is None or isinstance(gauge, Gauge):
        return gauge
    family = str(gauge).strip().lower()
    return family if family in family_names() else as_gauge(gauge)


def chart_of(scope: Gauge | str) -> Chart:
    return read_gauge(scope) if isinstance(scope, Gauge) else Chart(family_named(scope))


def select(scope: Scope, names: Sequence[str] = ()) -> list[Task]:
    """With no names, all that depends on the gauge, or without a gauge all claims."""
    tasks = _tasks(scope)
    if not names:
        return [task for task in tasks if task[0].any_gauge or not isinstance(scope, Gauge)]
    for name in names:
        if not _matching(name, (claim for claim, _ in tasks)):
            raise InputError(_why_not(name, scope))
    chosen = {found for name in names for found in _matching(name, (claim for claim, _ in tasks))}
    return [task for task in tasks if task[0].name in chosen]


def _tasks(scope: Scope) -> list[Task]:
    if scope is None:
        return [task for claim in CLAIMS for task in _in_both_families(claim)]
    chart = chart_of(scope)
    claims = [*CLAIMS, *KERNEL_CLAIMS] if isinstance(scope, Gauge) else CLAIMS
    fitting = [claim for claim in claims if claim.family in ("each", "none", chart.family.name)]
    return [(claim, chart if claim.any_gauge else Chart(chart.family)) for claim in fitting]


def _in_both_families(claim: Claim) -> list[Task]:
    if claim.family != "each":
        return [(claim, Chart(FULL if claim.family == FULL.name else SEMI))]
    return [
        (replace(claim, name=f"{claim.name}.{name}"), Chart(family_named(name))) for name in ("semi", "full")
    ]


def _matching(name: str, claims: Iterable[Claim]) -> list[str]:
    """A name stands for one or more whole parts of a claim's name, and may hold * and ?."""
    pattern = f"*.{str(name).strip().lower().replace('_', '-').replace(' ', '-')}.*"
    return [claim.name for claim in claims if fnmatchcase(f".{claim.name}.", pattern)]


def _why_not(name: str, scope: Scope) -> str:
    if _matching(name, KERNEL_CLAIMS):
        return f"the claim {name!r} is about a compiled kernel, so it needs a gauge"
    everything = [claim for claim, _ in _tasks(None)]
    if scope is not None and _matching(name, everything):
        family = chart_of(scope).family.name
        return (
            f"no claim of the family {family!r} is named {name!r}; `spin2 verify --list` takes the gauge too"
        )
    whole = [claim.name for claim in (*CLAIMS, *KERNEL_CLAIMS)]
    close = difflib.get_close_matches(str(name), {*whole, *(p for w in whole for p in w.split("."))}, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return f"no claim is named {name!r}.{hint} `spin2 verify --list` names them all."
