"""The questions that only SymPy can answer. `cached_symbolic` calls these, with JSON in and out."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.scri import integrals
from spin2.derive.scri.moments import data_chart, quadrature
from spin2.derive.solutions import potentials as solutions
from spin2.derive.solutions import scri_data
from spin2.derive.symbols import l as degree
from spin2.derive.symbols import phi, r, rhat, t, theta
from spin2.derive.system.harmonics import ladder_values
from spin2.errors import InputError
from spin2.formula.parser import parse_formula
from spin2.formula.translate import translate

Parameters = Mapping[str, str]
_U = sp.Symbol("u", real=True)  # r - 1, or r itself beside i^-: see spin2.data.scri_coordinate
_V = sp.Symbol("v", real=True)
_MAX_MARKS = 64
_ANGLES = {"theta": theta, "phi": phi}
_PULSES = (sp.exp, sp.cosh, sp.sech, sp.tanh, sp.erf, sp.erfc, sp.atan)
_PERIODIC = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)


class erfc(sp.erfc):
    """SymPy's own turns erfc(-x) into 2 - erfc(x), which cancels."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> None:
        return None


def _has_wall(family: str) -> bool:
    return family_named(family).inner == "wall"


def _read(text: str, parameters: Parameters, **more: sp.Symbol) -> sp.Expr:
    return scri_data.with_branches(parse_formula(text, {"r": r, "rhat": 1 - r, **more}, parameters))


def _stable(expression: sp.Expr) -> sp.Expr:
    return expression.replace(lambda part: part.is_Add and len(part.args) == 2, _without_cancellation)


def _without_cancellation(window: sp.Expr) -> sp.Expr:
    """1 + tanh, 1 - tanh^2 and 1 + erf in forms that keep their digits where they vanish."""
    level, step = window.as_coeff_Add()
    height, step = step.as_coeff_Mul()
    if step.is_Pow and step.exp == 2 and step.base.func is sp.tanh and height == -level:
        return level / sp.cosh(*step.base.args) ** 2
    if step.func is sp.erfc and level == -2 * height:
        return -height * erfc(-step.args[0])
    if step.func not in (sp.tanh, sp.erf) or abs(height) != abs(level):
        return window
    x = step.args[0] * height / level
    return level * (2 / (1 + sp.exp(-2 * x)) if step.func is sp.tanh else erfc(-x))


def _shifted(expression: sp.Expr, offset: int) -> sp.Expr:
    """With r = offset + u. Opening the angles lets cos(pi r/2) become a sine, which does not cancel."""
    moved = sp.S(expression).xreplace({r: offset + _U})
    return moved.replace(
        lambda part: isinstance(part, _PERIODIC) and part.args[0].is_polynomial(_U) is True,
        lambda part: part.func(sp.expand_mul(part.args[0], deep=False)),
    )


def _along_scri(family: str, expressions: Sequence[sp.Expr], *more: sp.Symbol) -> list[Any]:
    offsets = (1,) if _has_wall(family) else (1, 0)
    return [translate([_shifted(e, offset) for e in expressions], [_U, *more]) for offset in offsets]


def _piece(family: str, outputs: Sequence[sp.Expr], source: sp.Expr) -> dict[str, Any]:
    zeros = _linear_zeros(source, r)
    marks = sorted(1 - zero if _has_wall(family) else zero for zero in zeros)
    return {
        "values": _along_scri(family, outputs),
        "switches": [_along_scri(family, [test]) for test in _switches(source, r)],
        "marks": [str(mark) for mark in marks if 1e-9 < mark < 1e9][:_MAX_MARKS],
        "centres": [_along_scri(family, [test]) for test in _centres(source, r)],
    }


