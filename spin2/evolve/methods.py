"""The methods, as the rows of one table. A run's keys, its defaults and its dispatch follow from it."""

from dataclasses import dataclass

from spin2.domain import Domain
from spin2.errors import InputError

LEAST_POINTS = 41


@dataclass(frozen=True)
class Method:
    """A way from data on past scri to a result."""

    name: str
    function: str  # "module:name" of a function with the arguments and the value of `evolve_modes`
    ends: tuple[str, ...]  # the inner ends that it can serve: see Domain
    keys: tuple[str, ...]  # those that do not apply to every method
    resolution: str = "tolerance"  # the key that `converge` refines
    block: str = "l"  # the number that the modes of a block share, "l" or "m"
    bytes_a_point: int = 0  # of memory, beyond that of the result
    square: bool = False  # whether it keeps the field at `slices` by `slices` events, in memory
    reaches_scri: bool = True  # if not, its result has no future scri, and errors are those of the slices
    records: bool = False  # whether it keeps its slices in the workspace, as it cannot sample them later
    background: str = ""  # the one that it is for, where the other methods do not serve


FLAT, WALL, HOLE = ("wall", "origin"), ("wall",), ("horizon",)  # inner ends: see Domain
_FD = ("scheme", "start", "passage", "cfl", "threads", "estimate", "substitute")
_CAUCHY, _KERR = ("tolerance", "t_start", "t_end"), ("tolerance", "spin")
# Where a run's keys leave the choice open, the earlier method is taken.
METHODS = (
    Method("spectral", "spin2.evolve.cells.method:evolve_spectral", FLAT, ("tolerance", "dense", "threads")),
    # Its memory is that of the banded matrices of an implicit step.
    Method(
        "fd",
        "spin2.evolve.fd.method:evolve_fd",
        WALL,
        _FD,
        resolution="points",
        bytes_a_point=4000,
        records=True,
    ),
    Method("spectral", "spin2.evolve.black_hole.method:scatter", HOLE, ("tolerance",), square=True),
    Method(
        "cauchy", "spin2.evolve.cauchy.method:evolve_cauchy", FLAT, _CAUCHY, reaches_scri=False, records=True
    ),
    Method("spectral", "spin2.evolve.kerr.method:scatter", HOLE, _KERR, block="m", background="kerr"),
)


def methods_serving(domain: Domain) -> list[Method]:
    """Those that are made for this background, or else those that can cross its inner end."""
    own = [method for method in METHODS if method.background == domain.name]
    return own or [method for method in METHODS if domain.inner in method.ends and not method.background]


def method_named(name: str, domain: Domain) -> Method:
    """The record of this name that serves the domain."""
    serving = {method.name: method for method in methods_serving(domain)}
    if name not in serving:
        names = " or ".join(map(repr, serving))
        raise InputError(f"method {name!r} cannot cross the {domain.inner}: take {names}")
    if name == "fd" and domain.field.spin != 2:
        raise InputError("method 'fd' is the paper's scheme, for gravity alone: take 'spectral' or 'cauchy'")
    return serving[name]


def methods_taking(key: str) -> list[Method]:
    """Those that a key applies to: all, if none claims it."""
    return [method for method in METHODS if key in method.keys] or list(METHODS)
