"""Seeded events between the two scris of a gauge."""

import random
from bisect import bisect
from collections.abc import Iterable, Sequence

import mpmath

from spin2.derive.admissible import admissible_reach
from spin2.derive.families.family import Chart
from spin2.derive.removable import numeric
from spin2.derive.symbols import r, t

REACH = 0.9  # of the way from t = 0 to scri


def events_in(chart: Chart, radii: Sequence[float]) -> tuple[list[float], list[float]]:
    """Times, and those radii that the gauge covers: towards a wall it reaches as far as it is admissible."""
    reach = admissible_reach(chart, 2 - min(radii))[0] if chart.family.inner == "wall" else 1
    covered = [radius for radius in radii if 1 - radius < reach]
    return times_at(chart, covered), covered


def times_at(chart: Chart, radii: Iterable[float]) -> list[float]:
    """A time for each radius, which keeps away from scri and from a pole of f, at whatever scale they lie."""
    clock, scri = numeric(chart.f, t), numeric(chart.specialise(chart.family.scri), r)
    with mpmath.workdps(60):
        limits = [REACH * scri(min(mpmath.mpf(radius), 1 - mpmath.mpf(10) ** -20)) for radius in radii]
        times, heights = [1e-30], [clock(mpmath.mpf(1e-30))]
        while heights[-1] < (height := clock(mpmath.mpf(1.2 * times[-1]))) <= max(limits):
            times.append(1.2 * times[-1])
            heights.append(height)
    chance, latest = random.Random(1), (times[bisect(heights, limit) - 1] for limit in limits)
    return [chance.choice((-1, 1)) * chance.uniform(0.1, 0.95) * time for time in latest]
