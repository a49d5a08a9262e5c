"""Which claims are examined, and in which chart."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from spin2.derive.admissible import read_gauge
from spin2.derive.background import Background, Spacetime
from spin2.derive.families import BACKGROUNDS, family_named, family_names
from spin2.derive.families.family import Chart, Family
from spin2.derive.families.static import STATIC
from spin2.derive.fields import GRAVITATIONAL, SCALAR
from spin2.derive.gauge import Gauge
from spin2.derive.holes import read_hole, require_vacuum
from spin2.derive.theorems.catalogue import claims_of, symbolic_claims
from spin2.derive.theorems.checking.claims import Claim
from spin2.derive.theorems.printed import formulas as printed
from spin2.errors import InputError, suggest
from spin2.field import field_of
from spin2.gauge_files import gauge_or_family
from spin2.verification import compiled

Scope = Spacetime | str | None  # a gauge or an F; a family's name, for kappa and f general; or every family
Task = tuple[Claim, Chart]


def as_scope(gauge: Scope | Family) -> Scope:
    """A name becomes its gauge, if there is one. A family's record, which cannot, becomes its name."""
    if isinstance(gauge, Family):
        return gauge.name
    return None if gauge is None else gauge_or_family(gauge)


def chart_of(scope: Spacetime | str) -> Chart:
    """For a background, which has no kappa or f, the chart holds its record alone."""
    if isinstance(scope, Gauge):
        return read_gauge(scope)
    return Chart(family_named(scope if isinstance(scope, str) else scope.family))


def every_family() -> list[Any]:
    """The records of all families and backgrounds, with the paper's in its order."""
    return [family_named(name) for name in dict.fromkeys([*printed.FAMILIES, *family_names(), *BACKGROUNDS])]


def select(scope: Scope, names: Sequence[str] = (), field: str | None = None) -> list[Task]:
    """With no names, all that depends on the gauge, for gravity unless a field is given; else all claims."""
    field = field or (GRAVITATIONAL.name if isinstance(scope, Gauge) and not names else None)
    asked = field_of(field).name if field else None
    if isinstance(scope, Background):
        require_vacuum(asked or SCALAR.name, read_hole(scope.F, scope.parameters))
    tasks = [task for task in _tasks(scope) if asked is None or task[0].is_about(asked)]
    if not names:
        return [task for task in tasks if task[0].any_gauge or not isinstance(scope, Gauge)]
    matches = {name: _matching(name, (claim for claim, _ in tasks)) for name in names}
    for name in (name for name in names if not matches[name]):
        raise InputError(_why_not(name, scope))
    return [task for task in tasks if any(task[0].name in found for found in matches.values())]


def _tasks(scope: Scope) -> list[Task]:
    if scope is None:
        return [task for claim in symbolic_claims() for task in _in_each_family(claim)]
    chart = chart_of(scope)
    compiles = isinstance(scope, Gauge) or not isinstance(chart.family, Family)
    claims = [*symbolic_claims(), *(claims_of(compiled) if compiles else ())]
    kinds = (chart.family, STATIC) if scope == "schwarzschild" else (chart.family,)
    fitting = [claim for claim in claims if any(map(claim.concerns, kinds))]
    return [(claim, chart if claim.any_gauge else Chart(chart.family)) for claim in fitting]


def _in_each_family(claim: Claim) -> list[Task]:
    charts = [Chart(family) for family in every_family() if claim.concerns(family)]
    if claim.is_single:
        return [(claim, chart) for chart in charts[:1]]
    return [(replace(claim, name=f"{claim.name}.{chart.family.name}"), chart) for chart in charts]


def _matching(name: str, claims: Iterable[Claim]) -> list[str]:
    """A name stands for one or more whole parts of a claim's name, and may hold * and ?."""
    pattern = f"*.{str(name).strip().lower().replace('_', '-').replace(' ', '-')}.*"
    return [claim.name for claim in claims if fnmatchcase(f".{claim.name}.", pattern)]


def _why_not(name: str, scope: Scope) -> str:
    on_code = claims_of(compiled)
    if _matching(name, on_code) and not isinstance(scope, Gauge):
        return f"the claim {name!r} is about compiled code, so it needs a gauge, or a background as --family"
    if scope is not None and _matching(name, [*on_code, *(claim for claim, _ in _tasks(None))]):
        return f"no claim of the family {chart_of(scope).family.name!r} is named {name!r}: see --list"
    whole = [claim.name for claim in (*symbolic_claims(), *on_code)]
    hint = suggest(str(name), {*whole, *(part for each in whole for part in each.split("."))})
    return f"no claim is named {name!r}.{hint} `spin2 verify --list` names them all."
