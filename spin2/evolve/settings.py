"""The keys that set up a method, each with its default and its range, and the one place that reads them."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, Any

from spin2.derive.background import Spacetime
from spin2.domain import Domain, domain_of
from spin2.errors import InputError
from spin2.evolve.methods import (
    FLAT,
    HOLE,
    LEAST_POINTS,
    METHODS,
    WALL,
    Method,
    method_named,
    methods_serving,
    methods_taking,
)
from spin2.field import Field, field_of
from spin2.values import choice, flag, integer, number

SCHEMES = {"default": {}, "paper": {"start": "euler", "passage": "radial"}}


@dataclass(frozen=True)
class Key:
    """How a key is read, and where it applies. `METHODS` says with which methods."""

    read: Callable[[str, object], Any]  # from the key's name and its value as given
    limits: tuple[float, float] | None = None  # inclusive
    ends: tuple[str, ...] = FLAT + HOLE  # the inner ends of the domains: see Domain
    formula: bool = False  # whether it may be a formula in the run's parameters


def _one_of(*words: str) -> Callable[[str, object], str]:
    return partial(choice, words)


def _positive(key: str, value: object) -> float:
    if (size := number(key, value)) <= 0:
        raise InputError(f"{key} must be positive, not {value}. For flat space, give a gauge instead")
    return size


def _below_extremal(key: str, value: object) -> float:
    if not abs(spin := number(key, value)) < 1:
        raise InputError(f"{key} is a/M, and must lie between -1 and 1, ends excluded: not {value}")
    return spin


def _field(key: str, value: Any) -> Field:
    return field_of(value)


@dataclass(frozen=True)
class Settings:
    """A run's keys with their defaults. docs/running.md says what each means."""

    gauge: Spacetime
    method: Annotated[str, Key(_one_of(*sorted({method.name for method in METHODS})))]
    points: Annotated[int, Key(integer, (LEAST_POINTS, 1_000_001))] = 801
    tolerance: Annotated[float, Key(number, (1e-15, 0.1))] = 1e-8
    rhat_max: Annotated[float, Key(number, (1e-3, 1e3), WALL)] = 3.0
    boundary: Annotated[str, Key(_one_of("reflect", "absorb", "exact"), ends=WALL)] = "reflect"
    start: Annotated[str, Key(_one_of("radau", "euler"))] = "radau"
    passage: Annotated[str, Key(_one_of("drop", "radial"))] = "drop"
    cfl: Annotated[float, Key(number, (1e-3, 10))] = 1.0
    threads: Annotated[int, Key(integer, (1, 256))] = 1
    estimate: Annotated[bool, Key(flag)] = True
    substitute: Annotated[bool, Key(flag)] = True
    slices: Annotated[int, Key(integer, (1, 20_001))] = 101
    dense: Annotated[bool, Key(flag)] = True
    checkpoint_seconds: Annotated[float, Key(number, (0, float("inf")))] = 30.0
    mass: Annotated[float, Key(_positive, ends=HOLE, formula=True)] = 1.0
    spin: Annotated[float, Key(_below_extremal, ends=HOLE, formula=True)] = 0.0
    until: Annotated[float | None, Key(number, ends=HOLE, formula=True)] = None  # by default, after the wave
    t_start: Annotated[float | None, Key(number)] = None
    t_end: Annotated[float | None, Key(number)] = None
    time_origin: Annotated[float | None, Key(number, ends=FLAT)] = None  # by default, from the waves
    time_unit: Annotated[float | None, Key(number, (1e-100, 1e100), FLAT)] = None
    arrival: float = 0.0  # on a hole, the v at which the earliest wave arrives: read off the data
    field: Annotated[Field, Key(_field)] = dataclasses.field(default_factory=field_of)

    @cached_property
    def domain(self) -> Domain:
        return domain_of(self.gauge, self.field)

    @cached_property
    def integrator(self) -> Method:
        """The record of the method."""
        return method_named(self.method, self.domain)

    @property
    def wall(self) -> str | None:
        """The boundary condition; None where there is no wall."""
        return self.boundary if self.takes("boundary") else None

    @property
    def mixes_orders(self) -> bool:
        """Whether a wave of m comes back, in part, as one of -m: off a mirror, or gravity off a mass."""
        return self.wall == "reflect" or (self.takes("mass") and self.field.spin == 2)

    @property
    def extent(self) -> float:
        """The largest rhat: that of the wall, or of the origin."""
        return self.rhat_max if self.wall else 1.0

    def takes(self, key: str) -> bool:
        """Whether a key has an effect on this run."""
        return applies(key, self.domain) and self.integrator in methods_taking(key)

    def as_keys(self) -> dict[str, Any]:
        """The keys that give these settings again, whatever a later version's defaults are."""
        given = {key: value for key, value in vars(self).items() if key in KEYS and value is not None}
        return {key: value for key, value in given.items() if self.takes(key)} | {"field": self.field.name}


KEYS: dict[str, Key] = {
    name: key for name, hint in Settings.__annotations__.items() for key in getattr(hint, "__metadata__", ())
}
KEYS["scheme"] = Key(_one_of(*SCHEMES))


def _ends(key: str) -> list[str]:
    return [end for end in KEYS[key].ends if any(end in method.ends for method in methods_taking(key))]


def applies(key: str, domain: Domain) -> bool:
    """Whether a key has an effect on some run in this domain."""
    return domain.inner in KEYS[key].ends and bool({*methods_serving(domain)} & {*methods_taking(key)})


def read_values(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Each of the keys that belongs to `Settings`, as its kind of value and within its range."""
    values = {name: key.read(name, keys[name]) for name, key in KEYS.items() if name in keys}
    for name, value in values.items():
        if (limits := KEYS[name].limits) and not limits[0] <= value <= limits[1]:
            raise InputError(f"{name} must lie between {limits[0]:,} and {limits[1]:,}, not {value:,}")
    return values


def read_options(keys: Mapping[str, Any], domain: Domain) -> dict[str, Any]:
    """The fields of `Settings` that a run gives, and its method. A key that would have no effect is refused.

    Without `method`, a key of one method alone chooses that method.
    """
    options = read_values(keys)
    for key in (key for key in options if not applies(key, domain)):
        if own := methods_taking(key)[0].background:
            raise InputError(f'{key} applies only to background = "{own}"')
        hint = 'write background = "schwarzschild" for the gauge' if _ends(key) == [*HOLE] else "drop it"
        raise InputError(f"{key} does not apply to a spacetime with no {' or '.join(_ends(key))}: {hint}")
    if applies("spin", domain) and "spin" not in options:
        raise InputError("a spinning hole needs its spin = a/M, between -1 and 1")
    takers = {key: list(dict.fromkeys(method.name for method in methods_taking(key))) for key in options}
    chooser = "method" if "method" in options else next((key for key in takers if not takers[key][1:]), "")
    name = options.setdefault("method", takers.get(chooser, [METHODS[0].name])[0])
    method = method_named(name, domain)
    for key in (key for key in options if method not in methods_taking(key)):
        raise InputError(
            f"{key} applies only to method = {' or '.join(map(repr, takers[key]))}, "
            f"and {chooser} asks for {name!r}: drop one"
        )
    if "scheme" in options and options.keys() & SCHEMES["paper"].keys():
        raise InputError("scheme sets start and passage: give it or them, not both")
    return SCHEMES[options.pop("scheme", "default")] | options
