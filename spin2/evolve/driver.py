"""Evolve the modes of one l, by the run's method."""

from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name

from spin2.errors import InputError, RunError
from spin2.evolve.limits import check_gauge, check_settings
from spin2.evolve.problem import Evolution, Progress, Settings
from spin2.signals import Signal


def evolve_modes(
    settings: Settings,
    l: int,
    waves: Sequence[Signal],
    workspace: Path,
    progress: Progress = lambda _: None,
) -> Evolution:
    """From past to future scri. A workspace that holds a checkpoint of the same problem is resumed."""
    check_settings(settings, l)
    check_gauge(settings)
    if settings.wall == "exact" and not any(w.wall for w in waves):
        raise InputError("boundary = 'exact' needs data from an exact solution")
    try:
        return resolve_name(settings.integrator.function)(settings, l, waves, workspace, progress)
    except OSError as error:
        raise RunError(f"cannot write to {workspace}: {error.strerror or error}") from None
