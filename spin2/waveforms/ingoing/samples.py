"""A wave from a table: the spline through its samples, and how far that can be trusted."""

import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.waveforms.ingoing.ends import NAMES, Options, Taper, abrupt, brought_to_rest, offset_notes
from spin2.waveforms.ingoing.mesh import resolve
from spin2.waveforms.ingoing.series import (
    NEWS,
    SPLINE_DEGREE,
    STRAIN,
    WEYL,
    History,
    Spline,
)
from spin2.waveforms.ingoing.wave import IngoingWave, no_wave

_COARSE = 1e-2  # a misfit that earns a warning
_ABRUPT, _NOTICEABLE = 1e-3, 1e-6  # of a peak, at a table's end: it is refused, or earns a warning
_DERIVED = 2.0  # a margin for the quantities that were not given, in which noise is a matter of chance


def from_samples(times: Real, values: Complex, options: Options) -> IngoingWave:
    """The spline through a table's samples, which ascend in time, after the taper."""
    row, kept = options.row, (options.support[0] <= times) & (times <= options.support[1])
    if np.count_nonzero(kept) < 6:
        raise InputError(
            f"the support holds under 6 samples: the table runs from {times[0]:g} to {times[-1]:g}"
        )
    times, values = times[kept], values[kept] if values.imag.any() else values[kept].real
    taper = Taper.of(lambda v: np.interp(v, times, values), float(times[0]), float(times[-1]), options)
    for low, high in taper.windows:
        if low < high and np.count_nonzero((low <= times) & (times <= high)) < 6:
            raise InputError("the taper holds under 6 samples. It is a length in the table's own time.")
    values, source = taper(times, values[None])[0], []
    if row == STRAIN:
        values, source = values - values[0], offset_notes(values[0], abs(values).max())
    if not values.any():
        return no_wave()
    warnings, roughness = _table_ends(times, values, row)
    values[[0, -1] if row < STRAIN else []] = 0
    spline = Spline.through(times, values, row)
    middles = (times[:-1] + times[1:]) / 2
    if (swing := abs(spline(middles)[row])).max() > 3 * abs(values).max():
        raise InputError(
            "the table's samples are too uneven or too rough: a spline through them swings wildly near "
            f"v = {middles[swing.argmax()]:.6g}"
        )
    every_other = np.append(np.arange(0, len(times) - 1, 2), len(times) - 1)
    fine, coarse = (
        s(times)[: STRAIN + 1] for s in (spline, Spline.through(times[every_other], values[every_other], row))
    )
    misfits = _sizes_at_rest(times, fine - coarse, row) / _sizes_at_rest(times, fine, row)
    errors = np.maximum(misfits * np.where(np.arange(3) == row, 1, _DERIVED), max(roughness, misfits[row]))
    notes: list[str] = []
    (warnings if misfits[row] > _COARSE else notes).append(
        f"a spline through every other sample of the table misses the rest by {misfits[row]:.0e} of the "
        f"{NAMES[row]}'s largest value. A run does not seek digits that the table lacks."
    )
    accuracy = float(np.clip(max(misfits[WEYL], roughness) / 2**SPLINE_DEGREE, 1e-13, 1e-5))

    def sample(v: Real) -> tuple[Complex, Real]:
        weyl = spline(v.ravel())[:1].reshape(1, *v.shape)
        return weyl, np.zeros(weyl.shape)

    ends = times[np.linspace(0, len(times) - 1, -(-len(times) // 256) + 1).astype(int)]
    edges = resolve(sample, ends, accuracy, seen=(times, fine[WEYL])).edges
    history = History((spline,), taper.start, taper.end)
    wave = IngoingWave(
        history,
        edges,
        breaks=(taper.start, taper.end),
        errors=tuple(errors.tolist()),
        error=float(errors[row]),
        accuracy=accuracy,
        smoothness=SPLINE_DEGREE // 2 - row,
        source=tuple(source),
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
    return brought_to_rest(wave, taper, options)


def _sizes_at_rest(times: Real, rows: Complex, row: int) -> Real:
    """The largest Weyl scalar, news and strain, without the drift that a correction would take away."""
    if row == WEYL:
        x, length = (times - times[0]) / np.ptp(times), np.ptp(times)
        rows = rows - rows[NEWS, -1] * np.array([0 * x, x, length * x**2 / 2])
    return abs(rows).max(axis=1)


def _table_ends(times: Real, values: Complex, row: int) -> tuple[list[str], float]:
    """Warnings, and how far from rest the ends are. The spline mends that within a few samples."""
    motion = abs(np.diff(values) / np.diff(times) if row == STRAIN else values)
    sizes, warnings = motion[[0, -1]] / motion.max(), []
    for size, v, where in zip(sizes, times[[0, -1]], ("starts", "ends"), strict=True):
        if size > _ABRUPT:
            raise InputError(abrupt(row, v, where, size))
        warnings += [abrupt(row, v, where, size)] * bool(size > _NOTICEABLE)
    return warnings, float(sizes.max())
