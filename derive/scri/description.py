"""What the runner needs of a family, as plain JSON: the content of its `spin2.domain.Domain`."""

from dataclasses import astuple
from typing import Any

import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.families.family import Family
from spin2.derive.scri.moments import data_chart
from spin2.derive.scri.radiation import radiation_factors
from spin2.derive.symbols import l, psi, r, t
from spin2.derive.system.bianchi import spin2_system
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.transform import scri_time
from spin2.formula.translate import translate


def describe(name: str) -> dict[str, Any]:
    """The family's ends, components and reference gauges. A background describes itself."""
    family = family_named(name)
    if not isinstance(family, Family):
        return dict(family.description)
    return {
        "title": family.title,
        "inner": family.inner,
        "coordinate": "r" if family.inner == "origin" else "rhat",
        "components": [field.name for field in psi],
        "spin_weights": [len(psi) // 2 - k for k in range(len(psi))],
        "constraints": [f"Q_{k + 1}" for k in range(len(spin2_system(family).constraints))],
        "has_f": family.clock != t,
        "level": astuple(family.level),
        "data": astuple(family.data),
    }


def physical_tape(name: str, side: int) -> list[Any]:
    """Physical time and the three `radiation_factors` on a scri, in the gauge of the data, from (r, l)."""
    chart = data_chart(family_named(name))
    general = scri_time(chart.family, side), *radiation_factors(chart.family, side)
    return translate([sp.factor(chart.specialise(x)).xreplace(ladder_values()) for x in general], [r, l])
