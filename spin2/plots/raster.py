"""Fields on the even grid of a picture, from a result's expansion, or from its slices and scris."""

import warnings

import numpy as np
from scipy.interpolate import PchipInterpolator

from spin2.arrays import Complex, Real
from spin2.evolve.expansion import evaluate
from spin2.gauge_files import as_gauge
from spin2.plots.diagram import Outline
from spin2.plots.view import finite, largest, place_of
from spin2.records import Result

COLUMNS, ROWS = 501, 701  # for stored slices
GRIDS = ((401, 351), (701, 701), (1001, 1401))  # columns and rows for an expansion: the first that will do
# Between neighbours, relative to the wave's height, a step of x means 2 pi/x samples to a period.
SMOOTH_STEP, LARGEST_STEP = 0.3, 0.9


def field_rasters(result: Result, row: int, components: list[int]) -> tuple[Outline, Complex]:
    """(components, rows, columns), over the outline's whole height.

    Behind scri it has the value on scri. Before and after the slices of a Cauchy run it is NaN.
    """
    dense = result.modes[row, 0] in result.expansions
    outline, psi, step = (_from_expansion if dense else _from_slices)(result, row, components)
    if step > LARGEST_STEP:
        few = "its slices are too few to draw it faithfully: evolve it with more `slices`"
        many = "it has too many cycles to draw faithfully: zoom in with spin2.evaluate"
        warnings.warn(f"this wave is aliased, as {many if dense else few}", stacklevel=6)
    return outline, psi


def _on_scris(result: Result, row: int, components: list[int], r: Real) -> Complex:
    """(2, components, n), past and future. NaN for a Cauchy run, which does not reach them."""
    if result.scri_plus is None:
        return np.full((2, len(components), len(r)), complex(np.nan))
    scris = result.scri_minus, result.scri_plus
    return np.array([[np.interp(r, scri.r, finite(scri.psi[row, k])) for k in components] for scri in scris])


def _from_expansion(result: Result, row: int, components: list[int]) -> tuple[Outline, Complex, float]:
    (l, own), wall, needed = place_of(result, row), 1 - result.scri_minus.r[0], 0.0
    for columns, rows in (grid for grid in GRIDS if grid[1] >= min(needed, GRIDS[-1][1])):
        outline, heights = Outline(as_gauge(result.gauge), wall, columns), np.linspace(-1, 1, rows)
        blocks = np.array_split(outline.clock(heights * outline.top)[:, None], 1 + len(result.modes) // 4)
        parts = (evaluate(result.gauge, result.expansions[l], None, outline.r, f=f) for f in blocks)
        psi = np.hstack([part[own, components] for part in parts])
        if (needed := rows * (step := _step(psi.swapaxes(0, 1))) / SMOOTH_STEP) <= rows:
            break
    past, future = _on_scris(result, row, components, outline.r)[:, :, None]
    return outline, np.where(np.isfinite(psi), psi, np.where(heights[:, None] < 0, past, future)), step


def _from_slices(result: Result, row: int, components: list[int]) -> tuple[Outline, Complex, float]:
    """All is interpolated in the time of the level gauge, in which the scris are rows."""
    slices = result.slices
    assert slices is not None
    rows, columns = _thinned(slices.f, 2 * ROWS), _thinned(slices.r, COLUMNS)
    f, r = slices.f[rows], slices.r[columns]
    outline = Outline(as_gauge(result.gauge), 1 - slices.r[0], COLUMNS)
    psi = np.array([slices.psi[row, one][components][:, columns] for one in rows])  # it may be a map
    wanted = outline.clock((level := np.linspace(-1, 1, ROWS)) * outline.top)
    stored = outline.kernel.to_level(f, r[:, None])[0]
    pixels = np.nan_to_num(outline.kernel.to_level(wanted, outline.r[:, None])[0])
    past, future, rasters = *_on_scris(result, row, components, r), []
    for values in np.vstack([[past], psi, [future]]).transpose(1, 2, 0):
        filled = list(map(_fill_column, stored, values, [level] * len(r)))
        even = _without_ripples(r, np.array(filled), outline.r)
        rasters.append([np.interp(times, level, one) for times, one in zip(pixels, even, strict=True)])
    unknown = (result.scri_plus is None) & ((wanted < f[0]) | (wanted > f[-1]))
    return outline, np.where(unknown, np.nan, rasters).swapaxes(1, 2), _step(finite(psi))


def _thinned(axis: Real, most: int) -> Real:
    return np.unique(np.linspace(0, len(axis) - 1, most).round().astype(int))


def _fill_column(level: Real, values: Complex, wanted: Real) -> Complex:
    """Interpolate between the scris, whose values come first and last."""
    level = np.r_[-1, level, 1]
    known = (np.abs(level) < 1 - 1e-9) & (np.diff(level, prepend=-2) > 0)
    known[[0, -1]] = True
    known &= np.isfinite(values)
    if known.sum() < 2:
        return np.zeros(len(wanted), complex)
    return _without_ripples(level[known], values[known], np.clip(wanted, *level[known][[0, -1]]))


def _without_ripples(places: Real, values: Complex, wanted: Real) -> Complex:
    with np.errstate(over="ignore"):  # it divides by slopes, which are subnormal at the edge of a wave
        return PchipInterpolator(places, np.stack([values.real, values.imag], axis=-1))(wanted) @ [1, 1j]


def _step(psi: Complex) -> float:
    """From a slice to the next. Summed over the radii, so that a narrow peak at an end does not count."""
    return float(largest(np.diff(finite(psi), axis=0), 0).sum() / (largest(psi, 0).sum() or 1.0))
