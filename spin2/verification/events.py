"""Seeded events between the two scris of a gauge."""

import random
from collections.abc import Iterable

import mpmath

from spin2.derive.admissible import last_time
from spin2.derive.families.family import Chart
from spin2.derive.families.semi import SEMI
from spin2.derive.precise import compile_precise, working_digits
from spin2.derive.removable import numeric
from spin2.derive.symbols import r, t

REACH = 0.9  # of the way from t = 0 to scri


def radii_in(chart: Chart, radii: Iterable[float]) -> list[float]:
    """Those that the gauge covers. A semi-compactified one reaches below r = 0 as far as it is admissible."""
    kappa, steepness = (
        numeric(part, r) for part in (chart.kappa, (1 - r) * chart.kappa.diff(r) / chart.kappa)
    )

    def reaches(radius: float) -> bool:
        way = [mpmath.mpf(radius) * j / 50 for j in range(1, 51)]
        return chart.family is SEMI and all(kappa(x) > 0 and abs(steepness(x)) <= 1 + 1e-12 for x in way)

    return [radius for radius in radii if radius > 0 or reaches(radius)]


def times_at(chart: Chart, radii: Iterable[float]) -> list[float]:
    """A time for each radius, which keeps away from where the equations degenerate."""
    clock, scri = (chart.specialise(part) for part in (chart.family.clock, chart.family.scri))
    heights, chance, times = compile_precise([t, r], [clock, scri]), random.Random(1), []
    with working_digits(60) as context:
        for radius in radii:
            place = context.mpf(radius) if radius < 1 else 1 - context.mpf(10) ** -20
            limit = float(abs(heights(0, place)[1]))
            time = chance.uniform(0.1, REACH) * (limit if chart.family is SEMI else last_time(chart))
            while heights(context.mpf(time), place)[0] > REACH * limit:
                time *= 0.8
            times.append(chance.choice((-1, 1)) * time)
    return times
