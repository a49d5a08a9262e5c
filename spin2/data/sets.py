"""A [[mode]] table of a run, read into its data sets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spin2.data.dataset import DataSet
from spin2.data.in_time.placing import TimeFrame, wave_set
from spin2.data.in_time.wave import Wave, no_wave
from spin2.data.keys import Context, constant, only_one, read_modes, refuse
from spin2.data.profiles.pieces import amplified, last_key, piece_tables, read_profile
from spin2.data.psi0_sets import radiation_sets
from spin2.data.regularity.peeling import with_peeling
from spin2.data.solvers.closed_forms import exact_solution, from_fields
from spin2.data.tables import TableReader
from spin2.data.waves import read_waves
from spin2.domain import Domain, domain_of
from spin2.errors import InputError
from spin2.field import field_of
from spin2.values import check_keys, formula, table

_FOR_PSI0 = ("design", "constants", "solver")
_OTHER_KEYS = ("support", "taper", "mirror", "amplitude", "correct", "l_max", *_FOR_PSI0)


def data_sets(
    entry: Mapping[str, Any],
    family: str = "semi",
    rhat_max: float = 3.0,
    boundary: str = "reflect",
    parameters: Mapping[str, Any] | None = None,
    field: str = "gravitational",
) -> list[DataSet]:
    """The data sets on past scri for one [[mode]] table. Its v is that of the compactification, unscaled.

    Args:
        entry: the keys of the mode.
        family: "semi", "full" or "gauss".
        rhat_max: the place of the wall, if the family has one.
        boundary: what that wall does.
        parameters: named constants for the formulas.
        field: "gravitational", "maxwell" or "scalar".

    Returns:
        One `DataSet` for each (l, m) that the keys give.
    """
    values = {name: formula(f"the parameter {name}", value) for name, value in (parameters or {}).items()}
    context = Context(domain_of(family, field_of(field)), rhat_max, boundary, TableReader(), values)
    return [placed(given, TimeFrame(), context) for given in read_mode(entry, context)]


def read_mode(entry: Mapping[str, Any], context: Context) -> Sequence[DataSet | Wave]:
    """The modes of one table. Those in physical time become data sets once the run has its `TimeFrame`."""
    in_time, last = context.domain.field.quantities[::-1], last_key(context)
    waves = (*in_time, "psi0", last, "table", "bump", "pieces", "deltas", "exact")
    check_keys(table("a mode", entry), ("l", "m", *waves, *_OTHER_KEYS))
    if (wave := only_one(entry, waves)) in in_time:
        refuse(entry, _FOR_PSI0, f"it is for a psi0, not for {wave}")
        return read_waves(entry, wave, context)
    if context.domain.has_horizon:
        raise InputError(f"{wave} is for Minkowski space: a black hole takes {' or '.join(in_time)}")
    refuse(entry, ["taper", "mirror"], f"it is for a wave in time, and goes with {' or '.join(in_time)}")
    tables = piece_tables(entry, wave)
    if wave != "exact" and not any(last in keys for keys in tables):
        return radiation_sets(entry, tables, context)
    given, more = ("an exact solution", ["support"]) if wave == "exact" else (last, [])
    refuse(entry, (*_FOR_PSI0, "correct", "l_max", *more), f"{given} fixes all the fields")
    modes = read_modes(entry, context)
    amplitude = constant("amplitude", entry.get("amplitude", 1), context.parameters)

    def of_degree(l: int) -> DataSet:
        if wave == "exact":
            return exact_solution(entry["exact"], l, amplitude, context)
        return from_fields(amplified(read_profile(tables, context, l), amplitude), l, context)

    by_degree = {l: of_degree(l) for l in sorted({l for l, _ in modes})}
    return [replace(by_degree[l], m=m) for l, m in modes]


def time_frame(modes: Sequence[DataSet | Wave], context: Context) -> TimeFrame:
    """The origin and unit of time for a run. A wall fixes them, and so does a mode given in r."""
    waves = [mode for mode in modes if isinstance(mode, Wave)]
    return TimeFrame.around(waves) if context.domain.has_origin and len(waves) == len(modes) else TimeFrame()


def placed(given: DataSet | Wave, frame: TimeFrame, context: Context) -> DataSet:
    """The data set of one of `read_mode`'s modes."""
    data = given if isinstance(given, DataSet) else wave_set(given, frame, context)
    if np.isfinite(context.wall) and context.boundary == "exact" and not data.wall:
        obstacle = 'boundary = "exact" needs an exact solution as data. Choose "reflect" or "absorb".'
        data = data.remarked(obstacles=[obstacle])
    return with_peeling(data) if data.regularity.at_cylinder else data


def zero_data(domain: Domain, l: int, m: int) -> DataSet:
    """A mode with nothing in it, for a wall or a black hole to reflect into."""
    context = Context(domain, np.inf, "reflect", TableReader(), {})
    data = wave_set(no_wave(domain.field).as_mode(l, m, 0), TimeFrame(), context)
    return replace(data, edges=(), probes=(), wave=None)
