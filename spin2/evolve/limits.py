"""Refuse, before any work is done, the settings that cannot be served."""

import numpy as np

from spin2.codegen.kernel import load_kernel
from spin2.errors import InputError
from spin2.evolve.problem import BOUNDARIES, METHODS, PASSAGES, STARTS, Settings

MAX_L = 200
RANGES = {
    "points": (41, 1_000_001),
    "tolerance": (1e-15, 0.1),
    "rhat_max": (1e-3, 1e3),
    "cfl": (1e-3, 10),
    "threads": (1, 256),
    "slices": (1, 20_001),
    "checkpoint_seconds": (0, np.inf),
}
_CHOICES = {"method": METHODS, "boundary": BOUNDARIES, "start": STARTS, "passage": PASSAGES}


def check_settings(settings: Settings, l_max: int) -> None:
    for key, choices in _CHOICES.items():
        if getattr(settings, key) not in choices:
            raise InputError(f"{key} must be one of {', '.join(choices)}, not {getattr(settings, key)!r}")
    for key, (least, most) in RANGES.items():
        if not least <= getattr(settings, key) <= most:
            raise InputError(f"{key} must lie between {least:,} and {most:,}, not {getattr(settings, key):,}")
    if not 2 <= l_max <= MAX_L:
        raise InputError(f"l must lie between 2 and {MAX_L}, not {l_max}")
    if settings.method == "fd" and settings.gauge.family != "semi":
        raise InputError("method 'fd' cannot cross the origin of a fully compactified gauge: take 'spectral'")


def check_gauge(settings: Settings) -> None:
    """A gauge is built for 0 <= r <= 1; the wall may stand further in."""
    rhat = np.linspace(0, settings.extent, 20_001)[1:]
    geometry = load_kernel(settings.gauge).geometry(1 - rhat)
    conditions = {
        "kappa must be positive and finite": (geometry.kappa > 0) & np.isfinite(geometry.kappa),
        "slices of constant t must be spacelike between the scris, which needs (1 - r) |kappa'| <= kappa": (
            np.abs(geometry.degeneracy_time) >= geometry.scri * (1 - 1e-12)
        ),
    }
    for condition, holds in conditions.items():
        if not holds.all():
            raise InputError(
                f"the gauge is not admissible out to the wall: {condition}; "
                f"that fails at rhat = {rhat[~holds][0]:.4g}, so rhat_max must be smaller"
            )
