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

COLUMNS, ROWS = 501, 701  # for stored slices
GRIDS = ((401, 351), (701, 701), (1001, 1401))  # columns and rows for an expansion: the first that will do
# Between neighbours, relative to the wave's height, a step of x means 2 pi/x samples to a period.
SMOOTH_STEP, LARGEST_STEP = 0.3, 0.9


def field_rasters(result: Result, mode: int, components: Sequence[int]) -> tuple[Outline, Complex]:
    """(components, rows, columns), over the outline's whole height.

    Behind scri it has the value on scri. Before and after the slices of a Cauchy run it is NaN.
    """
    if result.scri_plus is None and result.slices is None:
        raise InputError("this result has no slices: its kinds of figure are scri, waveform and gauge")
    if result.modes[mode, 0] in result.expansions:
        return _from_expansion(result, mode, list(components))
    return _from_slices(result, mode, list(components))


def _outline(result: Result, columns: int) -> Outline:
    outline = Outline(result.gauge, np.linspace((result.slices or result.scri_minus).r[0], 1, columns))
    return replace(outline, in_f=outline.needs_f)


def _on_scris(result: Result, mode: int, components: list[int], r: Real) -> Complex:
    """(2, components, n), past and future. NaN for a Cauchy run, which does not reach them."""
    if result.scri_plus is None:
        return np.full((2, len(components), len(r)), complex(np.nan))
    scris = result.scri_minus, result.scri_plus
    return np.array([[np.interp(r, scri.r, scri.psi[mode, k]) for k in components] for scri in scris])


def _from_expansion(result: Result, mode: int, components: list[int]) -> tuple[Outline, Complex]:
    degrees = result.modes[:, 0]
    expansion, own = result.expansions[degrees[mode]], np.count_nonzero(degrees[:mode] == degrees[mode])
    step, known = 0.0, 1
    for columns, rows in GRIDS:
        if step * known / rows > SMOOTH_STEP and rows < GRIDS[-1][1]:
            continue
        outline, heights = _outline(result, columns), np.linspace(-1, 1, rows)
        blocks = np.array_split(outline.clock(heights * outline.top), 1 + len(degrees) // 4)
        psi = np.hstack(
            [
                evaluate(result.gauge, expansion, None, outline.r, f=f[:, None])[own, components]
                for f in blocks
            ]
        )
        if (step := _step(psi.swapaxes(0, 1))) <= SMOOTH_STEP:
            break
        known = rows
    if step > LARGEST_STEP:
        warnings.warn(
            "this wave has too many cycles to draw faithfully: zoom in with spin2.evaluate", stacklevel=7
        )
    past, future = _on_scris(result, mode, components, outline.r)[:, :, None]
    return outline, np.where(np.isfinite(psi), psi, np.where(heights[:, None] < 0, past, future))


def _from_slices(result: Result, mode: int, components: list[int]) -> tuple[Outline, Complex]:
    outline, (f, r, psi) = _outline(result, COLUMNS), _some_slices(result, mode)
    level = np.linspace(-1, 1, ROWS)
    wanted = outline.clock(level * outline.top)
    # All is interpolated in the time of the level gauge, in which the scris are rows.
    stored, pixels = (
        outline.kernel.to_level(*event)[0] for event in ((f, r[:, None]), (wanted, outline.r[:, None]))
    )
    rasters = []
    for k, past, future in zip(components, *_on_scris(result, mode, components, r), strict=True):
        values = np.vstack([past, psi[:, k], future])
        columns = [_fill_column(np.r_[-1, times, 1], values[:, i], level) for i, times in enumerate(stored)]
        even = _without_ripples(r, np.array(columns), outline.r)
        rasters.append(
            np.transpose([np.interp(times, level, even[i]) for i, times in enumerate(np.nan_to_num(pixels))])
        )
    if _step(psi[:, components]) > LARGEST_STEP:
        advice = "evolve it with more `slices`"
        warnings.warn(f"{len(f)} slices are too few to draw this wave faithfully: {advice}", stacklevel=7)
    unknown = (result.scri_plus is None) & ((wanted < f[0]) | (wanted > f[-1]))
    return outline, np.where(unknown[:, None], np.nan, rasters)


def _some_slices(result: Result, mode: int) -> tuple[Real, Real, Complex]:
    """f (S), r (n) and psi (S, 5, n), no finer than a picture can show."""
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


def _step(psi: Complex) -> float:
    """From a slice to the next. Summed over the radii, so that a narrow peak at an end does not count."""
    crests, jumps = (np.fmax.reduce(np.abs(part), initial=0).sum() for part in (psi, np.diff(psi, axis=0)))
    return float(jumps / (crests or 1.0))
