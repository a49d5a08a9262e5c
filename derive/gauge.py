"""A gauge as its user writes it: plain text, so that a cached run needs no SymPy."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from spin2.derive.families import family_names
from spin2.errors import InputError, suggest


@dataclass(frozen=True)
class Gauge:
    """A family, with formulas for kappa(r) and f(t) and the values of their named parameters."""

    family: str
    kappa: str
    f: str = "t"
    name: str = field(default="", compare=False)
    parameters: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        if self.family not in family_names():
            known = " or ".join(map(repr, family_names()))
            raise InputError(f"the family must be {known}, not {self.family!r}")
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


def as_gauge(gauge: Gauge | str) -> Gauge:
    """The gauge itself, or the named gauge."""
    if isinstance(gauge, Gauge):
        return gauge
    name = str(gauge).strip().lower().replace("_", "-")
    if name not in NAMED:
        hint = suggest(name, NAMED)
        raise InputError(f"no gauge is named {gauge!r}.{hint} The named gauges are {', '.join(NAMED)}.")
    return NAMED[name]
