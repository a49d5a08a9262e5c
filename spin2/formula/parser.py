"""A formula as people write it, read into SymPy. Only the syntax below is known, and no Python is run.

condition  = comparison { ("and" | "&" | "or" | "|") comparison }        and binds more tightly
comparison = sum { ("<" | "<=" | ">" | ">=") sum }
sum        = product { ("+" | "-") product }
product    = signed { ("*" | "/") signed | power }                       the last is an implicit product
signed     = { "+" | "-" } power
power      = atom [ "^" signed | superscript ]
atom       = number | name | function "(" arguments ")" | "(" condition ")" | "|" sum "|" | "√" atom
"""

import unicodedata
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import sympy as sp

from spin2.errors import InputError
from spin2.formula import algebra
from spin2.formula.algebra import CONSTANTS, FUNCTIONS, RELATIONS, Refused
from spin2.formula.names import known_names, unknown_name
from spin2.formula.tokens import Token, formula_text, refusal, tokenize

Names = Mapping[str, sp.Expr]
NONE: Mapping[str, str] = MappingProxyType({})
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def parse_formula(text: str | sp.Expr, variables: Names, parameters: Mapping[str, str] = NONE) -> sp.Expr:
    """`variables` says what each allowed name stands for; a parameter's text is a formula for a constant."""
    if isinstance(text, bool) or not isinstance(text, str | int | float | complex | sp.Basic):
        raise InputError(f"a formula must be text or a number, not {text!r:.60}")
    return _Parser(formula_text(text), known_names(variables, read_constants(parameters))).formula()


def read_constants(parameters: Mapping[str, str]) -> dict[str, sp.Expr]:
    """The values of parameters, by name. Names and values may be text or SymPy's."""
    return {formula_text(name): _constant(name, value) for name, value in parameters.items()}


def _constant(name: str, text: str) -> sp.Expr:
    try:
        return parse_formula(text, {})
    except InputError as error:
        raise InputError(f"the parameter {name!r} must be a constant: {error}") from None


