"""Refuse, before any work is done, the settings that cannot be served."""

import math
from dataclasses import astuple

import numpy as np

from spin2.cache import cached_symbolic
from spin2.codegen.kernel import load_kernel
from spin2.errors import InputError
from spin2.evolve.methods import KEYS, method_named
from spin2.evolve.problem import Settings

MAX_L = 200


def check_settings(settings: Settings, l_max: int) -> None:
    """Hold each key to its range, l to its own, and the method to the domains that it serves."""
    for name, value in vars(settings).items():
        if name in KEYS and value is not None:
            if not (limits := KEYS[name].limits):
                KEYS[name].read(name, value)
            elif not limits[0] <= value <= limits[1]:
                raise InputError(f"{name} must lie between {limits[0]:,} and {limits[1]:,}, not {value:,}")
    if not 2 <= l_max <= MAX_L:
        raise InputError(f"l must lie between 2 and {MAX_L}, not {l_max}")
    method_named(settings.method, settings.domain)


def cauchy_span(settings: Settings) -> tuple[float, float]:
    """t_start and t_end, if all the slices between them are whole, from the inner end to the cylinder."""
    kernel, first, last = load_kernel(settings.gauge), settings.t_start, settings.t_end
    lowest = np.nanmin(kernel.geometry(1 - np.linspace(0, settings.extent, 1001)).scri)
    top = float(kernel.time(lowest))
    if first is None or last is None or not -top < first < last < top:
        raise InputError(
            f"a Cauchy run needs {-top:.6g} < t_start < t_end < {top:.6g}, where I^- and I^+ are"
        )
    return first, last


def check_gauge(settings: Settings) -> None:
    """Refuse a wall, or slices of a Cauchy run, that the gauge does not reach."""
    if settings.domain.has_wall:
        _check_out_to_the_wall(settings)
    if "t_end" in settings.integrator.keys:
        cauchy_span(settings)


def _check_out_to_the_wall(settings: Settings) -> None:
    """A gauge is built for 0 <= r <= 1; the wall may stand further in."""
    if settings.extent <= 1:
        return
    ample = 4.0 ** math.ceil(math.log(settings.extent, 4))  # so that one stored answer serves many walls
    reach, condition = cached_symbolic(
        "spin2.derive.admissible", "gauge_reach", astuple(settings.gauge), ample
    )
    if condition and settings.extent >= reach:
        raise InputError(
            f"the gauge is not admissible out to the wall: {condition}; "
            f"that fails at rhat = {reach:.4g}, so rhat_max must be smaller"
        )
