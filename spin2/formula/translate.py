"""SymPy expressions as tapes. Only listed kinds of node are known."""

from collections.abc import Sequence
from functools import cache, partial, reduce
from typing import Any

import sympy as sp

from spin2.errors import InputError
from spin2.formula.arithmetic import SLOPES
from spin2.formula.tape import Step

_NAMES = {"Abs": "fabs", "conjugate": "conj", "Ei": "ei", "Si": "si", "Ci": "ci"}
_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin", "coth": "tanh", "sech": "cosh", "csch": "sinh"}
_FOLDED = {sp.Add: "add", sp.Mul: "mul", sp.And: "and_", sp.Or: "or_"}
_X = sp.Dummy("x")
_CONSTANTS = {sp.pi: "pi", sp.I: "I", sp.nan: "nan", sp.zoo: "nan", sp.oo: "nan", -sp.oo: "nan"}


def translate(expressions: Sequence[sp.Expr], inputs: Sequence[sp.Symbol], derivatives: int = 0) -> list[Any]:
    """What `ExpressionTape.from_json` reads. The steps of the first expression come first.

    So many derivatives of the last one, by the first input, follow it. SymPy would take far longer for them.
    """
    writer = _Writer(inputs)
    outputs = [writer.node(sp.S(expression)) for expression in expressions]
    for _ in range(derivatives):
        outputs.append(writer.slope(outputs[-1]) or writer.node(sp.S.Zero))
    return [[list(step) for step in writer.steps], outputs]


@cache
def _rule(name: str) -> sp.Expr:
    """The derivative of a step's function of _X."""
    names = {ours: theirs for theirs, ours in _NAMES.items()}
    return -(_X**-2) if name == "inverse" else getattr(sp, names.get(name, name))(_X).diff(_X)


class _Writer:
    def __init__(self, inputs: Sequence[sp.Symbol]) -> None:
        self.steps: dict[Step, int] = {}  # a step that is asked for twice is written once
        self.done = {symbol: self.step("input", i) for i, symbol in enumerate(inputs)}
        self.slopes: dict[int, int] = {}

    def step(self, *step: Any) -> int:
        return self.steps.setdefault(step, len(self.steps))

    def node(self, expression: sp.Basic) -> int:
        if expression not in self.done:
            self.done[expression] = self.atom(expression) if expression.is_Atom else self.compound(expression)
        return self.done[expression]

    def atom(self, atom: sp.Basic) -> int:
        if atom in (sp.true, sp.false):
            return self.step("le" if atom else "lt", self.node(sp.S.One), self.node(sp.S.One))
        if atom is sp.E:
            return self.step("exp", self.node(sp.S.One))
        if atom not in _CONSTANTS and not atom.is_Number:
            raise InputError(f"{atom} cannot be evaluated")
        return self.step("constant", _CONSTANTS.get(atom) or str(sp.Rational(atom)))

    def compound(self, expression: sp.Basic) -> int:
        kind, parts = expression.func, expression.args
        name = _NAMES.get(kind.__name__, kind.__name__)
        if kind in _FOLDED:
            return reduce(partial(self.step, _FOLDED[kind]), [self.node(part) for part in parts])
        if kind in (sp.ITE, sp.Not):  # what SymPy makes of a condition on abs or max
            return self.node(expression.to_nnf())
        if kind is sp.Pow:
            base = self.node(parts[0])
            whole = parts[1].is_Integer
            return self.power(base, int(parts[1])) if whole else self.step("pow", base, self.node(parts[1]))
        if kind is sp.Piecewise:
            value = self.node(sp.nan)
            for branch, condition in reversed(parts):
                value = self.step("where", self.node(condition), self.node(branch), value)
            return value
        if kind in (sp.Lt, sp.Gt, sp.Le, sp.Ge):
            test = "lt" if kind in (sp.Lt, sp.Gt) else "le"
            return self.step(test, self.node(expression.lts), self.node(expression.gts))
        if kind in (sp.Eq, sp.Ne):
            left, right = map(self.node, parts)
            test, both = ("le", "and_") if kind is sp.Eq else ("lt", "or_")
            return self.step(both, self.step(test, left, right), self.step(test, right, left))
        if name in _RECIPROCALS:
            return self.step("inverse", self.step(_RECIPROCALS[name], self.node(parts[0])))
        if name not in SLOPES:
            raise InputError(f"the function {name} cannot be evaluated here")
        return self.step(name, self.node(parts[0]))

    def power(self, base: int, exponent: int) -> int:
        if exponent < 0:
            return self.power(self.step("inverse", base), -exponent)
        if exponent == 1:
            return base
        return self.step("mul", self.power(base, exponent // 2), self.power(base, exponent - exponent // 2))

    def slope(self, index: int) -> int:
        """The step of a step's derivative. Step 0 is the variable itself, and so stands for none."""
        if index not in self.slopes:
            self.slopes[index] = self.chain_rule(index, *list(self.steps)[index])
        return self.slopes[index]

    def chain_rule(self, index: int, name: str, *parts: Any) -> int:
        if name in ("input", "constant"):
            return 0 if index else self.node(sp.S.One)
        if name == "where":
            slopes = [self.slope(part) or self.node(sp.S.Zero) for part in parts[1:]]
            return self.step(name, parts[0], *slopes)
        if not any(slopes := [self.slope(part) for part in parts]) or name in ("re", "im", "conj"):
            return slopes[0] and self.step(name, slopes[0])
        if name == "inverse" and (rate := self.bounded_rate(parts[0])):
            return self.product(self.node(-sp.S.One), index, rate)
        if name == "fabs":
            rate = self.step("re", self.step("mul", self.step("conj", parts[0]), slopes[0]))
            return self.step("mul", rate, self.step("inverse", index))
        factors = [self.factor(index, name, parts, k) if slope else 0 for k, slope in enumerate(slopes)]
        terms = (self.product(factor, slope) for factor, slope in zip(factors, slopes, strict=True) if slope)
        return reduce(partial(self.step, "add"), terms)

    def bounded_rate(self, index: int) -> int:
        """The logarithmic derivative of cosh z or c + exp z, in a form that survives their overflow."""
        name, *parts = (steps := list(self.steps))[index]
        if name == "cosh":
            return self.product(self.step("tanh", parts[0]), self.slope(parts[0]))
        if name != "add" or self.slope(parts[0]) or steps[parts[1]][0] != "exp":
            return 0
        share, z = self.step("inverse", parts[0]), steps[parts[1]][1]
        falling = self.step("exp", self.product(self.node(-sp.S.One), z))
        return self.product(share, self.step("inverse", self.step("add", share, falling)), self.slope(z))

    def factor(self, index: int, name: str, parts: Sequence[int], k: int) -> int:
        """The derivative of a step by its k-th operand."""
        if name in ("add", "mul"):
            return parts[1 - k] if name == "mul" else self.node(sp.S.One)
        if name == "pow" and k:
            return self.step("mul", index, self.step("log", parts[0]))
        if name == "pow":
            lowered = self.step("add", parts[1], self.node(-sp.S.One))
            return self.step("mul", parts[1], self.step(name, parts[0], lowered))
        outer, self.done = self.done, {_X: parts[0]}
        found, self.done = self.node(_rule(name)), outer
        return found

    def product(self, *parts: int) -> int:
        kept = [part for part in parts if part != self.node(sp.S.One)]
        return reduce(partial(self.step, "mul"), kept or parts[:1])
