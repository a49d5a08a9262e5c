"""Fields on the even grid of a picture, from a result's expansion, or from its slices and scris."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.evolve.expansion import evaluate
from spin2.plots.diagram import Outline, needs_f
from spin2.records import Result

COLUMNS, ROWS = 501, 701
OWN_SLICES = 351  # that are made from an expansion
LARGEST_JUMP = 0.9  # between neighbouring slices, relative to the peak: about seven slices to a period


def field_rasters(result: Result, mode: int, components: Sequence[int]) -> tuple[Outline, Complex]:
    """(components, ROWS, COLUMNS), over the whole height of scri. Behind scri, its value on scri."""
    past, future = result.scri_minus, result.scri_plus
    if future is None:
        raise InputError("this result is a data set: its kinds of figure are scri, waveform and gauge")
    outline = Outline(result.gauge, np.linspace(past.r[0], 1, COLUMNS), needs_f(result.gauge, past.r))
    f, r, psi = slices_of(result, mode, outline)
    height = np.linspace(-1, 1, ROWS) * outline.scri.max()
    wanted = height if outline.in_f else outline.kernel.clock(height)
    stored_tops, tops = (outline.kernel.geometry(radii).scri for radii in (r, outline.r))
    level, rasters = np.linspace(-1, 1, ROWS), []  # f over its value on scri, in which the scris are rows
    for k in components:
        first, last = (np.interp(r, scri.r, scri.psi[mode, k]) for scri in (past, future))
        values = np.vstack([first, psi[:, k], last])
        columns = [
            fill_column(np.r_[-1, f / top, 1], values[:, i], level) for i, top in enumerate(stored_tops)
        ]
        even = without_ripples(r, np.array(columns), outline.r)
        rasters.append(np.transpose([np.interp(wanted / top, level, even[i]) for i, top in enumerate(tops)]))
    if jump(psi[:, list(components)]) > LARGEST_JUMP:
        advice = "zoom in with spin2.evaluate" if result.expansions else "evolve it with more `slices`"
        warnings.warn(f"{len(f)} slices are too few to draw this wave faithfully: {advice}", stacklevel=6)
    return outline, np.array(rasters)


def slices_of(result: Result, mode: int, outline: Outline) -> tuple[Real, Real, Complex]:
    """f (S), r (n) and psi (S, 5, n)."""
    degrees = result.modes[:, 0]
    if expansion := result.expansions.get(degrees[mode]):
        own = np.count_nonzero(degrees[:mode] == degrees[mode])
        f = np.linspace(-1, 1, OWN_SLICES) * outline.kernel.geometry(outline.r).scri.max()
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


def fill_column(level: Real, values: Complex, wanted: Real) -> Complex:
    """Interpolate between the scris, which come first and last."""
    known = np.abs(level) < 1 - 1e-9
    known[[0, -1]] = True
    known &= np.isfinite(values)
    if known.sum() < 2:
        return np.zeros(len(wanted), complex)
    return without_ripples(level[known], values[known], np.clip(wanted, *level[known][[0, -1]]))


def without_ripples(places: Real, values: Complex, wanted: Real) -> Complex:
    with np.errstate(over="ignore"):  # it divides by slopes, which are subnormal at the edge of a wave
        parts = PchipInterpolator(places, np.stack([values.real, values.imag], axis=-1))(wanted)
    return parts[..., 0] + 1j * parts[..., 1]


def jump(psi: Complex) -> float:
    """From a slice to the next. Summed over the radii, so that a narrow peak at an end does not count."""
    crests, jumps = (np.fmax.reduce(np.abs(part), initial=0).sum() for part in (psi, np.diff(psi, axis=0)))
    return float(jumps / (crests or 1.0))
