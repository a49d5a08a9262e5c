"""Whatever is printed, as text or LaTeX, reads back as the SymPy expression that it stands for."""

import cmath
import random
import re
from functools import cache

import pytest
import sympy as sp
from drawn_gauges import draw
from sympy.core.function import AppliedUndef

import spin2
from spin2.derive.printing import format_lines
from spin2.derive.readable import product
from spin2.derive.symbols import a, psi, r, t

README = spin2.Gauge("full", "1-r^2", "sinh(t)")
SUBJECTS = [README, draw("semi", 3), draw("full", 2), draw("gauss", 0), "full", "schwarzschild"]
FUNCTIONS = {
    name: getattr(cmath, name)
    for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "atanh", "exp", "log", "sqrt"]
}
LATEX = [
    (r"\\left|\\right|&|\\\\$", ""),
    (r"\\hat\{r\}", "rhat"),
    (r"\\ddot\{f\}", "f''"),
    (r"\\dot\{f\}", "f'"),
    (r"\\partial", "d"),
    (r"\\cdot", " "),
    (r"_\{([^{}]*)\}", r"_\1"),
    (r"\\operatorname\{(\w+)\}", r"\1"),
    (r"\\frac\{d (\\psi_.)\}\{d r\}", r"d_r \1"),
    (r"\\", " "),
]
TEXT = [(r"d (psi_.) / dr", r"d_r \1"), (r"d_(.) ", r"d_\1__"), (r"__ +", "__")]


@cache
def number(name):
    """A value for each symbol, function and derivative."""
    known = {"pi": cmath.pi, "e": cmath.e, "i": 1j}
    return 1 - number("r") if name == "rhat" else known.get(name, random.Random(name).uniform(0.1, 0.9))


def value(expression):
    def name(part):
        if not part.is_Derivative:
            return part.name
        if part.expr.name in ("kappa", "f"):
            return part.expr.name + "'" * part.derivative_count
        return "".join(f"d_{x}__" for x in part.variables) + part.expr.name

    parts = expression.atoms(sp.Derivative, AppliedUndef, sp.Symbol)
    return complex(expression.xreplace({part: sp.Float(number(name(part))) for part in parts}))


def read(text):
    """As a person would: factors side by side multiply, and braces group without being seen."""
    for pattern, replacement in LATEX + TEXT:
        text = re.sub(pattern, replacement, text)
    tokens = ["", *reversed(re.findall(r"r_\*|[\d.]+|\w+'*|\S", text))]

    def total():
        result = 0 if tokens[-1] == "-" else term()
        while tokens[-1] in ("+", "-"):
            result += (1 if tokens.pop() == "+" else -1) * term()
        return result

    def term():
        result = power()
        while tokens[-1] not in ("", "+", "-", ")", "]", "}"):
            operator = tokens.pop() if tokens[-1] in "*/" else "*"
            result *= power() ** (-1 if operator == "/" else 1)
        return result

    def raised():
        return atom() if tokens[-1] == "^" and tokens.pop() else 1

    def power():
        return atom() ** raised()

    def atom():
        token = tokens.pop()
        if token in "([{":
            inside = total()
            assert token + tokens.pop() in ("()", "[]", "{}")
            return inside
        if token == "frac":
            return atom() / atom()
        if token in FUNCTIONS:
            exponent = raised()
            return FUNCTIONS[token](atom()) ** exponent
        assert token[0].isalnum(), f"{token!r} in {text}"
        return complex(token if token[0].isdigit() else number(token))

    result = total()
    assert tokens == [""]
    return result


def assert_reads_back(lines, equations):
    for line, equation in zip(lines, equations, strict=True):
        assert [*map(read, line.split("="))] == pytest.approx([*map(value, equation.args)], 1e-11), line


def derived(subject):
    return spin2.equations(family=subject) if isinstance(subject, str) else spin2.equations(subject)


@pytest.mark.parametrize("subject", SUBJECTS, ids=str)
def test_every_printed_equation_has_the_value_of_its_object(subject):
    given = derived(subject)
    lists = given.definitions, given.evolution, given.constraints, given.transport, *given.reductions.values()
    equations = [equation for each in lists for equation in each]
    for printed in format(given, "text"), format(given, "latex"), given._repr_latex_():
        lines = [line for line in printed.splitlines() if "=" in line]
        assert_reads_back(lines[-len(equations) :], equations)
    assert_reads_back(given.evolution._repr_latex_().splitlines()[1:-1], given.evolution)
    lines = given.spin_coefficients._repr_latex_().splitlines()[1:-1]
    printed = [read(line.split("=")[1]) for line in lines]
    assert printed == pytest.approx([*map(value, given.spin_coefficients.values())], 1e-11)


def test_the_report_holds_the_equations_that_are_printed():
    report = spin2.verify(README, "equations.evolution").latex()
    lines = [line for line in format(derived(README), "latex").splitlines() if r"\psi" in line]
    assert len(lines) == 12 and all(line.strip(" \\") in report for line in lines)


def test_drawn_coefficients_keep_their_brackets():
    chance = random.Random(1)
    leaves = [r, t, 1 - r, r - 1, 2 - r, 1 - r**2, a[0], sp.sin(r), sp.Integer(3)]

    def coefficient(depth):
        if not depth:
            return chance.choice(leaves)
        x, y = coefficient(depth - 1), coefficient(depth - 1)
        multiple = product(sp.Rational(chance.choice((-6, -1, 2)), chance.choice((1, 1, 4))), x + y)
        return chance.choice([x + y, x - y, x * y, x / (4 + y**2), multiple, multiple])

    for _ in range(60):
        shared = chance.choice([1, 1, coefficient(1)])
        right = sum(shared * coefficient(chance.randint(0, 2)) * field for field in psi[:2])
        equations = [sp.Eq(coefficient(1) * psi[0].diff(t), right, evaluate=False)]
        for style in "text", "latex":
            assert_reads_back(format_lines(equations, style, use_rhat=True), equations)
