"""The failures that spin2 reports as one message, each with its exit status."""

import difflib
from collections.abc import Collection

OUT_OF_MEMORY = "out of memory: ask for fewer points, modes or workers"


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


def suggest(word: str, known: Collection[str]) -> str:
    """A sentence to append to a message, with the known word that is closest; empty if none is close."""
    close = difflib.get_close_matches(word[:100], known, n=1)
    return f" Did you mean {close[0]!r}?" if close else ""
