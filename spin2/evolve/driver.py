"""Evolve one block, whose modes share a number, by the run's method."""

from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name

from spin2.errors import RunError
from spin2.evolve.intake import checked
from spin2.evolve.problem import Evolution, Progress
from spin2.evolve.settings import Settings
from spin2.signals import Signal


def evolve_modes(
    settings: Settings,
    number: int,
    waves: Sequence[Signal],
    workspace: Path,
    progress: Progress = lambda _: None,
) -> Evolution:
    """From past to future scri. A workspace that holds a checkpoint of the same problem is resumed."""
    try:
        evolution = resolve_name(settings.integrator.function)(settings, number, waves, workspace, progress)
    except OSError as error:
        raise RunError(f"cannot write to {workspace}: {error.strerror or error}") from None
    return checked(evolution, settings, number, waves)
