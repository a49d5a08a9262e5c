"""Weights that make moments vanish: of given profiles, or of the smallest correction to one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spin2.arrays import Complex
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.keys import Context, constant, interval
from spin2.data.profiles.pieces import bump_piece
from spin2.data.profiles.profile import Number, Piece, Profile
from spin2.data.regularity.orders import fall_off
from spin2.data.regularity.report import CONDITIONS, moment_name
from spin2.data.scri_coordinate import weight_formulas
from spin2.data.solvers.mesh import tabulate
from spin2.data.solvers.transport import Moments, moments
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE

_SINGULAR = 1e-13  # the smallest singular value, once each profile's moments are scaled by its size


def source(profile: Profile) -> dict[str, list[list[Any]]] | None:
    """The profile as text for SymPy, unless a piece of it has no formula."""
    if any(piece.text is None for piece in profile.pieces):
        return None
    return {
        "pieces": [[p.weight.text, p.text, p.start.text, p.end.text] for p in profile.pieces],
        "peaks": [[p.weight.text, p.start.text] for p in profile.peaks],
    }


def design(
    profile: Profile, weighted: Sequence[bool], goal: str, context: Context, persist: bool
) -> tuple[Profile, bool]:
    """The profile with weights for the pieces that were given none, and whether those are exact."""
    count = CONDITIONS[goal]
    free = [i for i, given in enumerate(weighted) if not given][0 if any(weighted) else 1 :]
    if len(free) != count:
        raise InputError(
            f'design = "{goal}" solves for {count} of the weights, and {len(free)} can be chosen here. '
            f"Give {count + 1} pieces, or leave {count} of them without a weight."
        )
    _require_room(profile, goal)
    fixed = profile.with_parts(*(part for i, part in enumerate(profile.parts) if i not in free))
    others = [profile.with_parts(profile.parts[i]) for i in free]
    weights = _cancelling_weights(_moments(fixed, count), others)
    sources = [source(part) for part in (fixed, *others)]
    exact = all(sources) and cached_symbolic(
        SYMBOLIC,
        "exact_weights",
        context.domain.data.family,
        sources,
        dict(context.parameters),
        count,
        persist,
    )
    parts = list(profile.parts)
    for i, weight in zip(
        free,
        [constant("a weight", text, context.parameters) for text in exact] if exact else weights,
        strict=True,
    ):
        parts[i] = replace(parts[i], weight=weight)
    return profile.with_parts(*parts), bool(exact)


def correction(
    profile: Profile, goal: str, within: tuple[Number, Number] | None, context: Context
) -> tuple[Piece, ...]:
    """The change that gives the regularity asked for, and is smallest in the norm of Int |change|^2 / b.

    b is the bump over the support. By Lagrange's rule the change is b times a sum of the moments' weights.
    """
    start = min((part.start for part in profile.parts), key=lambda x: x.value)
    end = max((part.end for part in profile.parts), key=lambda x: x.value)
    start, end = within or interval(
        "within", [start.text, end.text if np.isfinite(end.value) else context.rhat_max], context
    )
    pieces = [bump_piece(start, end, context, w) for w in weight_formulas(context.domain)[: CONDITIONS[goal]]]
    _require_room(profile.with_parts(*profile.parts, *pieces), goal)
    if (given := _moments(profile, len(pieces))).vanishing >= len(pieces):
        return ()
    weights = _cancelling_weights(given, [profile.with_parts(piece) for piece in pieces])
    return tuple(replace(piece, weight=weight) for piece, weight in zip(pieces, weights, strict=True))


def _require_room(profile: Profile, goal: str) -> None:
    start, end = profile.support
    if goal == "compact" and not (start > 0 and end < np.inf if profile.domain.has_wall else end < 1):
        raise InputError(
            "compactly supported data need a support that is bounded and keeps away from the cylinder"
        )


def _moments(profile: Profile, count: int) -> Moments:
    falloff, mesh = fall_off(profile, tabulate(profile))
    if falloff <= 0:
        raise InputError(
            "psi0 does not vanish at the cylinder, which no weight can mend: give it a factor rhat^3"
        )
    integrals = moments(profile, mesh, falloff)
    for j in np.flatnonzero(np.isnan(integrals.values[:count])):
        raise InputError(f"{moment_name(profile.domain, int(j) + 1)}, diverges for one of the pieces")
    return integrals


def _cancelling_weights(fixed: Moments, free: Sequence[Profile]) -> list[Number]:
    count = len(free)
    of_free = [_moments(profile, count) for profile in free]
    matrix, sizes = (np.array([getattr(m, name)[:count] for m in of_free]).T for name in ("values", "sizes"))
    with np.errstate(all="ignore"):
        columns = sizes[0]
        rows = (sizes / columns).max(axis=1)
        scaled = np.nan_to_num(matrix / columns / rows[:, None])
    if np.linalg.svd(scaled.astype(complex), compute_uv=False)[-1] < _SINGULAR:
        raise InputError(
            "the system for the weights is singular: the moments of the free pieces are linearly dependent, "
            "or zero. Move the pieces apart, widen them, or take others."
        )
    weights = _refined(scaled, -fixed.values[:count] / rows) / columns
    return [
        Number(w if w.imag else w.real, f"{w.real} + ({w.imag})*I" if w.imag else f"{w.real}")
        for w in weights
    ]


def _refined(matrix: Complex, target: Complex) -> Complex:
    """LAPACK has no long doubles, but their residuals carry its solution to their precision."""
    solution = np.zeros(len(target), np.result_type(WIDE, 1j))
    for _ in range(6):
        solution += np.linalg.solve(matrix.astype(complex), (target - matrix @ solution).astype(complex))
    return solution
