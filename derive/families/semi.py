"""The semi-compactified family: the inversion about spatial infinity, which kappa blows up to a cylinder."""

from spin2.derive.families.family import Family
from spin2.derive.gauge import Gauge
from spin2.derive.symbols import kappa, r, t

_time, _radius = kappa * t, 1 - r
_horizontal = Gauge("semi", "1-r", name="horizontal")

SEMI = Family(
    name="semi",
    title="semi-compactified",
    advanced=1 / (_radius - _time),
    retarded=-1 / (_radius + _time),
    conformal_factor=(_radius**2 - _time**2) / kappa,
    clock=t,
    scri=_radius / kappa,
    inner="wall",
    level=_horizontal,
    data=_horizontal,
)
