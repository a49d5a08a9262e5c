"""From the keys that give psi_0 to its data sets: design, correction, and the choice of solver."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from spin2.data.dataset import DataSet
from spin2.data.keys import Context, constant, interval, listed, read_correction, read_modes
from spin2.data.profiles.angular import mode_profiles
from spin2.data.profiles.design import correction, design
from spin2.data.profiles.pieces import read_profile
from spin2.data.profiles.profile import Number, Profile
from spin2.data.regularity.report import CONDITIONS, ONE_SIGN, shown
from spin2.data.solvers.alternatives import Solver, by_exact_integration, on_the_sphere, read_solver
from spin2.data.solvers.from_psi0 import from_psi0
from spin2.data.solvers.mesh import first_cells
from spin2.errors import InputError
from spin2.values import at, choice
from spin2.waveforms.ingoing.ends import LARGE_CORRECTION

_SHORT = 60  # characters of an exact weight that the report still shows


@dataclass(frozen=True)
class _Request:
    """What a mode's keys ask to be done with its psi_0."""

    weighted: tuple[bool, ...]  # whether each piece was given a weight
    design: str | None  # a key of CONDITIONS
    correction: tuple[str, tuple[Number, Number] | None] | None  # another, and where it may act
    amplitude: Number
    constants: list[Number] | None  # C_2 .. C_4, times the amplitude
    solver: Solver


def radiation_sets(
    entry: Mapping[str, Any], tables: list[Mapping[str, Any]], context: Context
) -> list[DataSet]:
    """The data sets of a mode whose pieces, the `tables`, give psi_0."""
    amplitude = constant("amplitude", entry.get("amplitude", 1), context.parameters)
    request = _Request(
        tuple("weight" in keys for keys in tables),
        choice(CONDITIONS, "design", entry["design"]) if "design" in entry else None,
        read_correction(entry, partial(interval, context=context)),
        amplitude,
        _constants(entry, amplitude, context),
        read_solver(entry),
    )
    if "l_max" in entry:
        profiles, warnings = mode_profiles(entry, context)
        sets = []
        for mode, profile in profiles.items():
            with at(f"mode (l, m) = {mode}"):
                sets += [
                    data.remarked(warnings=warnings) for data in _sets(profile, [mode], request, context)
                ]
    else:
        modes = read_modes(entry)
        sets = _sets(read_profile(tables, context), modes, request, context)
    return on_the_sphere(sets, request.solver) if request.solver.name == "sphere" else sets


def _sets(
    profile: Profile, modes: list[tuple[int, int]], request: _Request, context: Context
) -> list[DataSet]:
    notes, warnings, exact, integrates = [], [], True, request.solver.name == "exact"
    if request.design:
        profile, exact = design(profile, request.weighted, request.design, context, persist=integrates)
    weights = [part.weight for part in profile.parts]
    if request.design:
        texts = (w.text if exact and len(w.text) <= _SHORT else shown(complex(w.value), 17) for w in weights)
        notes.append(f"weights: {', '.join(texts)}")
    if request.correction:
        change, largest = correction(profile, *request.correction, context), _largest(profile)
        size = _largest(profile.with_parts(*change)) / largest if change and largest else 0.0
        amount = f"{size:.2g} of psi_0's largest value"
        notes.append(f"correction: {amount}" if profile.pieces else "corrected by a bump")
        if size > LARGE_CORRECTION:
            warnings.append(f"the correction is {amount}, which makes it another wave.")
        profile = profile.with_parts(*profile.parts, *change)
        if size > 0.5 and _largest(profile) < 1e-3 * largest:
            raise InputError(f"the smallest correction takes the whole wave away. {ONE_SIGN}")
    profile = amplified(profile, request.amplitude)
    sets = from_psi0(profile, modes, context, request.constants)
    if integrates:
        sets = by_exact_integration(sets, profile, request.constants, context)
    if profile.peaks:
        notes.append("deltas: " + ", ".join(f"{shown(weight)} at {x:.6g}" for x, weight in sets[0].peaks))
    values, formulas = tuple(complex(w.value) for w in weights), tuple(w.text for w in weights if exact)
    return [replace(data, weights=values, exact_weights=formulas).remarked(notes, warnings) for data in sets]


def _product(one: Number, other: Number) -> Number:
    return one if other.text == "1" else Number(one.value * other.value, f"({one.text})*({other.text})")


def amplified(profile: Profile, amplitude: Number) -> Profile:
    """With every weight multiplied, in its value and in its exact text."""
    return profile.with_parts(*(replace(p, weight=_product(p.weight, amplitude)) for p in profile.parts))


def _largest(profile: Profile) -> float:
    if not profile.pieces:
        return 0.0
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
