"""The ways to give a wave, read into a profile."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.keys import Context, constant, interval, listed, place
from spin2.data.profiles.formulas import formula_piece
from spin2.data.profiles.functions import searched_piece
from spin2.data.profiles.profile import Number, Piece, Profile
from spin2.data.profiles.samples import table_piece
from spin2.data.scri_coordinate import scri_end
from spin2.errors import InputError
from spin2.formula.tokens import canonical_name, tokenize
from spin2.values import at, check_keys, formula, table

MAX_PIECES = 200
SHAPES = ("psi0", "psi4", "table", "bump", "delta")


def only_one(keys: Mapping[str, Any], choices: tuple[str, ...]) -> str:
    """Which of the `choices` is among the keys. None, or several, are refused."""
    given = [key for key in choices if key in keys]
    if len(given) != 1:
        fault = f"{' and '.join(given)} exclude each other" if given else "the wave is missing"
        raise InputError(f"{fault}: give one of {', '.join(choices)}")
    return given[0]


def piece_tables(entry: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Every way to give a wave is short for a list of pieces."""
    if "pieces" not in entry and "deltas" not in entry:
        return [{key: entry[key] for key in (*SHAPES, "support") if key in entry}]
    if "support" in entry:
        raise InputError("support belongs to each piece, and a delta has none")
    if "pieces" in entry:
        given = listed("pieces", entry["pieces"], '[{ psi0 = "...", support = [1, 2] }, ...]')
    else:
        given = [_delta_table(peak) for peak in listed("deltas", entry["deltas"], "[[0.25, 1], [0.5, -1]]")]
    if len(given) > MAX_PIECES:
        raise InputError(f"there are {len(given):,} pieces, and the limit is {MAX_PIECES}")
    return [table("each piece", piece) for piece in given]


def _delta_table(peak: Any) -> dict[str, Any]:
    if not isinstance(peak, list | tuple):
        return {"delta": peak}
    if len(peak) != 2:
        raise InputError(f"each of the deltas is a place, or [place, weight], not {peak!r:.60}")
    return {"delta": peak[0], "weight": peak[1]}


def read_profile(tables: list[Mapping[str, Any]], context: Context, l: int | None = None) -> Profile:
    """psi_0, or, for pieces of psi4 and their `l`, all five fields."""
    parts = []
    for number, keys in enumerate(tables, 1):
        with at(f"piece {number}" if len(tables) > 1 else ""):
            check_keys(keys, (*SHAPES, "support", "weight"))
            piece = _piece(only_one(keys, SHAPES), keys, context, l)
            parts.append(replace(piece, weight=constant("weight", keys.get("weight", 1), context.parameters)))
    profile = Profile(context.domain, tuple(parts), 1 if l is None else 5)
    require_inside(profile, context)
    return profile


def require_inside(profile: Profile, context: Context) -> None:
    """Refuse a wave that lies wholly beyond the wall."""
    if context.domain.has_wall and profile.support[0] >= context.rhat_max:
        raise InputError(
            f"the support starts at rhat = {float(profile.support[0]):g}, outside the domain, which ends at "
            f"rhat_max = {context.rhat_max:g}"
        )


def _piece(shape: str, keys: Mapping[str, Any], context: Context, l: int | None) -> Piece:
    given, domain = keys[shape], context.domain
    if (shape == "psi4") != (l is not None):
        raise InputError("if one piece gives psi4, all must")
    if shape in ("bump", "delta") and "support" in keys:
        raise InputError(f"a {shape} takes no support")
    if shape == "table":
        return table_piece(given, keys.get("support"), context)
    if shape == "delta":
        where = place("the delta", given, context)
        if not 0 < where.value < scri_end(domain):
            raise InputError("a delta must lie between the ends of scri, not on one")
        return Piece(None, where, where)
    if shape == "bump":
        return bump_piece(*interval("bump", given, context), context)
    start, end = interval("support", keys.get("support"), context)
    if callable(given):
        if shape == "psi4":
            raise InputError("psi4 must be a formula, since it is differentiated four times")
        return searched_piece(domain, given, start, end)
    text, parameters = formula(shape, given), dict(context.parameters)
    if {"theta", "phi"} & {token.text for token in tokenize(text)} - set(map(canonical_name, parameters)):
        raise InputError("for a psi0 that depends on theta or phi, give l_max in place of l and m")
    with at(shape):
        if "piecewise" in text.lower():
            span = float(start.value), min(float(end.value), context.rhat_max if domain.has_wall else 1)
            cached_symbolic(
                "spin2.formula.branches", "require_default", text, domain.coordinate, parameters, *span
            )
        if l is None:
            return formula_piece(
                domain,
                cached_symbolic(SYMBOLIC, "formula", domain.data.family, text, parameters),
                start,
                end,
                text,
            )
        return formula_piece(
            domain,
            cached_symbolic(SYMBOLIC, "fields_from_psi4", domain.data.family, text, parameters, l),
            start,
            end,
            None,
        )


def bump_piece(start: Number, end: Number, context: Context, factor: str = "1") -> Piece:
    """The paper's bump, sin^8, from start to end."""
    if end.text == "inf":
        raise InputError("a bump must end")
    x = context.domain.coordinate
    text = f"({factor})*sin(pi*({x} - ({start.text}))/(({end.text}) - ({start.text})))^8"
    answer = cached_symbolic(SYMBOLIC, "formula", context.domain.data.family, text, dict(context.parameters))
    return formula_piece(context.domain, answer, start, end, text)