def _switches(expression: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    return sorted({test for test in scri_data.switches(expression) if test.free_symbols == {x}}, key=str)


def _centres(expression: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Functions that change sign where a pulse peaks or a step rises, though its argument is not linear."""
    tests = set()
    for part in expression.atoms(*_PULSES):
        (argument,) = part.args
        if argument.free_symbols == {x} and not argument.has(sp.re, sp.im, sp.conjugate):
            tests |= {argument, argument.diff(x)}
    return [test for test in sorted(tests, key=str) if test.has(x)][:_MAX_MARKS]


def _linear_zeros(expression: sp.Expr, x: sp.Symbol) -> set[sp.Expr]:
    """The zeros of its linear parts, at one of which a narrow pulse is likely to be centred."""
    zeros = set()
    for part in expression.atoms(sp.Add):
        constant, rest = part.as_independent(x, as_Add=True)
        factor, variable = rest.as_independent(x, as_Add=False)
        if variable == x and (zero := -constant / factor).is_number:
            zeros.add(sp.re(zero.evalf(30)))
    return zeros


def wave_formula(text: str, parameters: Parameters, derivatives: int) -> dict[str, Any]:
    """A formula in v with so many derivatives, and where it switches or may have a pulse."""
    rows = [_stable(scri_data.with_branches(parse_formula(text, {"v": _V}, parameters)))]
    while len(rows) <= derivatives:
        rows.append(rows[-1].diff(_V))
    return {
        "rows": translate(rows, [_V]),
        "switches": [translate([test], [_V]) for test in _switches(rows[0], _V)],
        "marks": [str(zero) for zero in sorted(_linear_zeros(rows[0], _V)) if abs(zero) < 1e100],
        "centres": [translate([test], [_V]) for test in _centres(rows[0], _V)],
    }


def integrating_factors(family: str) -> dict[str, Any]:
    """Tapes of mu_0 .. mu_4, dV/dr, V and the weights; those as text; and a tape of the a_k."""
    solved = quadrature(family)
    names = {1 - r: rhat} if _has_wall(family) else {}
    return {
        "values": _along_scri(family, [*solved.factors, solved.rate, solved.potential, *solved.weights]),
        "weights": [str(weight.subs(names)).replace("**", "^") for weight in solved.weights],
        "ladder": translate(list(ladder_values().values()), [degree]),
    }


def constant(text: str, parameters: Parameters) -> list[str]:
    """Its real and imaginary part, to 40 digits."""
    value = parse_formula(text, {}, parameters)
    return [str(part) for part in value.evalf(40).as_real_imag()]


def formula(family: str, text: str, parameters: Parameters) -> dict[str, Any]:
    """Tapes of a psi0 along scri, with the tests and marks that find its switches and pulses."""
    expression = _stable(_read(text, parameters))
    return _piece(family, [expression], expression)


def angular_formula(family: str, text: str, parameters: Parameters) -> dict[str, Any]:
    """The same for a psi0 in theta and phi, whose tapes take (u, theta, phi)."""
    expression = _read(text, parameters, **_ANGLES)
    return _piece(family, [], expression) | {"values": _along_scri(family, [expression], theta, phi)}


def fields_from_psi4(family: str, text: str, parameters: Parameters, l: int) -> dict[str, Any]:
    """The same with all five fields as outputs, by differentiating psi4."""
    expression = _stable(_read(text, parameters))
    return _piece(family, scri_data.from_psi4(family, l, expression), expression)


def exact_solution(
    family: str, l: int, potentials: Mapping[str, str], parameters: Parameters, wall: str
) -> dict[str, Any]:
    """With no potentials, the paper's solution."""
    read = {
        name: scri_data.with_branches(parse_formula(text, {"z": solutions.z}, parameters))
        for name, text in potentials.items()
    }
    if "G" in read:
        past, future = (
            scri_data.whole_on_past_scri(l, read["G"]),
            scri_data.whole_on_future_scri(l, read["G"]),
        )
        potential = translate([read["G"]], [solutions.z])
        return {"past": _piece(family, past, past[0]), "future": _along_scri(family, future), "G": potential}
    if read:
        fields = scri_data.horizontal_fields(l, read.get("H", sp.S.Zero), read.get("J", sp.S.Zero))
    else:
        fields = solutions.paper_solution(data_chart(family_named(family)))
    past, future = (tuple(scri_data.on_horizontal_scri(field, side) for field in fields) for side in (-1, 1))
    at_wall = translate([fields[4].xreplace({r: 1 - sp.Rational(wall)})], [t])
    return {"past": _piece(family, past, past[0]), "future": _along_scri(family, future), "wall": at_wall}


def _radiation(family: str, source: Mapping[str, Any], parameters: Parameters) -> integrals.Radiation:
    """A profile's `source` as exact expressions, with places as values of r."""

    def number(text: str) -> sp.Expr:
        return sp.oo if text == "inf" else parse_formula(text, {}, parameters)

    def place(text: str) -> sp.Expr:
        return 1 - number(text) if _has_wall(family) else number(text)

    pieces = [
        integrals.Piece(number(weight) * _read(text, parameters), *sorted(map(place, support)))
        for weight, text, *support in source["pieces"]
    ]
    peaks = [(place(at), number(weight)) for weight, at in source["peaks"]]
    return integrals.Radiation(family, tuple(pieces), tuple(peaks))


def exact_weights(
    family: str, sources: Sequence[Any], parameters: Parameters, count: int, persist: bool
) -> list[str] | None:
    """The weights of sources[1:] that cancel the first `count` moments of sources[0], if SymPy finds them."""
    fixed, *free = (_radiation(family, source, parameters) for source in sources)
    if not persist and not all(part.is_elementary for part in (fixed, *free)):
        return None
    weights = integrals.design_weights(fixed, free, count)
    try:  # they must be formulas that can be read again, which leaves out special functions
        return weights and [str(parse_formula(str(weight), {})) for weight in weights]
    except InputError:
        return None


def integrated(
    family: str, source: Any, parameters: Parameters, l: int, constants: Sequence[str] | None, count: int
) -> list[dict[str, Any]]:
    """The fields by exact integration, piece by piece. The first `count` moments are known to vanish."""
    given = None if constants is None else [parse_formula(text, {}, parameters) for text in constants]
    pieces = []
    for start, end, fields in integrals.integrate_fields(
        _radiation(family, source, parameters), l, given, count
    ):
        edges = (1 - end, 1 - start) if _has_wall(family) else (start, end)
        shown = [field.subs(r, 1 - rhat) if _has_wall(family) else field for field in fields]
        support = ["inf" if edge == sp.oo else str(edge.evalf(40)) for edge in edges]
        text = [str(sp.expand_mul(field)) for field in shown]
        pieces.append({"values": _along_scri(family, fields), "support": support, "text": text})
    return pieces
