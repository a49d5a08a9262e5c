"""A [[mode]] table with `strain`, `news` or `weyl`, read into waves in the user's time."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from spin2.arrays import Complex
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.keys import constant, listed, read_correction, read_degree, read_modes
from spin2.data.profiles.functions import call
from spin2.data.profiles.pieces import only_one
from spin2.data.regularity.report import CONDITIONS
from spin2.data.tables import Samples, TableReader, is_table
from spin2.errors import InputError
from spin2.formula.tokens import is_symbolic
from spin2.values import at, check_keys, formula, integer
from spin2.waveforms.ingoing.ends import Correction, Options
from spin2.waveforms.ingoing.formulas import from_formula, from_function
from spin2.waveforms.ingoing.samples import from_samples
from spin2.waveforms.ingoing.wave import QUANTITIES, IngoingWave

WAVE_KEYS = ("l", "m", "l_max", *QUANTITIES, "support", "taper", "correct", "amplitude")
_WEAK, _ROUNDING = 1e-3, 1e-12  # of a file's strongest mode
Parameters = Mapping[str, str]


def read_waves(
    entry: Mapping[str, Any], parameters: Parameters, reader: TableReader | None = None
) -> list[IngoingWave]:
    """One wave for each (l, m) of the table; of a file with many modes, for each that it selects."""
    quantity = only_one(entry, ("strain", "news", "weyl"))
    check_keys(entry, WAVE_KEYS)
    given, options = entry[quantity], _options(entry, QUANTITIES[quantity], parameters)
    amplitude = complex(constant("amplitude", entry.get("amplitude", 1), parameters).value)
    amplitude *= -1 if quantity == "weyl" else 1  # a history holds the second derivative of the strain
    if not is_table(given):
        modes = _listed_modes(entry)
        with at(quantity):
            waves = dict.fromkeys(modes, _from_expression(given, quantity, options, parameters))
    else:
        with at(quantity):
            table = (reader or TableReader()).waves(given, quantity)
        source = [f"table: {table.convention}"] * bool(table.convention)
        if None in table.series:
            waves = dict.fromkeys(_listed_modes(entry), from_samples(*table.series[None], options))
        else:
            waves, selected = {}, _selected(entry, table.series)
            if noise := [] if "m" in entry else _mere_noise(selected):
                named = ", ".join(map(str, noise))
                source.append(f"the table's modes {named} are only noise, and were left out: `m` takes them")
            for mode in (mode for mode in selected if mode not in noise):
                with at(f"mode (l, m) = {mode}"):
                    waves[mode] = from_samples(*selected[mode], options)
            if len(waves) > 1 and any(wave.source for wave in waves.values()):  # one line for all modes
                source.append("each strain's first value, which no field carries, is subtracted")
                waves = {m: replace(w, source=(), notes=(*w.source, *w.notes)) for m, w in waves.items()}
        waves = {mode: replace(wave, source=(*source, *wave.source)) for mode, wave in waves.items()}
    return [replace(w, history=w.history.times(amplitude), l=l, m=m) for (l, m), w in waves.items()]


def _from_expression(given: Any, quantity: str, options: Options, parameters: Parameters) -> IngoingWave:
    if callable(given) and not is_symbolic(given):
        return from_function(partial(call, given, key=quantity), options)
    text = formula("it", given)
    if "piecewise" in text.lower():
        cached_symbolic(
            "spin2.formula.branches", "require_default", text, "v", dict(parameters), *options.support
        )
    return from_formula(
        cached_symbolic(SYMBOLIC, "wave_formula", text, dict(parameters), options.row), options
    )


def _listed_modes(entry: Mapping[str, Any]) -> list[tuple[int, int]]:
    if "l_max" in entry or "l" not in entry:
        raise InputError(
            "this is the wave of one mode: give its l and m. Only a file with many needs none, or takes "
            'l_max. A simulation\'s folder ends in a slash, as in weyl = "run/".'
        )
    return read_modes(entry)


def _selected(entry: Mapping[str, Any], series: Mapping[Any, Samples]) -> dict[tuple[int, int], Samples]:
    """By default all modes that are not zero. An l without an m stands for all of its modes."""
    if ("l" in entry and "l_max" in entry) or ("m" in entry and "l" not in entry):
        raise InputError("choose among the file's modes by l, by l and m, or by l_max")
    modes = [mode for mode, (_, values) in series.items() if values.any()]
    if "l_max" in entry:
        l_max = read_degree("l_max", integer("l_max", entry["l_max"]))
        modes = [mode for mode in modes if mode[0] <= l_max]
    elif "l" in entry:
        asked = read_modes({"m": "all", **entry})
        modes = [mode for mode in asked if mode in modes] if isinstance(entry.get("m", "all"), str) else asked
    if not modes or not set(modes) <= set(series):
        present = ", ".join(map(str, series))
        raise InputError(f"the table lacks these modes, or they are zero. It has (l, m) = {present:.300}.")
    return {mode: series[mode] for mode in modes}


def _mere_noise(series: Mapping[tuple[int, int], Samples]) -> list[tuple[int, int]]:
    """Modes that a symmetry forbids, as a simulation writes them: rounding, or weak and random."""
    largest = max(abs(values).max() for _, values in series.values())

    def is_noise(values: Complex) -> bool:
        random = np.linalg.norm(np.diff(values, 2)) > 1.5 * np.linalg.norm(values)  # white noise has 2.4
        return bool(abs(values).max() < (_WEAK if random else _ROUNDING) * largest)

    return [mode for mode, (_, values) in series.items() if is_noise(values)]


def _options(entry: Mapping[str, Any], row: int, parameters: Parameters) -> Options:
    support = _times("support", entry.get("support", [-np.inf, np.inf]), parameters)
    lengths = entry.get("taper", 0)
    lengths = (
        listed("taper", lengths, "[100, 20]")
        if isinstance(lengths, list | tuple | np.ndarray)
        else [lengths] * 2
    )
    taper = [_time("taper", length, parameters) for length in lengths]
    if len(taper) != 2 or not all(0 <= length < np.inf for length in taper):
        raise InputError("taper is a length of time, or two: that at the start and that at the end")
    request = read_correction(entry, partial(_times, parameters=parameters))
    correction = Correction(CONDITIONS[request[0]], request[1]) if request else None
    return Options(row, support, (taper[0], taper[1]), correction)


def _time(key: str, value: Any, parameters: Parameters) -> float:
    if (word := str(value).strip().lower()).lstrip("+-") in ("inf", "infinity", "oo"):
        return -np.inf if word.startswith("-") else np.inf
    if np.iscomplexobj(time := constant(key, value, parameters).value):
        raise InputError(f"{key} must be real")
    return float(time)


def _times(key: str, value: Any, parameters: Parameters) -> tuple[float, float]:
    ends = [_time(key, end, parameters) for end in listed(key, value, "[-100, 100]")]
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise InputError(f"{key} must be two values of v, the earlier one first")
    return ends[0], ends[1]
