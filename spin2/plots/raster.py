"""Fields on the even grid of a picture, from a result's expansion, or from its slices and scris."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.evolve.expansion import evaluate
from spin2.plots.diagram import Outline
from spin2.records import Result

COLUMNS, ROWS = 501, 701
OWN_SLICES = 351  # that are made from an expansion
LARGEST_JUMP = 0.9  # between neighbouring slices, relative to the peak: about seven slices to a period


def field_rasters(result: Result, mode: int, components: Sequence[int]) -> tuple[Outline, Complex]:
    """(components, ROWS, COLUMNS), over the outline's whole height.

    Behind scri it has the value on scri. Before and after the slices of a Cauchy run it is NaN.
    """
    past, future = result.scri_minus, result.scri_plus
    if future is None and result.slices is None:
        raise InputError("this result has no slices: its kinds of figure are scri, waveform and gauge")
    outline = Outline(result.gauge, np.linspace((result.slices or past).r[0], 1, COLUMNS))
    outline = replace(outline, in_f=outline.needs_f)
    f, r, psi = _slices_of(result, mode, outline)
    wanted = outline.clock(np.linspace(-1, 1, ROWS) * outline.top)
    # All is interpolated in the time of the level gauge, in which the scris are rows.
    stored, pixels = (
        outline.kernel.to_level(*event)[0] for event in ((f, r[:, None]), (wanted, outline.r[:, None]))
    )
    level, rasters = np.linspace(-1, 1, ROWS), []
    for k in components:
        ends = [
            np.interp(r, scri.r, scri.psi[mode, k]) if future else r * np.nan
            for scri in (past, future or past)
        ]
        values = np.vstack([ends[0], psi[:, k], ends[1]])
        columns = [_fill_column(np.r_[-1, times, 1], values[:, i], level) for i, times in enumerate(stored)]
        even = _without_ripples(r, np.array(columns), outline.r)
        rasters.append(
            np.transpose([np.interp(times, level, even[i]) for i, times in enumerate(np.nan_to_num(pixels))])
        )
    if _jump(psi[:, list(components)]) > LARGEST_JUMP:
        advice = "zoom in with spin2.evaluate" if result.expansions else "evolve it with more `slices`"
        warnings.warn(f"{len(f)} slices are too few to draw this wave faithfully: {advice}", stacklevel=6)
    unknown = (future is None) & ((wanted < f[0]) | (wanted > f[-1]))
    return outline, np.where(unknown[:, None], np.nan, rasters)


def _slices_of(result: Result, mode: int, outline: Outline) -> tuple[Real, Real, Complex]:
    """f (S), r (n) and psi (S, 5, n)."""
    degrees = result.modes[:, 0]
    if expansion := result.expansions.get(degrees[mode]):
        own = np.count_nonzero(degrees[:mode] == degrees[mode])
        f = outline.clock(np.linspace(-1, 1, OWN_SLICES) * outline.top)
        psi = evaluate(result.gauge, expansion, None, outline.r, f=f[:, None])[own]
        return f, outline.r, psi.swapaxes(0, 1)
    if result.slices is None or len(result.slices.f) < 3:
        raise InputError("this result has too few slices to draw: its kinds are scri, waveform and gauge")
    rows, columns = (
        np.unique(np.linspace(0, len(axis) - 1, most).round().astype(int))
        for axis, most in ((result.slices.f, 2 * ROWS), (result.slices.r, COLUMNS))
    )
    psi = np.array([result.slices.psi[mode, row][:, columns] for row in rows])  # it may be a map of the file
    return result.slices.f[rows], result.slices.r[columns], psi


def _fill_column(level: Real, values: Complex, wanted: Real) -> Complex:
    """Interpolate between the scris, which come first and last."""
    known = (np.abs(level) < 1 - 1e-9) & (np.diff(level, prepend=-2) > 0)
    known[[0, -1]] = True
    known &= np.isfinite(values)
    if known.sum() < 2:
        return np.zeros(len(wanted), complex)
    return _without_ripples(level[known], values[known], np.clip(wanted, *level[known][[0, -1]]))


def _without_ripples(places: Real, values: Complex, wanted: Real) -> Complex:
    with np.errstate(over="ignore"):  # it divides by slopes, which are subnormal at the edge of a wave
        parts = PchipInterpolator(places, np.stack([values.real, values.imag], axis=-1))(wanted)
    return parts[..., 0] + 1j * parts[..., 1]


def _jump(psi: Complex) -> float:
    """From a slice to the next. Summed over the radii, so that a narrow peak at an end does not count."""
    crests, jumps = (np.fmax.reduce(np.abs(part), initial=0).sum() for part in (psi, np.diff(psi, axis=0)))
    return float(jumps / (crests or 1.0))
