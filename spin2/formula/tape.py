"""A formula as a list of steps. It is evaluated without SymPy, with more digits wherever it cancels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE, Arithmetic, Bounded, precise, wide, wide_constant

Step = tuple[Any, ...]  # ("input", i), ("constant", text), or an operation and the steps that it acts on

Function = Callable[..., Any]

MAX_PRECISE_STEPS = 500_000  # in one call
_BITS = (192, 768, 3072, 12288)
_NUDGE = Fraction(1, 2**200)
_TOLERANCE = max(2e-15, 100 * float(np.finfo(WIDE).eps))  # for the bounds, which are pessimistic


@dataclass(frozen=True)
class ExpressionTape:
    """Steps that each act on earlier ones, and the places among them of the outputs."""

    steps: tuple[Step, ...]
    outputs: tuple[int, ...]

    @classmethod
    def from_json(cls, stored: Sequence[Any]) -> "ExpressionTape":
        return cls(tuple(map(tuple, stored[0])), tuple(stored[1]))

    @property
    def is_real(self) -> bool:
        return ("constant", "I") not in self.steps

    def only(self, output: int) -> "ExpressionTape":
        return ExpressionTape(self.steps[: self.outputs[output] + 1], (self.outputs[output],))

    def _walk(self, inputs: Sequence[Any], constant: Function, operate: Function) -> list[Any]:
        results: list[Any] = []
        with np.errstate(all="ignore"):
            for name, *operands in self.steps:
                if name in ("input", "constant"):
                    results.append(inputs[operands[0]] if name == "input" else constant(operands[0]))
                else:
                    results.append(operate(name, *(results[i] for i in operands)))
        return [results[i] for i in self.outputs]

    def run(self, arithmetic: Arithmetic, *inputs: Any) -> list[Bounded]:
        return self._walk([(x, 0) for x in inputs], arithmetic.rounded, arithmetic.operate)

    def estimate(self, *inputs: Real) -> tuple[Complex, Real]:
        """The outputs in long doubles, along a new first axis, and bounds on their errors."""
        results = self.run(wide(), *(np.asarray(x, WIDE) for x in inputs))
        shape = np.broadcast_shapes(*map(np.shape, inputs))
        values, errors = (np.array([np.broadcast_to(pair[i], shape) for pair in results]) for i in (0, 1))
        overflowed = (values == 0) & np.isnan(errors)  # as in 1/cosh(1e9)
        return values.astype(WIDE if self.is_real else np.clongdouble), np.where(overflowed, 0, errors)

    def values(self, *inputs: ArrayLike, kind: type = float) -> list[Complex]:
        """The outputs in this kind of float, with no regard to cancellation. The inputs broadcast."""
        arrays, functions = list[Any](np.asarray(x, kind) for x in inputs), wide().functions
        return self._walk(arrays, partial(wide_constant, kind=kind), lambda name, *x: functions[name](*x))

    def __call__(self, x: Real, side: Real | float = 1.0, scale: Real | float = 0.0) -> Complex:
        """The outputs at x (n), to rounding of the largest of them or of `scale`.

        Where the formula is undefined this is its limit from `side`, or else NaN.
        """
        values, errors = self.estimate(x)
        with np.errstate(invalid="ignore"):
            good = errors.max(axis=0) <= _TOLERANCE * np.maximum(abs(values).max(axis=0), scale)
        sides, scales = (np.broadcast_to(value, np.shape(x)) for value in (side, scale))
        doubtful = np.flatnonzero(~(good & np.isfinite(values).all(axis=0)))
        if len(doubtful) * len(self.steps) > MAX_PRECISE_STEPS:
            raise InputError("the formula cancels, or is undefined, at too many points: write it otherwise")
        for i in doubtful:
            if x[i] == 0 and self._dies_away(sides[i]):
                values[:, i] = 0
                continue
            point = Fraction(*WIDE(x[i]).as_integer_ratio())
            exact = self._exactly(point, float(min(scales[i], 1e300)))
            if np.isnan(exact).any():
                nearby = (self._exactly(point + int(sides[i]) * n * _NUDGE) for n in (1, 2, 4))
                exact = np.where(np.isnan(exact), limit(*nearby), exact)
            values[:, i] = np.where(exact.imag == 0, exact.real, np.nan) if self.is_real else exact
        return values

    def _dies_away(self, side: float) -> bool:
        """Whether it underflows next to zero, as a Gaussian in time does: then its limit needs no mpmath."""
        values, errors = self.estimate(side * 2.0 ** np.array([-40, -60]))
        return not (values.any() or errors.any())

    def _exactly(self, point: Fraction, scale: float = 0.0) -> Complex:
        for bits in _BITS:
            arithmetic = precise(bits)
            outputs = self.run(arithmetic, arithmetic.constant(str(point)))
            settled = (error <= max(abs(x), scale) * 1e-20 or error * 1e300 < 1e-100 for x, error in outputs)
            if any(value != value for value, _ in outputs) or all(settled):
                break
        return np.array([0j if abs(value) <= error else _widened(value) for value, error in outputs])


def _widened(value: Any) -> Any:
    parts = []
    for part in (value.real, value.imag):
        size = part.context.mag(part) if part and part.context.isfinite(part) else 0
        if not part.context.isfinite(part) or size >= np.finfo(WIDE).maxexp:
            return np.clongdouble(np.nan)
        parts.append(wide_constant(part.context.nstr(part, 25)) if size > np.finfo(WIDE).minexp else WIDE(0))
    return parts[0] + parts[1] * np.clongdouble(1j)


def limit(near: Complex, middle: Complex, far: Complex) -> Complex:
    """The limit of values at distances h, 2h and 4h from a point, or NaN where they diverge."""
    with np.errstate(all="ignore"):
        step, ratio = near - middle, (near - middle) / (middle - far)
        extrapolated = np.where(abs(ratio) < 0.999, near + step * ratio / (1 - ratio), np.nan)
        value = np.where(abs(step) <= 1e-13 * abs(near), near, extrapolated)
        return np.where(abs(value) < abs(near) / 20, 0, value)
