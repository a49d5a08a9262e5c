"""A formula or function as a piece of a profile: where it has features, and where it has died away."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.profiles.functions import call, with_function
from spin2.data.profiles.profile import Number, Piece, Profile
from spin2.data.scri_coordinate import Formula, from_y, search_places, to_u, to_y
from spin2.data.search import landmarks, scan
from spin2.domain import Domain
from spin2.formula.arithmetic import IN_DOUBLES, WIDE

SEARCH = (
    "the function was searched in 8,000 even steps, and in steps of 0.001 |v| for 0.001 < |v| < 1e6, more "
    "widely out to 1e9; a narrower pulse needs a piece of its own"
)
_AROUND = 1 + np.array([-(2.0**-10), -(2.0**-20), 0, 2.0**-20, 2.0**-10])  # narrow cells find a narrow pulse
_MOST_SIGHTS = 1000
_STEPS = 2 ** np.arange(0, 20, 0.5)  # outwards, in y
_GONE, _STEEP = 1e-30, 2.0**-20  # of the peak; and of the value one step before


def _grids(domain: Domain, low: Any, high: Any, steps: int, per_decade: int) -> tuple[Real, Real]:
    """Between these values of x: places that are even in x, and places that are even in log|v|."""
    even, in_time = np.linspace(0, 1, steps, dtype=WIDE), search_places(domain, per_decade)
    even = low + ((high - low) * even if np.isfinite(high) else even[:-1] / (1 - even[:-1]))
    return even, in_time[(low < in_time) & (in_time < high)]


def formula_piece(
    domain: Domain, answer: Mapping[str, Any], start: Number, end: Number, text: str | None
) -> Piece:
    """`answer` is what spin2.data.symbolic made of the formula, which tells where to look."""
    low, high, function = start.value, end.value, Formula.from_json(answer["values"])
    places = near = np.union1d(*_grids(domain, low, high, 2049, 32))
    if (centres := answer.get("centres")) and not answer.get("switches"):  # doubles tell where to look
        signs = np.sign([Formula.from_json(t).plain(to_u(domain, places))[-1].real for t in centres])
        steady = np.pad((signs[:, 1:] * signs[:, :-1] == 1).all(axis=0), 1)
        near = places[~(steady[1:] & steady[:-1])]
    found, pulses = landmarks(answer, lambda t, x: Formula.from_json(t)(to_u(domain, x))[-1].real, near)
    breaks = tuple(found[(found > max(low * (1 + 1e-15), 1e-15)) & (found < high * (1 - 1e-15))])
    pulses = pulses[(np.diff(pulses, prepend=low) > 1e-9 * np.maximum(pulses, 1)) & (pulses < high - 1e-9)]
    marks = (around := np.outer(pulses, _AROUND).ravel())[(low < around) & (around < high)]
    noise = 0.0 if any(step[0] in IN_DOUBLES for step in function.tapes[0].steps) else None
    piece = Piece(function, start, end, text=text, breaks=breaks, marks=marks, noise=noise)
    return _without_dead_tails(domain, piece, places[1:-1:8]) if centres and text else piece


def searched_piece(domain: Domain, function: Callable[..., Any], start: Number, end: Number) -> Piece:
    """A user's function, which tells nothing: its polynomials are held to where a search finds it rough."""
    grids = (x.astype(float)[1:-1] for x in _grids(domain, start.value, end.value, 8191, 2048) if len(x) > 8)
    seen = [scan(partial(call, function), x) for x in grids]
    sights = np.hstack([_rough(*pair) for pair in seen])
    piece = with_function(Piece(None, start, end, sights=sights), domain, function)
    x, values = map(np.hstack, zip(*seen, strict=True))
    return _without_dead_tails(domain, piece, x) if not np.isfinite(values).all() else piece


def _rough(x: Real, values: Complex) -> Real:
    """The places at which fourth differences peak, the highest last. Rounding counts for nothing."""
    with np.errstate(all="ignore"):
        rough = np.nan_to_num(abs(np.diff(values, 4)), posinf=0)
    peaks = (rough > 1e-13 * abs(values[2:-2])) & (rough > np.roll(rough, 1)) & (rough >= np.roll(rough, -1))
    return np.append(x[len(x) // 2], x[2:-2][peaks][np.argsort(rough[peaks])[-_MOST_SIGHTS:]])


def _without_dead_tails(domain: Domain, piece: Piece, x: Real) -> Piece:
    """Zero towards an end of scri, from where a window has beaten a growing factor faster than any power.

    Beyond that it may overflow or cancel, so that every value would need hundreds of digits.
    """
    function, u = Profile(domain, (piece,)).sample, to_u(domain, np.r_[x, piece.marks, piece.breaks])
    sizes = np.nan_to_num(function(u, None)[1], posinf=0)
    if not (gone := _GONE * sizes.max()):
        return piece
    body, alive = to_y(domain, np.append(u[sizes > 1e-13 * sizes.max()], u[len(x) :])), list(piece.alive)
    for side, walk in enumerate([body.min() / _STEPS, body.max() * _STEPS]):
        before = np.inf
        for y in walk:
            size = function(from_y(domain, y[None]), gone)[1][0]
            if size <= min(gone, _STEEP * before) and before < np.inf:
                alive[side] = y
                break
            before = size
    return replace(piece, alive=(alive[0], alive[1]))
