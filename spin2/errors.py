"""The failures that spin2 reports as one message, each with its exit status."""

import difflib
from collections.abc import Collection, Iterable, Sequence

OPTIONAL = ("distributed", "mpi4py")


class Spin2Error(Exception):
    """Anything that spin2 refuses or cannot finish."""

    exit_status = 1


class InputError(Spin2Error, ValueError):
    """A formula, gauge, run file, table or argument that cannot be used."""

    exit_status = 2


class BuildError(Spin2Error):
    """A kernel could not be compiled, stored or loaded."""


class RunError(Spin2Error):
    """A run broke down, or its result could not be written."""


def explanation(error: BaseException) -> str | None:
    """One line for a failure that is no fault in spin2's code; None for any other."""
    if isinstance(error, MemoryError):
        return "out of memory: ask for fewer points, modes or workers"
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error)
    if isinstance(error, ModuleNotFoundError) and error.name in OPTIONAL:
        return f"this needs an optional package: pip install {error.name}"
    if isinstance(error, ImportError) and "failed to map segment" in str(error):
        return f"out of memory, or not allowed to run code from this file: {error}"
    return str(error) if isinstance(error, Spin2Error) else None


def at_most(count: int, items: Sequence[str], rest: str = "more") -> list[str]:
    """The first so many, and how many are left out."""
    return [*items[:count], *[f"and {len(items) - count} {rest}"] * (len(items) > count)]


def shared_by(remarks: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From pairs of a remark and its place: each remark once, with its places as in "l = 2 and 3 more"."""
    places: dict[str, dict[str, None]] = {}
    for remark, place in remarks:
        places.setdefault(remark, {})[place] = None
    return {one: f"{first} and {len(rest)} more" if rest else first for one, (first, *rest) in places.items()}


def suggest(word: str, known: Collection[str]) -> str:
    """A sentence to append to a message, with the known word that is closest; empty if none is close."""
    close = difflib.get_close_matches(word[:100], known, n=1)
    return f" Did you mean {close[0]!r}?" if close else ""
