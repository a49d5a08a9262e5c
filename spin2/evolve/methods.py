"""The methods, and the run file's keys that set them up. Defaults, checks and dispatch follow from here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from spin2.domain import Domain
from spin2.errors import InputError
from spin2.values import choice, flag, integer, number


@dataclass(frozen=True)
class Key:
    """A key of a run file. Its default is that of the field of `Settings` with its name."""

    read: Callable[[str, object], Any]  # from the key's name and its value as given
    limits: tuple[float, float] | None = None  # inclusive
    needs: str | None = None  # the inner end that the domain must have: see Domain.inner


@dataclass(frozen=True)
class Method:
    """A way from data on past scri to a result."""

    name: str
    function: str  # "module:name" of (Settings, l, [ModeData], workspace, Progress) -> Evolution
    inner: tuple[str, ...]  # the inner ends that it can serve: see Domain.inner
    keys: tuple[str, ...]  # those that do not apply to every method
    resolution: str  # the key that `converge` refines
    doubt: str  # what is said of a result that has not converged
    implied_by: tuple[str, ...] = ()  # common keys that choose it, if no other key chooses a method
    few_modes: Mapping[str, Any] = field(default_factory=dict)  # its defaults for a small run
    without_extras: Mapping[str, Any] = field(default_factory=dict)  # what `converge` switches off
    bytes_a_point: int = 0  # of memory, beyond that of the result
    reaches_scri: bool = True  # if not, its result has no future scri, and errors are those of the slices


def _positive(key: str, value: object) -> float:
    if not 0 < number(key, value) < np.inf:
        raise InputError(
            f"{key} must be positive, not {value}. For flat space, give a gauge and no background"
        )
    return number(key, value)


# Where a run's keys leave the choice open, the earlier method is taken.
METHODS = (
    Method(
        "spectral",
        "spin2.evolve.cells.method:evolve_spectral",
        inner=("wall", "origin"),
        keys=("tolerance", "dense", "threads"),
        resolution="tolerance",
        doubt="NOT CONVERGED: the tolerance was out of reach, and the result's notes say why.",
        few_modes={"dense": True},
        without_extras={"dense": False},
    ),
    Method(
        "fd",
        "spin2.evolve.fd.method:evolve_fd",
        inner=("wall",),
        keys=("scheme", "start", "passage", "cfl", "threads", "estimate", "substitute"),
        resolution="points",
        doubt="UNDER-RESOLVED: the result changes with the grid, so take more points.",
        implied_by=("points", "threads"),
        without_extras={"estimate": False},
        bytes_a_point=4000,  # the banded matrices of an implicit step
    ),
    Method(
        "spectral",
        "spin2.evolve.black_hole.method:scatter",
        inner=("horizon",),
        keys=("tolerance",),
        resolution="tolerance",
        doubt="NOT CONVERGED: the tolerance was out of reach, and the result's notes say why.",
        few_modes={"slices": 301},
        without_extras={"slices": 1},
    ),
    Method(
        "cauchy",
        "spin2.evolve.cauchy.method:evolve_cauchy",
        inner=("wall", "origin"),
        keys=("tolerance", "t_start", "t_end"),
        resolution="tolerance",
        doubt="NOT CONVERGED: the tolerance was out of reach, and the result's notes say why.",
        reaches_scri=False,
    ),
)
LEAST_POINTS = 41
SCHEMES = {"default": {}, "paper": {"start": "euler", "passage": "radial"}}
KEYS = {
    "method": Key(partial(choice, sorted({method.name for method in METHODS}))),
    "points": Key(integer, (LEAST_POINTS, 1_000_001)),
    "tolerance": Key(number, (1e-15, 0.1)),
    "rhat_max": Key(number, (1e-3, 1e3), needs="wall"),
    "boundary": Key(partial(choice, ("reflect", "absorb", "exact")), needs="wall"),
    "scheme": Key(partial(choice, SCHEMES)),
    "start": Key(partial(choice, ("radau", "euler"))),
    "passage": Key(partial(choice, ("drop", "radial"))),
    "cfl": Key(number, (1e-3, 10)),
    "threads": Key(integer, (1, 256)),
    "estimate": Key(flag),
    "substitute": Key(flag),
    "slices": Key(integer, (1, 20_001)),
    "dense": Key(flag),
    "t_start": Key(number),
    "t_end": Key(number),
    "checkpoint_seconds": Key(number, (0, np.inf)),
    "mass": Key(_positive, needs="horizon"),
    "until": Key(number, (-1e300, 1e300), needs="horizon"),
}


def method_named(name: str, domain: Domain) -> Method:
    """The record of this name that serves the domain."""
    serving = {method.name: method for method in METHODS if domain.inner in method.inner}
    if name not in serving:
        raise InputError(
            f"method {name!r} cannot cross the {domain.inner} of a {domain.title} gauge: "
            f"take {' or '.join(map(repr, serving))}"
        )
    return serving[name]


def methods_taking(key: str) -> list[str]:
    """The names of the methods that a key applies to; none if it applies to all."""
    return list(dict.fromkeys(method.name for method in METHODS if key in method.keys))


def applies(key: str, method: Method, domain: Domain) -> bool:
    """Whether a key has an effect on a run."""
    return (key in method.keys or not methods_taking(key)) and KEYS[key].needs in (None, domain.inner)


def choose_method(options: Mapping[str, Any], domain: Domain) -> str:
    """The name of the method that a run gives, or that its other keys imply. Keys that clash are refused."""
    takers = {key: names for key in options if (names := methods_taking(key))}
    listed = {key: " or ".join(map(repr, names)) for key, names in takers.items()}
    if name := options.get("method"):
        for key in (key for key, names in takers.items() if name not in names):
            raise InputError(f"{key} applies only to method = {listed[key]}, not to {name!r}")
        return str(name)
    fitting = [method for method in METHODS if all(method.name in names for names in takers.values())]
    if not fitting:
        one, other = next((a, b) for a in takers for b in takers if not {*takers[a]} & {*takers[b]})
        raise InputError(f"{one} is for method = {listed[one]} and {other} for {listed[other]}: drop one")
    serving = [method for method in fitting if domain.inner in method.inner] or fitting
    return next((m for m in serving if options.keys() & m.implied_by), serving[0]).name
