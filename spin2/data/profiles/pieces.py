"""The ways to give psi_0 or the last component, read into a profile."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from spin2.data.keys import Context, constant, interval, is_list, listed, only_one, place, refuse
from spin2.data.profiles.features import formula_piece, searched_piece
from spin2.data.profiles.profile import ONE, Number, Piece, Profile
from spin2.data.profiles.samples import table_piece
from spin2.data.scri_coordinate import scri_end
from spin2.errors import InputError
from spin2.values import at, check_keys, formula, table

MAX_PIECES = 200


def last_key(context: Context) -> str:
    """The key of the component from which the others follow by differentiation: "psi4" for gravity."""
    return f"psi{context.domain.field.last}"


def piece_tables(entry: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    """Every `key` that gives a wave is short for a list of pieces."""
    if key not in ("pieces", "deltas"):
        return [{name: entry[name] for name in (key, "support") if name in entry}]
    refuse(entry, ["support"], "it belongs to each piece, and a delta has none")
    example = '[{ psi0 = "...", support = [1, 2] }, ...]' if key == "pieces" else "[[0.25, 1], [0.5, -1]]"
    if len(given := listed(key, entry[key], example)) > MAX_PIECES:
        raise InputError(f"there are {len(given):,} pieces, and the limit is {MAX_PIECES}")
    return [table("each piece", piece) if key == "pieces" else _delta_table(piece) for piece in given]


def _delta_table(peak: Any) -> dict[str, Any]:
    if is_list(peak) and len(peak) != 2:
        raise InputError(f"each of the deltas is a place, or [place, weight], not {peak!r:.60}")
    return {"delta": peak[0], "weight": peak[1]} if is_list(peak) else {"delta": peak}


def read_profile(tables: list[Mapping[str, Any]], context: Context, l: int | None = None) -> Profile:
    """psi_0; or all the fields, for pieces of the last component and their `l`."""
    parts, shapes = [], ("psi0", last_key(context), "table", "bump", "delta")
    for number, keys in enumerate(tables, 1):
        with at(f"piece {number}" if len(tables) > 1 else ""):
            check_keys(keys, (*shapes, "support", "weight"))
            piece = _piece(only_one(keys, shapes), keys, context, l)
            weight = constant("weight", keys["weight"], context.parameters) if "weight" in keys else ONE
            parts.append(replace(piece, weight=weight))
    size = 1 if l is None else context.domain.field.size
    return inside(Profile(context.domain, tuple(parts), size), context)


def inside(profile: Profile, context: Context) -> Profile:
    """The profile itself, unless it lies wholly beyond the wall."""
    if (start := float(profile.support[0])) >= context.wall:
        raise InputError(f"the support starts at {start:g}, outside the domain: rhat_max is {context.wall:g}")
    return profile


def _piece(shape: str, keys: Mapping[str, Any], context: Context, l: int | None) -> Piece:
    given = keys[shape]
    if l is not None and (shape != last_key(context) or callable(given)):
        raise InputError(f"if one piece gives {last_key(context)}, all must, as formulas to differentiate")
    if shape == "table":
        return table_piece(given, keys.get("support"), context)
    if shape in ("bump", "delta"):
        refuse(keys, ["support"], f"a {shape} has its own")
    if shape == "bump":
        return bump_piece(*interval("bump", given, context), context)
    if shape == "delta":
        if not 0 < (where := place("the delta", given, context)).value < scri_end(context.domain):
            raise InputError("a delta must lie between the ends of scri, not on one")
        return Piece(None, where, where)
    start, end = interval("support", keys.get("support"), context)
    if callable(given):
        return searched_piece(context.domain, given, start, end)
    text = formula(shape, given)
    with at(shape):
        return _formula(text, start, end, context, l)


def _formula(text: str, start: Number, end: Number, context: Context, l: int | None = None) -> Piece:
    answer = context.ask("formula", text, [float(start.value), min(float(end.value), context.wall)], l)
    return formula_piece(context.domain, answer, start, end, text if l is None else None)


def bump_piece(start: Number, end: Number, context: Context, factor: str = "1") -> Piece:
    """The paper's bump, sin^8, from start to end."""
    if end.text == "inf":
        raise InputError("a bump must end")
    x, a, b = context.domain.coordinate, start.text, end.text
    return _formula(f"({factor})*sin(pi*({x} - ({a}))/(({b}) - ({a})))^8", start, end, context)


def product(one: Number, other: Number) -> Number:
    """In its value and in its exact text."""
    return one if other.text == "1" else Number(one.value * other.value, f"({one.text})*({other.text})")


def amplified(profile: Profile, amplitude: Number) -> Profile:
    """With every weight multiplied."""
    return profile.with_parts(*(replace(p, weight=product(p.weight, amplitude)) for p in profile.parts))
