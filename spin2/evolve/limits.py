"""Refuse, before any work is done, what the gauge or the methods do not reach."""

import math
from dataclasses import astuple

import numpy as np

from spin2.cache import cached_symbolic
from spin2.codegen.kernel import load_kernel
from spin2.errors import InputError
from spin2.evolve.settings import Settings

MAX_L = 200


def check_reach(settings: Settings, l: int) -> None:
    """Refuse a degree, a wall or the slices of a Cauchy run that lie out of reach."""
    settings.field.degree(l, MAX_L)
    if settings.extent > 1:  # a gauge is built for 0 <= r <= 1, and the wall may stand further in
        ample = 4.0 ** math.ceil(math.log(settings.extent, 4))  # so that one stored answer serves many walls
        question = "spin2.derive.admissible", "gauge_reach", astuple(settings.gauge), ample
        reach, fault = cached_symbolic(*question)
        if fault and settings.extent >= reach:
            raise InputError(
                f"the gauge is not admissible out to the wall: {fault}; "
                f"that fails at rhat = {reach:.4g}, so rhat_max must be smaller"
            )
    if settings.takes("t_end"):
        cauchy_span(settings)


def cauchy_span(settings: Settings) -> tuple[float, float]:
    """t_start and t_end, if all the slices between them are whole, from the inner end to the cylinder."""
    kernel, first, last = load_kernel(settings.gauge, settings.field), settings.t_start, settings.t_end
    lowest = np.nanmin(kernel.geometry(1 - np.linspace(0, settings.extent, 1001)).scri)
    top = float(kernel.time(lowest))
    if first is None or last is None or not -top < first < last < top:
        raise InputError(f"a Cauchy run needs {-top:.6g} < t_start < t_end < {top:.6g}, between I^- and I^+")
    return first, last
