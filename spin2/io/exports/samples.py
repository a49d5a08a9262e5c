"""The times at which a waveform is exported."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spin2.arrays import Real
from spin2.errors import InputError
from spin2.waveforms.along_scri import interpolate
from spin2.waveforms.radiation import Waveform

MOST_SAMPLES = 2**20 + 1
FAITHFUL = 1e-5  # even samples hold the wave to this fraction of its peak


def even_times(wave: Waveform, times: Sequence[float]) -> Real:
    """The times from a start to a stop, a step apart."""
    if np.shape(times) != (3,) or np.asarray(times).dtype.kind not in "iuf" or not np.isfinite(times).all():
        raise InputError(f"times takes three finite numbers, start, stop and step, not {times}")
    start, stop, step = times
    if not 0 < step <= stop - start:
        raise InputError(
            f"times: the step must be positive and fit between {start:g} and {stop:g}, not {step:g}"
        )
    first, last = wave.time[[0, -1]]
    if start < first or stop > last:
        raise InputError(f"times: the result covers {first:.9g} to {last:.9g}, not {start:g} to {stop:g}")
    if (steps := (stop - start) / step) >= MOST_SAMPLES:
        raise InputError(f"times: that makes {steps:.3g} samples, and the limit is {MOST_SAMPLES}")
    return start + step * np.arange(int(steps + 1e-9) + 1)


def faithful_times(wave: Waveform) -> Real:
    """Even times that cover the wave, with room on both sides for Fourier methods, and that resolve it."""
    size = np.abs(wave.weyl).max(axis=0)
    active = wave.time[size >= FAITHFUL * size.max()]
    room = 2 * (active[-1] - active[0]) or np.inf
    start, stop = np.clip([active[0] - room, active[-1] + room], *wave.time[[0, -1]])
    inside = (start <= wave.time) & (wave.time <= stop)
    stored, weyl = wave.time[inside], wave.weyl[:, inside]
    times = np.linspace(start, stop, 1025)
    while len(times) <= MOST_SAMPLES:
        back = interpolate(times, interpolate(wave.time, wave.weyl, times), stored)
        if np.abs(back - weyl).max() <= FAITHFUL * size.max():
            return times
        times = np.linspace(start, stop, 2 * len(times) - 1)
    raise InputError(
        f"{MOST_SAMPLES} even samples do not resolve this wave between {start:.6g} and {stop:.6g}: "
        "choose a part with --times START STOP STEP"
    )


def resample(wave: Waveform, times: Real) -> Waveform:
    weyl, news, strain = (interpolate(wave.time, part, times) for part in (wave.weyl, wave.news, wave.strain))
    known = np.isfinite(wave.radiated)  # in each mode, at all times or at none
    between = interpolate(wave.time, np.where(known, wave.radiated, 0.0), times)
    radiated = np.where(known[:, :1], between, wave.radiated[:, :1])
    return replace(wave, time=times, weyl=weyl, news=news, strain=strain, radiated=radiated)
