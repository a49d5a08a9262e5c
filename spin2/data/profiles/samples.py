"""A table of samples as a piece of a profile."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.keys import Context, interval
from spin2.data.profiles.functions import with_function
from spin2.data.profiles.profile import Number, Piece
from spin2.data.splines import Spline, fit
from spin2.errors import InputError
from spin2.values import check_keys

DEGREE = 5  # of the spline
_ZERO, _TAIL, _HARMLESS = 1e-16, 1e-14, 1e-8  # of the largest sample
_LEAST_POWER, _HIGHEST_POWER = 3, 12  # smooth data need the first
TABLE_KEYS = ("file", "columns", "dataset", "decimal", "polar")


def table_piece(given: Any, support: Any, context: Context) -> Piece:
    """The spline through the samples, and zero outside them."""
    x, values = _samples(given, context)
    for landmark in (0, 1):  # a grid that was made by sums may miss its ends
        x = np.where(abs(x - landmark) < 1e-14, landmark, x)
    start, end = _support(x, values, support, context)
    if np.diff(x).min() < 1e-12 * x[-1]:
        raise InputError(f"two of the table's samples nearly coincide, at {x[np.diff(x).argmin()]:.15g}")
    values, cylinder = values if values.imag.any() else values.real, float(context.domain.coordinate_at(0))
    power = _fall_off(x, values, cylinder) if cylinder in (start.value, end.value) and cylinder in x else 0
    found = fit(Spline(DEGREE, zero=cylinder, power=power), x, values, context.domain.coordinate)
    marks = found.knots[(start.value < found.knots) & (found.knots < end.value)]
    piece = Piece(None, start, end, marks=marks, smoothness=DEGREE - 1, misfit=found.misfit)
    return with_function(piece, context.domain, lambda x: found.spline(x)[0])


def _support(x: Real, values: Complex, given: Any, context: Context) -> tuple[Number, Number]:
    """By default, without the runs of zeros at either end, in which a spline would ring."""
    if given is None:
        interval("the table", [x[0], x[-1]], context)
        wave = np.flatnonzero(abs(values) > _TAIL * abs(values).max()) if values.any() else [0, len(x)]
        given = [x[max(wave[0] - 1, 0)], x[min(wave[-1] + 1, len(x) - 1)]]
    start, end = interval("support", given, context)
    if float(start.value) < x[0] or float(end.value) > x[-1]:
        raise InputError(f"the support reaches beyond the table, which runs from {x[0]:g} to {x[-1]:g}")
    return start, end


def _fall_off(x: Real, values: Complex, cylinder: float) -> int:
    """The power that the samples show at the cylinder, which a plain spline would spoil.

    Dividing by a high one can make the rest rough, so it is kept only as far as it costs no accuracy.
    """
    distance = abs(x - cylinder)
    end, *beside = np.argsort(distance)[:4]
    if abs(values[end]) > _ZERO * abs(values).max() or len(x) <= DEGREE + 1:
        return 0
    with np.errstate(all="ignore"):
        slopes = np.diff(np.log(abs(values[beside]))) / np.diff(np.log(distance[beside]))
    shown = int(np.clip(np.nan_to_num(slopes.min()) + 0.3, 1, _HIGHEST_POWER))
    kinds = (Spline(DEGREE, zero=cylinder, power=p) for p in range(min(shown, _LEAST_POWER), shown + 1))
    misfits = {kind.power: abs(kind.thinned(x, values)(x) - values).max() for kind in kinds}
    allowed = max(2 * min(misfits.values()), _HARMLESS * abs(values).max())
    return max(power for power, misfit in misfits.items() if misfit <= allowed)


def _samples(given: Any, context: Context) -> tuple[Real, Complex]:
    from spin2.io.tables.reading import object_table

    keys = {"file": given} if isinstance(given, str | PathLike) else given
    if not isinstance(keys, Mapping):
        return object_table(given, context.domain.coordinate)
    check_keys(options := dict(keys), TABLE_KEYS)
    if not isinstance(file := options.pop("file", None), str | PathLike):
        raise InputError('the table needs a file, as in table = { file = "wave.csv", columns = [1, 3] }')
    return context.read_table(str(file), context.domain.coordinate, **options)
