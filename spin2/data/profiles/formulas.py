"""A formula as a piece of a profile, with the places where it switches from one branch to another."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from spin2.data.profiles.profile import Number, Piece
from spin2.data.scri_coordinate import Formula, to_u
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE

MAX_BREAKS, _MAX_PULSES = 1000, 64
_AROUND = 1 + np.array([-(2.0**-10), -(2.0**-20), 0, 2.0**-20, 2.0**-10])  # narrow cells find a narrow pulse
_SAMPLES, _SECTIONS = 2049, 64


def formula_piece(
    domain: Domain, answer: Mapping[str, Any], start: Number, end: Number, text: str | None
) -> Piece:
    """`answer` is what spin2.data.symbolic made of the formula."""
    low, high = start.value, end.value
    marks = np.outer(_likely_pulses(domain, answer, low, high), _AROUND).ravel()
    marks = marks[(low < marks) & (marks < high)]
    zeros = sorted(
        x for test in answer.get("switches", ()) for x in _zeros(domain, Formula.from_json(test), low, high)
    )
    breaks: list[Any] = []
    for x in zeros:
        if all(abs(x - known) > 1e-15 * x for known in (low, high, *breaks[-1:])) and x > 1e-15:
            breaks.append(x)
    function = Formula.from_json(answer["values"])
    return Piece(function, start, end, text=text, breaks=tuple(breaks), marks=marks)


def _likely_pulses(domain: Domain, answer: Mapping[str, Any], low: Any, high: Any) -> list[Any]:
    places = [WIDE(x) for x in answer.get("marks", ())]
    for test in answer.get("centres", ()):
        with suppress(InputError):  # so many are an oscillation, which shows itself
            for x in _zeros(domain, Formula.from_json(test), low, high, _MAX_PULSES):
                if all(abs(x - known) > 1e-9 * max(x, 1) for known in (low, high, *places)):
                    places.append(x)
    return places


def _zeros(domain: Domain, test: Formula, low: Any, high: Any, most: int = MAX_BREAKS) -> list[Any]:
    """Where it changes sign."""

    def positive(x: Any) -> Any:
        return test.estimate(to_u(domain, x.ravel()))[0].real.reshape(x.shape) > 0

    even = np.linspace(0, 1, _SAMPLES, dtype=WIDE)
    x = low + ((high - low) * even if np.isfinite(high) else even[:-1] / (1 - even[:-1]))
    changes = np.flatnonzero(np.diff(positive(x)))
    if len(changes) > most:
        raise InputError(f"the formula switches more than {most} times. Give it a support.")
    left, right, rows = x[changes], x[changes + 1], np.arange(len(changes))
    for _ in range(10 if len(changes) else 0):  # each gains six bits
        x = np.linspace(left, right, _SECTIONS + 1, axis=1)
        first = np.diff(positive(x)).argmax(axis=1)
        left, right = x[rows, first], x[rows, first + 1]
    return list(right)
