"""SymPy expressions as tapes. Only listed kinds of node are known."""

from collections.abc import Sequence
from functools import partial, reduce
from typing import Any

import sympy as sp

from spin2.errors import InputError
from spin2.formula.arithmetic import SLOPES
from spin2.formula.tape import Step

_NAMES = {"Abs": "fabs", "conjugate": "conj", "Ei": "ei", "Si": "si", "Ci": "ci"}
_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin", "coth": "tanh", "sech": "cosh", "csch": "sinh"}
_FOLDED = {sp.Add: "add", sp.Mul: "mul", sp.And: "and_", sp.Or: "or_"}
_CONSTANTS = {sp.pi: "pi", sp.I: "I", sp.nan: "nan", sp.zoo: "nan", sp.oo: "nan", -sp.oo: "nan"}


def translate(expressions: Sequence[sp.Expr], inputs: Sequence[sp.Symbol]) -> list[Any]:
    """What `ExpressionTape.from_json` reads. The steps of the first expression come first."""
    writer = _Writer(inputs)
    outputs = [writer.node(sp.S(expression)) for expression in expressions]
    return [[list(step) for step in writer.steps], outputs]


class _Writer:
    def __init__(self, inputs: Sequence[sp.Symbol]) -> None:
        self.steps: dict[Step, int] = {}  # a step that is asked for twice is written once
        self.done = {symbol: self.step("input", i) for i, symbol in enumerate(inputs)}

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
