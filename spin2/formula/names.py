"""The names that a formula may use, and what to say of one that it may not."""

from collections.abc import Mapping

import sympy as sp

from spin2.errors import InputError, suggest
from spin2.formula.algebra import CONSTANTS, FUNCTIONS
from spin2.formula.tokens import canonical_name

_WORDS = (*FUNCTIONS, "piecewise", "true", "false", "and", "or")
_BRANCH = "Its branch is a matter of convention: write a{}(1/x), or the like."
_HINTS = {
    **dict.fromkeys(("e", "E"), "For the exponential function write exp(...)."),
    **dict.fromkeys(("i", "j"), "The imaginary unit is I."),
    **dict.fromkeys(("nan", "NaN", "inf", "oo"), "Values must be finite."),
    **dict.fromkeys(("DiracDelta", "delta"), "Delta peaks are given by a mode's key `deltas`."),
    **{
        prefix + name + kind: _BRANCH.format(inverse + kind)
        for name, inverse in (("cot", "tan"), ("sec", "cos"), ("csc", "sin"))
        for prefix in ("a", "ar", "arc")
        for kind in ("", "h")
    },
}


def known_names(variables: Mapping[str, sp.Expr], parameters: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
    """Both kinds under their canonical names. A parameter may not hide a variable, constant or function."""
    names = {canonical_name(name): value for name, value in variables.items()}
    for given, value in parameters.items():
        name = canonical_name(given)
        if not (name.isascii() and name.isidentifier()):
            raise InputError(f"a parameter's name is made of letters, digits and _, which {given!r} is not")
        if name in names or name in CONSTANTS or name in _WORDS:
            raise InputError(f"a parameter cannot be named {given!r}: that name has a meaning already")
        names[name] = value
    return names


def _suggestion(name: str, names: list[str]) -> str:
    if name in _HINTS:
        return _HINTS[name]
    if name == "v" and "rhat" in names:
        return "A wave in advanced time goes under the key `strain`, `news` or `weyl`."
    if name in ("theta", "phi") and "rhat" in names:
        return "For a psi0 that depends on theta or phi, give l_max in place of l and m."
    factors = [*names, "pi", "I"]
    for first in factors:
        if name.startswith(first) and name.removeprefix(first) in (*factors, *FUNCTIONS):
            return f"Did you mean {first}*{name.removeprefix(first)}?"
    known = (*FUNCTIONS, "Piecewise", *factors)
    alike = [word for word in known if word.lower() == name.lower()]
    if len(name) == 1 and not alike:
        return "A constant gets its value under [parameters]."
    return suggest(alike[0] if alike else name, known).strip() or suggest(name.lower(), known).strip()


def unknown_name(name: str, names: Mapping[str, sp.Expr]) -> str:
    """The cause to report: a guess at what was meant, and the names that are allowed."""
    guess = f"the name {name!r:.40} is unknown. {_suggestion(name, list(names))}".rstrip()
    return f"{guess} Known here: {', '.join((*names, 'pi', 'I'))}."
