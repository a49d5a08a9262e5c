"""A formula as a piece of a profile: where it switches branch, may have a pulse, and has died away."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from spin2.arrays import Real
from spin2.data.profiles.profile import Number, Piece
from spin2.data.scri_coordinate import Formula, search_places, to_u
from spin2.data.search import landmarks
from spin2.domain import Domain
from spin2.formula.arithmetic import WIDE, wide

_AROUND = 1 + np.array([-(2.0**-10), -(2.0**-20), 0, 2.0**-20, 2.0**-10])  # narrow cells find a narrow pulse
_SAMPLES, _PER_DECADE = 2049, 32
_GONE, _STEEP = 1e-30, 2.0**-20  # of the peak; and of the value at sqrt(2) times the distance from the end


def formula_piece(
    domain: Domain, answer: Mapping[str, Any], start: Number, end: Number, text: str | None
) -> Piece:
    """`answer` is what spin2.data.symbolic made of the formula."""
    low, high = start.value, end.value
    even = np.linspace(0, 1, _SAMPLES, dtype=WIDE)
    places = low + ((high - low) * even if np.isfinite(high) else even[:-1] / (1 - even[:-1]))
    if answer.get("centres") or answer.get("switches"):
        places = _merged(places, search_places(domain, _PER_DECADE), low, high)
    breaks, pulses = landmarks(
        answer, lambda test, x: Formula.from_json(test).estimate(to_u(domain, x))[0].real, places
    )
    breaks = tuple(breaks[(breaks > max(low * (1 + 1e-15), 1e-15)) & (breaks < high * (1 - 1e-15))])
    pulses = pulses[(np.diff(pulses, prepend=low) > 1e-9 * np.maximum(pulses, 1)) & (pulses < high - 1e-9)]
    marks = np.outer(pulses, _AROUND).ravel()
    function = Formula.from_json(answer["values"])
    if answer.get("centres") and text:
        function = _without_dead_tails(
            function, to_u(domain, _merged(places[::8], marks, low, high)), to_u(domain, pulses)
        )
    in_doubles = any(step[0] in wide().in_doubles for step in function.tapes[0].steps)  # as erf is
    marks = marks[(low < marks) & (marks < high)]
    return Piece(
        function, start, end, text=text, breaks=breaks, marks=marks, noise=0.0 if in_doubles else None
    )


def _merged(places: Real, more: Real, low: Any, high: Any) -> Real:
    return np.union1d(places, more[(low < more) & (more < high)])


def _without_dead_tails(formula: Formula, u: Real, pulses: Real) -> Formula:
    """Zero beside an end of scri where a window has beaten a growing factor faster than any power.

    There the formula overflows or cancels, and every value would need hundreds of digits.
    """
    u, dead = u[u != 0], [0.0, 0.0]
    sizes = np.nan_to_num(abs(formula.estimate(u)).max(axis=0), posinf=0)
    for half, (tape, side) in enumerate(zip(formula.tapes, (-1, 1), strict=False)):
        values, errors = tape.estimate(side * 2.0 ** np.array([-12, -24, -48]))
        if (
            not sizes.any()
            or (np.isfinite(values) & (errors <= np.maximum(abs(values), _GONE * sizes.max()))).all()
        ):
            continue
        distances = side * np.append(u[sizes > 1e-13 * sizes.max()], pulses)
        distance, before = distances[distances > 0].min(initial=0.5), np.inf
        for _ in range(40):
            size = abs(tape(np.array([side * distance]), side, _GONE * sizes.max())).max()
            if size <= _GONE * sizes.max() and size <= _STEEP * before < np.inf:
                dead[half] = float(distance)
                break
            distance, before = distance / np.sqrt(2), size
    return replace(formula, dead=(dead[0], dead[1]))
