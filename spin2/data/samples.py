"""A table of samples as a piece of a profile."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.functions import function_piece
from spin2.data.keys import Context, interval
from spin2.data.profile import Piece
from spin2.errors import InputError
from spin2.values import check_keys

DEGREE = 5  # of the spline
TABLE_KEYS = ("file", "columns", "dataset", "decimal")


def table_piece(given: Any, support: Any, context: Context) -> Piece:
    """The spline through the samples, and zero outside them."""
    from scipy.interpolate import make_interp_spline

    x, values = _samples(given, context)
    x = np.where(abs(x) < 1e-14, 0, x)  # as a grid made by sums may miss its ends
    x = np.where(abs(x - 1) < 1e-14, 1, x)
    start, end = (
        interval("the table", [x[0], x[-1]], context)
        if support is None
        else interval("support", support, context)
    )
    if float(start.value) < x[0] or float(end.value) > x[-1]:
        raise InputError(f"the support reaches beyond the table, which runs from {x[0]:g} to {x[-1]:g}")
    if np.diff(x).min() < 1e-12 * x[-1]:
        raise InputError(f"two of the table's samples nearly coincide, at {x[np.diff(x).argmin()]:.15g}")
    spline = make_interp_spline(x, values if values.imag.any() else values.real, DEGREE)
    middles = (x[:-1] + x[1:]) / 2
    if (swing := abs(spline(middles))).max() > 3 * abs(values).max():
        raise InputError(
            f"the table's samples are too uneven or too rough: a spline through them swings wildly "
            f"near {middles[swing.argmax()]:.6g}"
        )
    piece = function_piece(context.family, spline, start, end)
    return replace(piece, marks=x[(x > start.value) & (x < end.value)], smoothness=DEGREE - 1)


def _samples(given: Any, context: Context) -> tuple[Real, Complex]:
    from spin2.files.tables import ordered_samples

    if isinstance(given, str | PathLike):
        return context.read_table(given)
    if isinstance(given, Mapping):
        check_keys(given, TABLE_KEYS)
        if not isinstance(given.get("file"), str | PathLike):
            raise InputError('the table needs a file, as in table = { file = "wave.csv", columns = [1, 3] }')
        return context.read_table(given["file"], **{key: given[key] for key in given if key != "file"})
    try:
        x, values = given
        x, values = np.asarray(x, complex), np.asarray(values, complex)
    except (TypeError, ValueError, OverflowError):
        x = values = np.zeros(())
    if x.ndim != 1 or x.shape != values.shape:
        raise InputError(
            "table must be a file's name, or two arrays of one length: the places and the values"
        )
    return ordered_samples(x, values, lambda row: f"sample {row + 1}")
