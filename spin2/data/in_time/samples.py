"""A wave from a table: its spline, and how far that can be trusted."""

from dataclasses import replace

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.in_time.rest import brought_to_rest
from spin2.data.in_time.taper import Taper, abrupt, offset_notes
from spin2.data.in_time.wave import History, Shaping, Wave, no_wave
from spin2.data.splines import COARSE, Spline, fit
from spin2.data.tabulation import Source, tabulated
from spin2.errors import InputError

_KIND = Spline(7, at_rest=True)  # so the Weyl scalar of a tabulated strain has four continuous derivatives
_ABRUPT, _NOTICEABLE = 1e-3, 1e-6  # of a peak, at a table's end: it is refused, or earns a warning
_DERIVED = 2.0  # a margin for the quantities that were not given, in which noise is a matter of chance
_FEWEST = 6  # samples


def from_samples(times: Real, values: Complex, shaping: Shaping) -> Wave:
    """The spline through a table's samples, which ascend in time, after the taper."""
    row, kept = shaping.row, (shaping.support[0] <= times) & (times <= shaping.support[1])
    if kept.sum() < _FEWEST:
        raise InputError(f"the support holds under 6 samples, of those from {times[0]:g} to {times[-1]:g}")
    times, values = times[kept], values[kept] if values.imag.any() else values[kept].real
    taper = Taper.of(lambda v: np.interp(v, times, values), float(times[0]), float(times[-1]), shaping)
    if any(low < high and ((low <= times) & (times <= high)).sum() < _FEWEST for low, high in taper.windows):
        raise InputError("the taper holds under 6 samples. It is a length in the table's own time.")
    values = taper(times, values[None])[0]
    level = values[0] * shaping.is_potential
    values, source = values - level, offset_notes(shaping, level, abs(values).max())
    if not values.any():
        return no_wave(shaping.field)
    warnings, roughness = _table_ends(times, values, shaping)
    area = _cut_off(times, values)
    values[[] if shaping.is_potential else [0, -1]] = 0
    found, radiation = fit(_KIND, times, values, "v"), range(-row, shaping.field.order + 1 - row)
    spline = found.spline.integrated(range(-row, shaping.field.size - row))
    own = found.spline.integrated(radiation)(found.places)
    differences = (own - check.integrated(radiation)(found.places) for check in found.checks)
    misfits = np.max([_sizes(found.places, rows, row) for rows in differences], axis=0)
    misfits = misfits / (sizes := _sizes(found.places, own, row))
    misfits[row] = misfit = found.misfit / abs(values).max()
    errors = np.maximum(misfits * np.where(np.array(radiation) == 0, 1, _DERIVED), max(roughness, misfit))
    # Two fits to the same noise share its integral, which walks at random.
    area += found.misfit * np.linalg.norm(np.diff(times)) / 2 * (len(found.knots) < len(times))
    errors += [area * np.ptp(times) ** (k - 1.0) * (k > 0) for k in radiation] / sizes
    remark = f"a spline with half the knots misses the table by {misfit:.0e} of the {shaping.name}'s peak."
    notes = list[str]()
    (warnings if misfit > COARSE else notes).append(f"{remark} A run seeks no more digits than that.")
    accuracy = float(np.clip(max(misfits[0], roughness) / 2**_KIND.degree, 1e-13, 1e-5))
    top, every = found.spline.integrated(radiation[:1]), np.append(found.knots[:-1:256], times[-1])
    ends, seen = times[[0, -1]], (times, top(times))
    given = Source(lambda v: (top(v), 0.0), lambda _, __, peaks: accuracy * peaks, every, ends, seen)
    pieces = tabulated(given)[0].series
    history = History((spline,), taper.start, taper.end, spline(times[-1:])[:, 0])
    wave = Wave.of(history, shaping.field, errors, ends.tolist(), warnings)
    wave = replace(wave, accuracy=accuracy, source=source, notes=tuple(notes))
    return brought_to_rest(wave, pieces.holding(spline(pieces.nodes)), taper, shaping)


def _sizes(times: Real, rows: Complex, row: int) -> Real:
    """The peak of each quantity, without the drift that a correction would take away."""
    if row < len(rows) - 2:
        x, length = (times - times[0]) / np.ptp(times), np.ptp(times)
        rows = rows - rows[1, times.argmax()] * np.array([0 * x, x, length * x**2 / 2])
    return abs(rows).max(axis=1)


def _cut_off(times: Real, values: Complex) -> float:
    """What the integral of the given row lacks, since the table leaves out the tails beyond its ends.

    A tail is taken to last as long as it would at its last slope, times a margin that covers a power law.
    """
    ends, length = abs(values[[0, -1]]), np.ptp(times)
    slopes = abs(values[[1, -2]] - values[[0, -1]]) / abs(times[[1, -2]] - times[[0, -1]])
    return 3 * (ends * np.minimum(ends / (slopes + 1e-300), length)).sum()


def _table_ends(times: Real, values: Complex, shaping: Shaping) -> tuple[list[str], float]:
    """Warnings, and how far from rest the ends are. The spline mends that within a few samples."""
    motion = abs(np.diff(values) / np.diff(times) if shaping.is_potential else values)
    sizes, warnings = motion[[0, -1]] / motion.max(), []
    for size, v, where in zip(sizes, times[[0, -1]], ("starts", "ends"), strict=True):
        if size > _ABRUPT:
            raise InputError(abrupt(shaping, v, where, size))
        warnings += [abrupt(shaping, v, where, size)] * bool(size > _NOTICEABLE)
    return warnings, float(sizes.max())
