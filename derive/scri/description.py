"""What the runner needs, as plain JSON: the content of a `Field` and of a `Domain`."""

from dataclasses import astuple
from typing import Any

import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.families.family import Family
from spin2.derive.families.schwarzschild import M, StaticBackground
from spin2.derive.fields import field_named
from spin2.derive.holes import require_low_spin
from spin2.derive.scri.moments import data_chart
from spin2.derive.scri.radiation import radiation_factors
from spin2.derive.symbols import l, r, t
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.transform import conformal_weight, scri_time
from spin2.formula.translate import translate


def describe_field(name: str) -> dict[str, Any]:
    """The field's components and radiation. Its lowest l is the first that has all their harmonics."""
    field = field_named(name)
    indices = range(field.size)
    return {
        "spin": field.spin,
        "components": [f"{field.letter}_{k}" for k in indices],
        "spin_weights": [field.spin - k if field.spin else 0 for k in indices],
        "constraints": [f"Q_{k}" for k in indices[1:-1]],
        "l_min": field.spin,
        "falloffs": [field.size - k - (field.spin == 0) for k in indices],
        "conformal_weight": conformal_weight(field.spin),
        "quantities": field.quantities,
        "titles": field.titles,
        "signs": field.signs,
        "flux": field.flux,
    }


def ladder_tape(name: str) -> list[Any]:
    """The field's a_k, from l."""
    return translate(list(ladder_values(l, field_named(name).spin).values()), [l])


def _describe_background(background: StaticBackground, field: str) -> dict[str, Any]:
    """A master field and its derivative are evolved."""
    require_low_spin(field)
    return {
        "title": background.title,
        "inner": "horizon",
        "coordinate": "v",
        "components": ["Q", "d_u Q"],
        "spin_weights": [-field_named(field).spin] * 2,
        "constraints": [],
        "has_f": False,
        "gauges": [],
    }


def describe_hole(name: str) -> dict[str, float]:
    """The constants of a background, in units of its mass."""
    F = family_named(name).redshift.subs(M, 1)
    horizon, barrier = max(sp.solve(F, r)), F / r**2
    (top,) = (x for x in sp.solve(barrier.diff(r), r) if x > horizon)
    constants = {"horizon": horizon, "surface_gravity": F.diff(r).subs(r, horizon) / 2, "photon_sphere": top}
    constants["peak"] = barrier.subs(r, top)
    return {key: float(value) for key, value in constants.items()}


def describe(name: str, field: str) -> dict[str, Any]:
    """The family's ends and reference gauges, and what is evolved there."""
    family = family_named(name)
    if not isinstance(family, Family):
        return _describe_background(family, field)
    evolved = describe_field(field)
    return {key: evolved[key] for key in ("components", "spin_weights", "constraints")} | {
        "title": family.title,
        "inner": family.inner,
        "coordinate": "r" if family.inner == "origin" else "rhat",
        "has_f": family.clock != t,
        "gauges": [astuple(family.level), astuple(family.data)],
    }


def physical_tape(name: str, side: int, field: str) -> list[Any]:
    """Physical time and the `radiation_factors` on a scri, in the gauge of the data, from (r, l)."""
    chart, record = data_chart(family_named(name)), field_named(field)
    general = scri_time(chart.family, side), *radiation_factors(chart.family, side, record)
    ladder = ladder_values(l, record.spin)
    return translate([sp.factor(chart.specialise(x)).xreplace(ladder) for x in general], [r, l])
