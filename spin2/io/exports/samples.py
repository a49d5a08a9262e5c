"""The times at which a waveform is exported."""

from collections.abc import Sequence

import numpy as np

from spin2.arrays import Real
from spin2.errors import InputError
from spin2.waveforms.waveform import Waveform

MOST_SAMPLES = 2**20 + 1
FAITHFUL = 1e-5  # even samples hold the wave to this fraction of its peak


def even_times(times: Sequence[float]) -> Real:
    """The times from a start to a stop, a step apart."""
    if np.shape(times) != (3,) or np.asarray(times).dtype.kind not in "iuf" or not np.isfinite(times).all():
        raise InputError(f"times takes three finite numbers, start, stop and step, not {times}")
    start, stop, step = times
    if not 0 < step <= stop - start:
        raise InputError(f"times: the step must be positive and at most {stop - start:g}, not {step:g}")
    if (steps := (stop - start) / step) >= MOST_SAMPLES:
        raise InputError(f"times: that makes {steps:.3g} samples, and the limit is {MOST_SAMPLES}")
    return np.minimum(start + step * np.arange(int(steps + 1e-9) + 1), stop)


def faithful_times(wave: Waveform) -> Real:
    """Even times that cover the wave, with room on both sides for Fourier methods, and that resolve it."""
    from scipy.interpolate import make_interp_spline

    size = np.abs(wave.weyl).max(axis=0)
    active = wave.time[size >= FAITHFUL * size.max()]
    room = 2 * (active[-1] - active[0]) or np.inf
    start, stop = np.clip([active[0] - room, active[-1] + room], *wave.time[[0, -1]])
    inside = (start <= wave.time) & (wave.time <= stop)
    for times in (np.linspace(start, stop, 2**n + 1) for n in range(10, MOST_SAMPLES.bit_length())):
        back = make_interp_spline(times, wave.at(times).weyl, 5, axis=-1)(wave.time[inside])
        if np.abs(back - wave.weyl[:, inside]).max() <= FAITHFUL * size.max():
            return times
    raise InputError(
        f"{MOST_SAMPLES} even samples do not resolve this wave between {start:.6g} and {stop:.6g}: "
        "choose a part with --times START STOP STEP"
    )
