"""A gauge as its user writes it: plain text, so that a cached run needs no SymPy."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field

from spin2.errors import InputError

FAMILY_NAMES = ("semi", "full")


@dataclass(frozen=True)
class Gauge:
    """A family, with formulas for kappa(r) and f(t) and the values of their named parameters."""

    family: str
    kappa: str
    f: str = "t"
    name: str = field(default="", compare=False)
    parameters: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        if self.family not in FAMILY_NAMES:
            raise InputError(f"the family must be 'semi' or 'full', not {self.family!r}")
        given: Mapping[str, object] = dict(self.parameters)
        object.__setattr__(self, "parameters", tuple(sorted((k, str(v)) for k, v in given.items())))

    def __str__(self) -> str:
        values = "".join(f", {name} = {value}" for name, value in self.parameters)
        formulas = f"{self.family}, kappa = {self.kappa}, f = {self.f}{values}"
        return f"{self.name} ({formulas})" if self.name else formulas


NAMED = {
    gauge.name: gauge
    for gauge in (
        Gauge("semi", "(1-r)/(2-r)", name="diagonal"),
        Gauge("semi", "1-r", name="horizontal"),
        Gauge("full", "cos(pi*r/2)", "2*t", name="full-diagonal"),
        Gauge("full", "cos(pi*r/2)", "atanh(t)/20", name="full-horizontal"),
    )
}

# In a level gauge both scris are slices, t = -1 and t = 1.
LEVEL = {"semi": NAMED["horizontal"], "full": Gauge("full", "pi*(1-r)", name="full-level")}

# Whatever gauge evolves them, data on past scri are given in these.
DATA = {"semi": NAMED["horizontal"], "full": NAMED["full-diagonal"]}


def as_gauge(gauge: Gauge | str) -> Gauge:
    """The gauge itself, or the named gauge."""
    if isinstance(gauge, Gauge):
        return gauge
    name = str(gauge).strip().lower().replace("_", "-")
    if name not in NAMED:
        close = difflib.get_close_matches(name, NAMED, n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise InputError(f"no gauge is named {gauge!r}.{hint} The named gauges are {', '.join(NAMED)}.")
    return NAMED[name]
