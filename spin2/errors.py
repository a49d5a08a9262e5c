"""The failures that spin2 reports as one message, each with its exit status."""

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
