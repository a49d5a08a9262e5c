"""A field on the even grid of a picture, from the slices and the scris of a result."""

import warnings

import numpy as np
from scipy.interpolate import PchipInterpolator

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.files.plots.diagram import Outline, needs_f
from spin2.records import Result

COLUMNS, ROWS = 601, 801
LARGEST_JUMP = 0.9  # between neighbouring slices, relative to the peak: about seven slices to a period


def field_raster(result: Result, mode: int, k: int) -> tuple[Outline, Complex]:
    """psi_k, (ROWS, COLUMNS), over the whole height of scri. Behind scri it keeps its value on scri."""
    slices, past, future = result.slices, result.scri_minus, result.scri_plus
    if slices is None or future is None or len(slices.f) < 3:
        raise InputError("this result has too few slices to draw: its kinds are scri, waveform and gauge")
    chosen = np.unique(np.linspace(0, len(slices.r) - 1, COLUMNS).round().astype(int))
    r, stored = slices.r[chosen], slices.psi[mode, :, k][:, chosen]
    warn_of_gaps(stored)
    outline = Outline(result.gauge, np.linspace(r[0], r[-1], COLUMNS), needs_f(result.gauge, r))
    height = np.linspace(-1, 1, ROWS) * outline.scri.max()
    wanted = height if outline.in_f else outline.kernel.clock(height)
    first, last = (np.interp(r, scri.r, scri.psi[mode, k]) for scri in (past, future))
    columns = [
        fill_column(np.r_[-top, slices.f, top], np.r_[first[i], stored[:, i], last[i]], wanted)
        for i, top in enumerate(outline.kernel.geometry(r).scri)
    ]
    return outline, without_ripples(r, np.array(columns), outline.r).T


def fill_column(f: Real, values: Complex, wanted: Real) -> Complex:
    """Interpolate between the scris, which come first and last."""
    known = np.abs(f) < f[-1] * (1 - 1e-9)
    known[[0, -1]] = True
    known &= np.isfinite(values)
    if known.sum() < 2:
        return np.zeros(len(wanted), complex)
    return without_ripples(f[known], values[known], np.clip(wanted, *f[known][[0, -1]]))


def without_ripples(places: Real, values: Complex, wanted: Real) -> Complex:
    with np.errstate(over="ignore"):  # it divides by slopes, which are subnormal at the edge of a wave
        parts = PchipInterpolator(places, np.stack([values.real, values.imag], axis=-1))(wanted)
    return parts[..., 0] + 1j * parts[..., 1]


def warn_of_gaps(stored: Complex) -> None:
    """Judged over all radii, so that a narrow peak at the origin or the cylinder does not count."""
    crests, jumps = (np.fmax.reduce(np.abs(part), initial=0) for part in (stored, np.diff(stored, axis=0)))
    if jumps.sum() > LARGEST_JUMP * crests.sum():
        warnings.warn(
            f"{len(stored)} slices are too few to draw this wave faithfully: evolve it with more `slices`",
            stacklevel=6,
        )
