"""From the keys that give psi_0 to its data sets: design, correction, and the choice of solver."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spin2.data.dataset import DataSet
from spin2.data.keys import Context, constant, listed, read_modes
from spin2.data.profiles.angular import mode_profiles
from spin2.data.profiles.design import correction, design
from spin2.data.profiles.pieces import read_profile
from spin2.data.profiles.profile import Number, Profile
from spin2.data.regularity.report import ONE_SIGN, shown
from spin2.data.solvers.alternatives import Solver, by_exact_integration, on_the_sphere, read_solver
from spin2.data.solvers.from_psi0 import from_psi0
from spin2.data.solvers.mesh import first_cells
from spin2.errors import InputError
from spin2.values import at

LARGE_CORRECTION = 0.1
_SHORT = 60  # characters of an exact weight that the report still shows


def radiation_sets(
    entry: Mapping[str, Any], tables: list[Mapping[str, Any]], context: Context
) -> list[DataSet]:
    solver = read_solver(entry)
    if "l_max" in entry:
        profiles, warnings = mode_profiles(entry, context)
        sets = []
        for mode, profile in profiles.items():
            with at(f"mode (l, m) = {mode}"):
                sets += _sets(profile, [True], [mode], entry, context, solver)
        sets = [data.remarked(warnings=warnings) for data in sets]
    else:
        modes, weighted = read_modes(entry), ["weight" in keys for keys in tables]
        sets = _sets(read_profile(tables, context), weighted, modes, entry, context, solver)
    return on_the_sphere(sets, solver) if solver.name == "sphere" else sets


def _sets(
    profile: Profile,
    weighted: Sequence[bool],
    modes: list[tuple[int, int]],
    entry: Mapping[str, Any],
    context: Context,
    solver: Solver,
) -> list[DataSet]:
    notes, warnings, exact = [], [], True
    if "design" in entry:
        profile, exact = design(profile, weighted, entry["design"], context, persist=solver.name == "exact")
    weights = [part.weight for part in profile.parts]
    if "design" in entry:
        texts = (w.text if exact and len(w.text) <= _SHORT else shown(complex(w.value), 17) for w in weights)
        notes.append(f"weights: {', '.join(texts)}")
    if "correct" in entry:
        change = correction(profile, entry["correct"], context)
        size = (
            _largest(profile.with_parts(*change)) / _largest(profile)
            if change and profile.pieces and _largest(profile)
            else 0.0
        )
        notes.append(
            f"correction: {size:.2g} of psi_0's largest value" if profile.pieces else "corrected by a bump"
        )
        if size > LARGE_CORRECTION:
            warnings.append(
                f"the correction is {size:.2g} of psi_0's largest value, which makes it another wave."
            )
        profile, given = profile.with_parts(*profile.parts, *change), profile
        if size > 0.5 and _largest(profile) < 1e-3 * _largest(given):
            raise InputError(f"the smallest correction takes the whole wave away. {ONE_SIGN}")
    amplitude = constant("amplitude", entry.get("amplitude", 1), context.parameters)
    profile, constants = amplified(profile, amplitude), _constants(entry, amplitude, context)
    sets = from_psi0(profile, modes, context, constants)
    if solver.name == "exact":
        sets = by_exact_integration(sets, profile, constants, context)
    if profile.peaks:
        notes.append("deltas: " + ", ".join(f"{shown(weight)} at {x:.6g}" for x, weight in sets[0].peaks))
    found = {
        "weights": tuple(complex(weight.value) for weight in weights),
        "exact_weights": tuple(weight.text for weight in weights if exact),
    }
    return [replace(data, **found).remarked(notes, warnings) for data in sets]  # type: ignore[arg-type]


def _product(one: Number, other: Number) -> Number:
    return one if other.text == "1" else Number(one.value * other.value, f"({one.text})*({other.text})")


def amplified(profile: Profile, amplitude: Number) -> Profile:
    return profile.with_parts(*(replace(p, weight=_product(p.weight, amplitude)) for p in profile.parts))


def _largest(profile: Profile) -> float:
    places = first_cells(profile, None, graded=False).nodes[:, ::4]
    return float(np.nanmax(abs(profile.sample(places, None)[0])))


def _constants(entry: Mapping[str, Any], amplitude: Number, context: Context) -> list[Number] | None:
    if "constants" not in entry:
        return None
    if context.domain.has_origin:
        raise InputError("constants are for the semi-compactified family: here any would be singular at i^-")
    given = listed("constants", entry["constants"], "[1, 0, 0]")
    if len(given) != 3:
        raise InputError(f"constants must be the three values C_2, C_3, C_4, not {len(given)}")
    return [
        _product(constant(f"C_{k}", value, context.parameters), amplitude) for k, value in enumerate(given, 2)
    ]