class _Parser:
    """Recursive descent, with one method for each rule of the grammar."""

    def __init__(self, text: str, names: Names) -> None:
        self.text, self.names, self.tokens = text, names, tokenize(text)
        self.at = self.depth = 0
        self.in_bars = False
        self.exponent_end = -1  # the token after the last exponent that had no brackets

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *texts: str) -> Token | None:
        if self.next.text not in texts:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def refuse(self, token: Token, cause: str) -> InputError:
        return refusal(self.text, token.place, cause)

    def expect(self, text: str) -> None:
        if not self.take(text):
            wanted = repr(text) if text else "an operator or the end"
            hint = " A decimal needs a point, not a comma." if self.next.text == "," else ""
            instead = f", not {self.next.text!r}" if self.next.text else ""
            raise self.refuse(self.next, f"expected {wanted}{instead}.{hint}")

    def apply(self, token: Token, operation: Callable[..., Any], *values: Any) -> Any:
        """Do arithmetic within the limits, and blame `token` for whatever goes wrong."""
        if any(isinstance(value, sp.Basic) and not isinstance(value, sp.Expr) for value in values):
            raise self.refuse(token, "a condition can stand only in Piecewise((value, condition), ...).")
        try:
            result = operation(*values)
            return algebra.checked(result) if isinstance(result, sp.Expr) else result
        except Refused as cause:
            raise self.refuse(token, str(cause)) from None
        except (TypeError, ValueError, ArithmeticError, NotImplementedError, RecursionError):
            raise self.refuse(token, "this is undefined for the values that it is given.") from None

    def formula(self) -> sp.Expr:
        value = self.condition()
        self.expect("")
        return self.apply(self.tokens[0], sp.Add, value)

    def truth(self, token: Token, value: sp.Basic) -> sp.Basic:
        if isinstance(value, sp.Expr):
            raise self.refuse(token, "expected a condition, such as r < 1/2 or True.")
        return value

    def condition(self) -> sp.Basic:
        alternatives = [[self.comparison()]]
        while token := self.take("and", "&", "or", "|"):
            self.truth(token, alternatives[-1][-1])
            if token.text in ("or", "|"):
                alternatives.append([])
            alternatives[-1].append(self.truth(token, self.comparison()))
        if isinstance(alternatives[0][0], sp.Expr):
            return alternatives[0][0]
        return sp.Or(*(sp.And(*together) for together in alternatives))

    def comparison(self) -> sp.Basic:
        left, relations = self.sum(), []
        while token := self.take(*RELATIONS):
            right = self.sum()
            relations.append(self.apply(token, RELATIONS[token.text], left, right))
            left = right
        return sp.And(*relations) if relations else left

    def sum(self) -> sp.Basic:
        start, terms = self.next, [self.product()]
        while token := self.take("+", "-"):
            terms.append(self.apply(token, sp.Mul, -1 if token.text == "-" else 1, self.product()))
        return self.apply(start, sp.Add, *terms) if len(terms) > 1 else terms[0]

    def product(self) -> sp.Basic:
        value, divided = self.signed(), False
        while True:
            if token := self.take("*", "/"):
                divided = token.text == "/"
                value = self.apply(token, (lambda a, b: a / b) if divided else sp.Mul, value, self.signed())
            elif isinstance(value, sp.Expr) and self.factor_follows():
                self.check_implicit(divided)
                value = self.apply(self.next, sp.Mul, value, self.power())
            else:
                return value

    def factor_follows(self) -> bool:
        if self.next.kind == "sign":
            return self.next.text in (*_CLOSING, "√") or (self.next.text == "|" and not self.in_bars)
        return self.next.kind in ("name", "number", "fraction") and self.next.text not in ("and", "or")

    def check_implicit(self, divided: bool) -> None:
        token, before = self.next, self.tokens[self.at - 1]
        if token.kind != "name" and token.kind != "sign":
            raise self.refuse(token, f"an operator is missing before {token.text!r}.")
        if divided:
            raise self.refuse(token, "a/bc is ambiguous: write a/(b*c) or (a/b)*c.")
        if self.at == self.exponent_end and token.kind == "name" and not token.spaced:
            raise self.refuse(token, "a^bc is ambiguous: write a^(b*c) or a^b*c.")
        if before.text in ("gamma", "Gamma", "beta", "zeta", "delta") and token.text == "(":
            raise self.refuse(token, f"{before.text} is a parameter, not a function: put * after it.")

    def signed(self) -> sp.Basic:
        start, sign = self.next, 1
        while token := self.take("+", "-"):
            sign *= -1 if token.text == "-" else 1
        value = self.power()
        return self.apply(start, sp.Mul, sign, value) if sign < 0 else value

    def power(self) -> sp.Basic:
        self.depth += 1
        if self.depth > algebra.MAX_NESTING:
            raise self.refuse(self.next, f"it is nested more than {algebra.MAX_NESTING} deep.")
        start = self.next
        euler = start.text not in self.names and self.take("e", "E")
        value, token = sp.E if euler else self.atom(), self.next
        exponent = self.exponent()
        # Mathematica writes E^2, but 3 e^2 may be a mistyped 3e2, and e^2 r either of two things.
        doubtful = start.text == "e" and (exponent is None or exponent.is_number or self.open_exponent())
        if euler and (doubtful or exponent is None):
            raise self.refuse(start, unknown_name(start.text, self.names))
        self.depth -= 1
        return value if exponent is None else self.apply(token, algebra.power, value, exponent)

    def open_exponent(self) -> bool:
        return self.at == self.exponent_end and self.factor_follows()

    def exponent(self) -> sp.Basic | None:
        token = self.next
        if token.kind == "superscript":
            self.at += 1
            digits = unicodedata.normalize("NFKC", token.text).replace("−", "-")
            return self.apply(token, algebra.number, digits)
        if not self.take("^"):
            return None
        value = self.signed()
        if self.tokens[self.at - 1].text not in _CLOSING.values():
            self.exponent_end = self.at
        return value

    def atom(self) -> sp.Basic:
        token = self.next
        if token.text in _CLOSING:
            return self.bracketed(self.condition)
        if token.kind in ("end", "superscript") or (token.kind == "sign" and token.text not in ("|", "√")):
            instead = f", not {token.text!r}" if token.text else ""
            raise self.refuse(token, f"expected a number, a name or a bracket{instead}.")
        self.at += 1
        if token.kind == "fraction":
            return sp.Rational(*map(int, unicodedata.normalize("NFKC", token.text).split("⁄")))
        if token.kind == "number":
            return self.number(token)
        if token.kind == "name":
            return self.name(token)
        return self.root(token) if token.text == "√" else self.bars(token)

    def bracketed(self, inside: Callable[[], Any]) -> Any:
        opening = self.take(*_CLOSING)
        if opening is None:
            raise self.refuse(self.next, "expected '(': arguments stand in brackets, as in sin(r).")
        outer, self.in_bars = self.in_bars, False
        value = inside()
        self.expect(_CLOSING[opening.text])
        self.in_bars = outer
        return value

    def root(self, token: Token) -> sp.Basic:
        bracketed = self.next.text in _CLOSING
        value = self.bracketed(self.sum) if bracketed else self.power()
        if not bracketed and self.factor_follows():
            raise self.refuse(self.next, "√ab is ambiguous: write sqrt(a*b) or sqrt(a)*b.")
        return self.apply(token, FUNCTIONS["sqrt"], value)

    def bars(self, token: Token) -> sp.Basic:
        outer, self.in_bars = self.in_bars, True
        value = self.sum()
        self.expect("|")
        self.in_bars = outer
        return self.apply(token, FUNCTIONS["abs"], value)

    def number(self, token: Token) -> sp.Expr:
        if letter := next((c for c in token.text if c in self.names), None):
            raise self.refuse(token, f"{token.text} is ambiguous, as {letter} is a parameter: use * or 10^n.")
        imaginary = not self.next.spaced and "j" not in self.names and self.take("j")
        return self.apply(token, algebra.number, token.text) * (sp.I if imaginary else 1)

    def name(self, token: Token) -> sp.Basic:
        word = token.text.lower()
        if token.text in self.names or token.text in CONSTANTS:
            return {**CONSTANTS, **self.names}[token.text]
        if word in ("true", "false"):
            return sp.true if word == "true" else sp.false
        if word == "piecewise":
            pieces = self.bracketed(lambda: self.listed(lambda: self.bracketed(self.piece)))
            return self.apply(token, lambda: sp.Piecewise(*pieces))
        if word not in FUNCTIONS:
            raise self.refuse(token, unknown_name(token.text, self.names))
        return self.call(token, word)

    def call(self, token: Token, word: str) -> sp.Basic:
        """sin(x), and sin^2(x) for its square."""
        exponent = self.exponent()
        if exponent is not None and not (exponent.is_Integer and exponent.is_positive):
            raise self.refuse(token, f"this power is ambiguous: write {word}(x)^n, or name the inverse.")
        arguments = self.bracketed(lambda: self.listed(self.sum))
        if len(arguments) > 1 and word not in algebra.SEVERAL_ARGUMENTS:
            raise self.refuse(token, f"{word} takes one argument. A decimal needs a point, not a comma.")
        value = self.apply(token, FUNCTIONS[word], *arguments)
        return value if exponent is None else self.apply(token, algebra.power, value, exponent)

    def listed(self, item: Callable[[], Any]) -> list[Any]:
        items = [item()]
        while self.take(","):
            items.append(item())
        return items

    def piece(self) -> tuple[sp.Basic, sp.Basic]:
        value = self.apply(self.next, sp.Add, self.sum())
        self.expect(",")
        return value, self.truth(self.next, self.condition())
