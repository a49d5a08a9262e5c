"""A [[mode]] table of a run, read into its data sets."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet
from spin2.data.keys import Context, constant, read_modes
from spin2.data.profiles.pieces import only_one, piece_tables, read_profile
from spin2.data.psi0_sets import amplified, radiation_sets
from spin2.data.regularity.report import Regularity
from spin2.data.scri_coordinate import DOMAIN_END
from spin2.data.solvers.closed_forms import exact_solution, from_fields
from spin2.errors import InputError
from spin2.values import check_keys, choice, table

__all__ = ["DataSet", "data_sets", "zero_data"]

WAVES = ("psi0", "psi4", "table", "bump", "pieces", "deltas", "exact")
FOR_PSI0 = ("design", "correct", "constants", "solver", "l_max")
KEYS = ("l", "m", *WAVES, "support", "amplitude", *FOR_PSI0)


def data_sets(
    entry: Mapping[str, Any],
    family: str = "semi",
    rhat_max: float = 3.0,
    boundary: str = "reflect",
    parameters: Mapping[str, Any] | None = None,
    read_table: Callable[..., tuple[Real, Complex]] | None = None,
) -> list[DataSet]:
    """The data sets on past scri for the keys of one [[mode]] table, one for each (l, m) that it gives.

    `family` is "semi" or "full". The wall's `rhat_max` and `boundary` matter in the first.
    """
    values = {name: str(value) for name, value in (parameters or {}).items()}
    context = Context(
        choice(DOMAIN_END, "family", family), rhat_max, boundary, read_table or _read_table, values
    )
    check_keys(table("a mode", entry), KEYS)
    sets = _sets(only_one(entry, WAVES), entry, context)
    if context.family == "semi" and boundary == "exact" and "exact" not in entry:
        obstacle = 'boundary = "exact" needs an exact solution as data. Choose "reflect" or "absorb".'
        sets = [
            replace(d, regularity=replace(d.regularity, obstacles=(*d.regularity.obstacles, obstacle)))
            for d in sets
        ]
    return sets


def _sets(wave: str, entry: Mapping[str, Any], context: Context) -> list[DataSet]:
    tables = piece_tables(entry)
    if wave != "exact" and not any("psi4" in keys for keys in tables):
        return radiation_sets(entry, tables, context)
    for key in (*FOR_PSI0, *(["support"] if wave == "exact" else [])):
        if key in entry:
            given = "an exact solution" if wave == "exact" else "psi4"
            raise InputError(f"{key} does not apply: {given} fixes all five fields")
    modes, amplitude = read_modes(entry), constant("amplitude", entry.get("amplitude", 1), context.parameters)
    by_degree = {
        l: exact_solution(entry["exact"], l, amplitude, context)
        if wave == "exact"
        else from_fields(amplified(read_profile(tables, context, l), amplitude), l, context)
        for l in sorted({l for l, _ in modes})
    }
    return [replace(by_degree[l], m=m) for l, m in modes]


def _read_table(path: Any, **options: Any) -> tuple[Real, Complex]:
    from spin2.io.tables.reading import read_table

    return read_table(path, **options)


def _zeros(x: Real) -> Complex:
    return np.zeros((5, *np.shape(x)), complex)


def zero_data(family: str, l: int, m: int) -> DataSet:
    nothing = (0j,) * 5
    past = nothing if family == "full" else None
    return DataSet(
        family, l, m, _zeros, Regularity(family, "compact", nothing[:4], nothing, past, np.inf, np.inf)
    )
