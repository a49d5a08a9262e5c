"""Weights that make moments vanish: of given profiles, or of the smallest correction to one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spin2.arrays import Complex
from spin2.data.keys import Context, constant, interval
from spin2.data.profiles.pieces import bump_piece
from spin2.data.profiles.profile import ONE, Number, Piece, Profile
from spin2.data.regularity.orders import fall_off
from spin2.data.regularity.report import conditions, moment_name
from spin2.data.scri_coordinate import weight_formulas
from spin2.data.solvers.mesh import tabulate
from spin2.data.solvers.transport import Moments, moments
from spin2.errors import InputError

_SINGULAR = 1e-13  # the smallest singular value, once each profile's moments are scaled by its size


def source(profile: Profile) -> list[list[Any]] | None:
    """The profile as text for SymPy, unless a piece of it has no formula. A delta has None for one."""
    rows = [[p.weight.text, p.text, p.start.text, p.end.text] for p in profile.parts]
    return rows if all(piece.text for piece in profile.pieces) else None


def design(profile: Profile, goal: str, context: Context, persist: bool) -> tuple[Profile, bool]:
    """The profile with weights for the pieces that were given none, and whether those are exact."""
    count, parts = _count(profile, goal), list(profile.parts)
    free = [i for i, part in enumerate(parts) if part.weight is ONE]
    free = free[1:] if len(free) == len(parts) else free
    if len(free) != count:
        raise InputError(
            f'design = "{goal}" solves for {count} of the weights, and {len(free)} can be chosen here. '
            f"Give {count + 1} pieces, or leave {count} of them without a weight."
        )
    fixed = profile.with_parts(*(part for i, part in enumerate(parts) if i not in free))
    others = [profile.with_parts(parts[i]) for i in free]
    weights = _cancelling_weights(_moments(fixed, count), others)
    sources = [source(part) for part in (fixed, *others)]
    if exact := None not in sources and context.ask("exact_weights", sources, persist):
        weights = [constant("a weight", text, context.parameters) for text in exact]
    for i, weight in zip(free, weights, strict=True):
        parts[i] = replace(parts[i], weight=weight)
    return profile.with_parts(*parts), bool(exact)


def correction(profile: Profile, goal: str, within: Sequence[Number] | None, context: Context) -> list[Piece]:
    """The change that gives the regularity asked for, and is smallest in the norm of Int |change|^2 / b.

    b is the bump over the support. By Lagrange's rule the change is b times a sum of the moments' weights.
    """
    ends = sorted((x for part in profile.parts for x in (part.start, part.end)), key=lambda x: x.value)
    last = ends[-1].text if np.isfinite(ends[-1].value) else context.rhat_max
    start, end = within or interval("within", [ends[0].text, last], context)
    count = _count(profile.with_parts(*profile.parts, Piece(None, start, end)), goal)
    if (given := _moments(profile, count)).vanishing >= count:
        return []
    pieces = [bump_piece(start, end, context, weight) for weight in weight_formulas(context.domain)[:count]]
    weights = _cancelling_weights(given, [profile.with_parts(piece) for piece in pieces])
    return [replace(piece, weight=weight) for piece, weight in zip(pieces, weights, strict=True)]


def _count(profile: Profile, goal: str) -> int:
    rhat = profile.domain.rhat_at(np.array(profile.support))
    if goal == "compact" and not 0 < rhat.min() <= rhat.max() < np.inf:
        raise InputError("compact data need a support that is bounded and keeps away from the cylinder")
    return conditions(goal, profile.domain.field)


def _moments(profile: Profile, count: int) -> Moments:
    falloff, mesh = fall_off(profile, tabulate(profile))
    if falloff <= 0:
        raise InputError("psi0 does not vanish at the cylinder, which no weight can mend")
    integrals = moments(profile, mesh, falloff)
    for j in np.flatnonzero(np.isnan(integrals.values[:count])):
        raise InputError(f"{moment_name(profile.domain, int(j) + 1)}, diverges for one of the pieces")
    return integrals


def _cancelling_weights(fixed: Moments, free: Sequence[Profile]) -> list[Number]:
    count = len(free)
    of_free = [_moments(profile, count) for profile in free]
    matrix, sizes = np.array([(m.values[:count], m.sizes[:count]) for m in of_free]).transpose(1, 2, 0)
    with np.errstate(all="ignore"):
        rows = abs(sizes / sizes[0]).max(axis=1)
        scaled = np.nan_to_num(matrix / sizes[0] / rows[:, None])
    if np.linalg.svd(scaled.astype(complex), compute_uv=False)[-1] < _SINGULAR:
        raise InputError(
            "the system for the weights is singular: the moments of the free pieces are linearly dependent, "
            "or zero. Move the pieces apart, widen them, or take others."
        )
    weights = _refined(scaled, -fixed.values[:count] / rows) / sizes[0]
    return [Number(w, f"{w.real} + ({w.imag})*I") if w.imag else Number(w.real, str(w.real)) for w in weights]


def _refined(matrix: Complex, target: Complex) -> Complex:
    """LAPACK has no long doubles, but their residuals carry its solution to their precision."""
    solution = np.zeros(len(target), np.clongdouble)
    for _ in range(6):
        solution += np.linalg.solve(matrix.astype(complex), (target - matrix @ solution).astype(complex))
    return solution
