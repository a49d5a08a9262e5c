"""A mode with a `strain`, a `potential` or a derivative of one, read into waves in the user's time."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from spin2.arrays import Complex
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.in_time.formulas import from_formula, from_function
from spin2.data.in_time.samples import from_samples
from spin2.data.in_time.wave import Shaping, Wave
from spin2.data.keys import MAX_DEGREE, Context, constant, is_list, read_correction, read_modes, real, times
from spin2.data.profiles.functions import call
from spin2.data.regularity.report import conditions
from spin2.data.tables import Samples, is_table
from spin2.errors import InputError
from spin2.formula.tokens import is_symbolic
from spin2.values import at, flag, formula

_WEAK, _ROUNDING = 1e-3, 1e-12  # of a file's strongest mode
_RANDOM = 1.5  # the norm of the second differences over that of the values: white noise has 2.4
_ONE_SIDED = (
    "the source holds only m >= 0, which is half of a real wave. If it is symmetric about the equator, as a "
    "binary that does not precess is, mirror = true adds the rest. mirror = false takes it as it is."
)
Mode = tuple[int, int]
Keys = Mapping[str, Any]


def read_waves(entry: Keys, quantity: str, context: Context) -> list[Wave]:
    """One wave for each (l, m) of the table; of a file with many modes, for each that it selects."""
    field = context.domain.field
    shaping = _shaping(entry, field.quantities.index(quantity), context)
    amplitude = complex(constant("amplitude", entry.get("amplitude", 1), context.parameters).value)
    amplitude *= field.signs[shaping.row]  # a history holds the derivatives of the potential
    if is_table(entry[quantity]):
        waves = _from_table(entry, quantity, shaping, context)
    else:
        modes = _given_modes(entry, context)
        with at(quantity):
            waves = dict.fromkeys(modes, _from_expression(entry[quantity], quantity, shaping, context))
    return [w.as_mode(l, m, amplitude) for (l, m), w in waves.items()]


def _given_modes(entry: Keys, context: Context) -> list[Mode]:
    if flag("mirror", entry.get("mirror", False)):
        raise InputError("mirror is for a file that names its modes: give this wave's partner its own entry")
    return read_modes(entry, context)


def _from_expression(given: Any, quantity: str, shaping: Shaping, context: Context) -> Wave:
    if callable(given) and not is_symbolic(given):
        return from_function(partial(call, given, key=quantity), shaping)
    question = "wave_formula", formula("it", given), dict(context.parameters), shaping.row, shaping.support
    return from_formula(partial(cached_symbolic, SYMBOLIC, *question), shaping)


def _from_table(entry: Keys, quantity: str, shaping: Shaping, context: Context) -> dict[Mode, Wave]:
    with at(quantity):
        series, convention = context.read_table.waves(entry[quantity], quantity)
    source = [f"table: {convention}"] * bool(convention)
    if None in series:
        waves = dict.fromkeys(_given_modes(entry, context), from_samples(*series[None], shaping))
    else:
        waves, selected = {}, _selected(entry, series, context)
        if noise := [] if "m" in entry else _mere_noise(selected):
            named = ", ".join(map(str, noise))
            source.append(f"the table's modes {named} are only noise, and were left out: `m` takes them")
        selected = {mode: samples for mode, samples in selected.items() if mode not in noise}
        if flag("mirror", entry.get("mirror", False)):  # symmetry about the equator
            images = {(l, -m): (time, (-1) ** l * h.conj()) for (l, m), (time, h) in selected.items()}
            selected = dict(sorted((images | selected).items()))
        for mode, samples in selected.items():
            with at(f"mode (l, m) = {mode}"):
                waves[mode] = from_samples(*samples, shaping)
        if min(m for _, m in series) >= 0 < max(m for _, m in series) and not entry.keys() & {"m", "mirror"}:
            waves[mode] = replace(waves[mode], warnings=(_ONE_SIDED, *waves[mode].warnings))
        if len(waves) > 1 and any(wave.source for wave in waves.values()):  # one line for all modes
            source.append(f"each {shaping.name}'s first value, which no field carries, is subtracted")
            waves = {m: replace(w, source=(), notes=(*w.source, *w.notes)) for m, w in waves.items()}
    return {mode: replace(wave, source=(*source, *wave.source)) for mode, wave in waves.items()}


def _selected(entry: Keys, series: Mapping[Mode, Samples], context: Context) -> dict[Mode, Samples]:
    """By default all modes that are not zero. An l without an m stands for all of its modes."""
    if ("l" in entry and "l_max" in entry) or ("m" in entry and "l" not in entry):
        raise InputError("choose among the file's modes by l, by l and m, or by l_max")
    field = context.domain.field
    l_min, l_max = field.l_min, field.degree(entry.get("l_max", MAX_DEGREE), MAX_DEGREE, "l_max")
    modes = [mode for mode, (_, values) in series.items() if values.any() and l_min <= mode[0] <= l_max]
    if "l" in entry:
        asked = read_modes({"m": "all", **entry}, context)
        modes = [mode for mode in asked if mode in modes] if isinstance(entry.get("m", "all"), str) else asked
    if not modes or not set(modes) <= set(series):
        present = ", ".join(map(str, series))
        raise InputError(f"the table lacks these modes, or they are zero: it has (l, m) = {present:.300}")
    return {mode: series[mode] for mode in modes}


def _mere_noise(series: Mapping[tuple[int, int], Samples]) -> list[tuple[int, int]]:
    """Modes that a symmetry forbids, as a simulation writes them: rounding, or weak and random."""
    largest = max(abs(values).max() for _, values in series.values())

    def is_noise(values: Complex) -> bool:
        random = np.linalg.norm(np.diff(values, 2)) > _RANDOM * np.linalg.norm(values)
        return bool(abs(values).max() < (_WEAK if random else _ROUNDING) * largest)

    return [mode for mode, (_, values) in series.items() if is_noise(values)]


def _shaping(entry: Keys, row: int, context: Context) -> Shaping:
    support, given = times("support", entry.get("support", [-np.inf, np.inf]), context), entry.get("taper", 0)
    taper = [float(real("taper", x, context).value) for x in (given if is_list(given) else [given] * 2)]
    if len(taper) != 2 or not all(0 <= length < np.inf for length in taper):
        raise InputError("taper is a length of time, or two: that at the start and that at the end")
    request = read_correction(entry, times, context)
    count, within = (conditions(request[0], context.domain.field), request[1]) if request else (None, None)
    return Shaping(context.domain.field, row, support, (taper[0], taper[1]), count, within)
