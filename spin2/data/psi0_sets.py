"""From the keys that give psi_0 to its data sets: design, correction, and the choice of solver."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from spin2.data.dataset import DataSet
from spin2.data.in_time.rest import LARGE_CORRECTION
from spin2.data.keys import Context, constant, interval, listed, read_correction, read_modes
from spin2.data.profiles.angular import mode_profiles
from spin2.data.profiles.design import correction, design
from spin2.data.profiles.pieces import amplified, product, read_profile
from spin2.data.profiles.profile import Number, Profile
from spin2.data.regularity.report import GOALS, ONE_SIGN, shown
from spin2.data.solvers.alternatives import by_exact_integration, on_the_sphere
from spin2.data.solvers.from_psi0 import from_psi0
from spin2.data.solvers.mesh import survey
from spin2.errors import InputError
from spin2.values import at, check_keys, choice

SOLVERS = {"chebyshev": (), "exact": (), "sphere": ("cfl", "angles")}  # and the keys of each
_SHORT = 60  # characters of an exact weight that the report still shows
Keys = Mapping[str, Any]


def radiation_sets(entry: Keys, tables: list[Keys], context: Context) -> list[DataSet]:
    """The data sets of a mode whose pieces, the `tables`, give psi_0."""
    given = entry.get("solver", "chebyshev")
    options = dict(given) if isinstance(given, Mapping) else {"name": given}
    solver = choice(SOLVERS, "solver", options.pop("name", "sphere"))
    check_keys(options, ("name", *SOLVERS[solver]))
    if solver == "sphere" and "constants" in entry:
        raise InputError("the solver on the sphere starts before the wave, and takes no constants")
    if "l_max" in entry:
        sets, (profiles, warnings) = [], mode_profiles(entry, context)
        for mode, profile in profiles.items():
            with at(f"mode (l, m) = {mode}"):
                sets.append(_sets(profile, [mode], entry, solver, context)[0].remarked([], warnings))
    else:
        modes = read_modes(entry, context)
        sets = _sets(read_profile(tables, context), modes, entry, solver, context)
    return on_the_sphere(sets, **options) if solver == "sphere" else sets


def _sets(profile: Profile, modes: list[Any], entry: Keys, solver: str, context: Context) -> list[DataSet]:
    notes, warnings, exact = [], [], True
    if "design" in entry:
        profile, exact = design(profile, choice(GOALS, "design", entry["design"]), context, solver == "exact")
        notes.append(f"weights: {', '.join(_weight(part.weight, exact) for part in profile.parts)}")
    weights = [part.weight for part in profile.parts]
    if request := read_correction(entry, interval, context):
        change, largest = correction(profile, *request, context), _largest(profile)
        size = _largest(profile.with_parts(*change)) / largest if largest else 0.0
        amount = f"{size:.2g} of psi_0's largest value"
        notes.append(f"correction: {amount}" if profile.pieces else "corrected by a bump")
        warnings += [f"the correction is {amount}, which makes it another wave."] * (size > LARGE_CORRECTION)
        profile = profile.with_parts(*profile.parts, *change)
        if size > 0.5 and _largest(profile) < 1e-3 * largest:
            raise InputError(f"the smallest correction takes the whole wave away. {ONE_SIGN}")
    amplitude = constant("amplitude", entry.get("amplitude", 1), context.parameters)
    profile, constants = amplified(profile, amplitude), _constants(entry, amplitude, context)
    sets = from_psi0(profile, modes, context, constants)
    if solver == "exact":
        sets = by_exact_integration(sets, profile, constants, context)
    if profile.peaks:
        notes.append("deltas: " + ", ".join(f"{shown(weight)} at {x:.6g}" for x, weight in sets[0].peaks))
    values, formulas = tuple(complex(w.value) for w in weights), tuple(w.text for w in weights if exact)
    return [replace(data, weights=values, exact_weights=formulas).remarked(notes, warnings) for data in sets]


def _weight(weight: Number, exact: bool) -> str:
    return weight.text if exact and len(weight.text) <= _SHORT else shown(complex(weight.value), 17)


def _largest(profile: Profile) -> float:
    return float(np.nanmax(abs(profile.sample(survey(profile), None)[0]))) if profile.pieces else 0.0


def _constants(entry: Keys, amplitude: Number, context: Context) -> list[Number] | None:
    if "constants" not in entry:
        return None
    if np.isinf(context.wall):
        raise InputError("constants are for the semi-compactified family: here any would be singular at i^-")
    names = [f"C_{k}" for k in range(2, context.domain.field.size)]
    if len(given := listed("constants", entry["constants"], "[1, 0, 0]")) != len(names):
        raise InputError(f"constants must be the values {', '.join(names)}, not {len(given)} values")
    return [product(constant(*C, context.parameters), amplitude) for C in zip(names, given, strict=True)]
