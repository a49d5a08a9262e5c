"""The questions that only SymPy can answer. `cached_symbolic` calls these, with JSON in and out."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.fields import field_named
from spin2.derive.scri import integrals
from spin2.derive.scri.moments import data_chart, quadrature
from spin2.derive.solutions import potentials as solutions
from spin2.derive.solutions import scri_data
from spin2.derive.symbols import phi, r, rhat, t, theta
from spin2.domain import Domain, domain_of
from spin2.errors import InputError
from spin2.field import field_of
from spin2.formula.branches import require_default
from spin2.formula.parser import parse_formula
from spin2.formula.translate import translate

Parameters = Mapping[str, str]
Scri = Sequence[str]  # the names of the data's family, and of the field
Answer = dict[str, Any]
Ends = Sequence[float]
_U = sp.Symbol("u", real=True)  # r - 1, or r itself beside i^-: see spin2.data.scri_coordinate
_V = sp.Symbol("v", real=True)
_MAX_MARKS = 64
_PULSES = (sp.exp, sp.cosh, sp.sech, sp.tanh, sp.erf, sp.erfc, sp.atan)
_PERIODIC = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)


class erfc(sp.erfc):
    """SymPy's own turns erfc(-x) into 2 - erfc(x), which cancels."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> None:
        return None


def _domain(scri: Scri) -> Domain:
    return domain_of(scri[0], field_of(scri[1]))


def _read(text: str, parameters: Parameters, **more: sp.Symbol) -> sp.Expr:
    return parse_formula(text, {"r": r, "rhat": 1 - r, **more}, parameters)


def _x(domain: Domain, place: sp.Expr = r) -> sp.Expr:
    """From r to the data's coordinate, and back."""
    return domain.coordinate_at(1 - place)


def _stable(expression: sp.Expr) -> sp.Expr:
    branched = scri_data.with_branches(expression)
    return branched.replace(lambda part: part.is_Add and len(part.args) == 2, _without_cancellation)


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
    calls = [part for part in moved.atoms(*_PERIODIC) if part.args[0].is_polynomial(_U) is True]
    return moved.xreplace({part: part.func(sp.expand_mul(part.args[0], deep=False)) for part in calls})


def _along_scri(domain: Domain, expressions: Sequence[sp.Expr], *more: sp.Symbol, **keys: int) -> list[Any]:
    offsets = (1, 0) if domain.has_origin else (1,)
    return [translate([_shifted(e, offset) for e in expressions], [_U, *more], **keys) for offset in offsets]


def _tests(expression: sp.Expr, x: sp.Symbol, tape: Callable[..., Any]) -> Answer:
    """Tapes of the functions at whose zeros a formula switches its branch, or may have a pulse."""
    switches = sorted({test for test in scri_data.switches(expression) if test.free_symbols == {x}}, key=str)
    centres = [tape([c], derivatives=k) for c in _centres(expression, x) for k in (0, 1)]
    return {"switches": [tape([s]) for s in switches], "centres": centres}


def _piece(domain: Domain, outputs: Sequence[sp.Expr], source: sp.Expr, *more: sp.Symbol) -> Answer:
    marks = sorted(_x(domain, zero) for zero in _linear_zeros(source, r))
    inside, tape = [str(mark) for mark in marks if 1e-9 < mark < 1e9], partial(_along_scri, domain)
    return _tests(source, r, tape) | {"values": tape(outputs, *more), "marks": inside[:_MAX_MARKS]}


def _centres(expression: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """The arguments of its pulses and steps. Those lie where one of these, or its slope, changes sign."""
    arguments = {part.args[0] for part in expression.atoms(*_PULSES)}
    kept = (one for one in arguments if one.free_symbols == {x} and not one.has(sp.re, sp.im, sp.conjugate))
    return list(sp.ordered(kept))[: _MAX_MARKS // 2]


def _linear_zeros(expression: sp.Expr, x: sp.Symbol) -> set[sp.Expr]:
    """The zeros of its linear parts, at one of which a narrow pulse is likely to be centred."""
    zeros = set()
    for part in expression.atoms(sp.Add):
        constant, rest = part.as_independent(x, as_Add=True)
        factor, variable = rest.as_independent(x, as_Add=False)
        if variable == x and (zero := -constant / factor).is_number:
            zeros.add(sp.re(zero.evalf(30)))
    return zeros


def _factored_slope(term: sp.Expr) -> sp.Expr:
    """The derivative by v, with that of each algebraic part as one fraction, in which nothing cancels."""
    if term.is_algebraic_expr(_V):
        return sp.factor(term.diff(_V))
    if term.is_Add:
        return sp.Add(*map(_factored_slope, term.args))
    algebraic = sp.Mul(*(part for part in sp.Mul.make_args(term) if part.is_algebraic_expr(_V)))
    return _factored_slope(algebraic) * (rest := term / algebraic) + algebraic * rest.diff(_V)


def wave_formula(text: str, parameters: Parameters, slopes: int, support: Ends, factored: bool) -> Answer:
    """A formula in v with so many derivatives, and where it switches or may have a pulse."""
    require_default(given := parse_formula(text, {"v": _V}, parameters), _V, *support)
    rows = [_stable(given)]
    while factored and len(rows) <= slopes:
        rows.append(_factored_slope(rows[-1]))
    marks = [str(zero) for zero in sorted(_linear_zeros(rows[0], _V)) if abs(zero) < 1e100]
    tests = _tests(rows[0], _V, partial(translate, inputs=[_V]))
    return tests | {"rows": translate(rows, [_V], slopes + 1 - len(rows)), "marks": marks}


def integrating_factors(family: str, field: str) -> tuple[list[Any], list[str]]:
    """Tapes of the mu_k, dV/dr, V and the weights, and the weights as text."""
    domain, solved = _domain((family, field)), quadrature(family, field_named(field))
    names = {_x(domain): sp.Symbol(domain.coordinate)}
    tapes = _along_scri(domain, [*solved.factors, solved.rate, solved.potential, *solved.weights])
    return tapes, [str(weight.subs(names)).replace("**", "^") for weight in solved.weights]


def constant(text: str, parameters: Parameters) -> list[str]:
    """Its real and imaginary part, to 40 digits."""
    return [str(part) for part in parse_formula(text, {}, parameters).evalf(40).as_real_imag()]


def formula(scri: Scri, parameters: Parameters, text: str, support: Ends, l: int | None) -> Answer:
    """Tapes of a psi0, and of what finds its features. With an l, those of all fields, from the last."""
    domain, expression = _domain(scri), _read(text, parameters)
    x = sp.Symbol(domain.coordinate, real=True)
    require_default(expression.xreplace({r: _x(domain, x)}), x, *support)
    stable = _stable(expression)
    return _piece(domain, [stable] if l is None else scri_data.from_psi4(scri[0], l, stable), stable)


def angular_formula(scri: Scri, parameters: Parameters, text: str) -> Answer:
    """The same for a psi0 in theta and phi, whose tapes take (u, theta, phi)."""
    expression = _stable(_read(text, parameters, theta=theta, phi=phi))
    return _piece(_domain(scri), [expression], expression, theta, phi)


def exact_solution(scri: Scri, parameters: Parameters, l: int, texts: Parameters, wall: str) -> Answer:
    """That of these potentials. With none, the paper's."""
    domain, z = _domain(scri), solutions.z
    read = {name: scri_data.with_branches(parse_formula(texts[name], {"z": z}, parameters)) for name in texts}
    if "G" in read:
        past = scri_data.whole_on_past_scri(l, read["G"])
        future = scri_data.whole_on_future_scri(l, read["G"])
        more = {"G": translate([read["G"]], [z])}
    else:
        given = read and scri_data.horizontal_fields(l, *(read.get(name, sp.S.Zero) for name in "HJ"))
        fields = given or solutions.paper_solution(data_chart(family_named(scri[0])))
        past, future = (tuple(scri_data.on_horizontal_scri(f, side) for f in fields) for side in (-1, 1))
        more = {"wall": translate([fields[-1].xreplace({r: 1 - sp.Rational(wall)})], [t])}
    return {"past": _piece(domain, past, past[0]), "future": _along_scri(domain, future), **more}


def _radiation(scri: Scri, parameters: Parameters, source: Sequence[Any]) -> integrals.Radiation:
    """A profile's `source` as exact expressions, with places as values of r."""
    pieces, peaks = [], []
    for weight, text, *support in source:
        ends = sorted(_x(_domain(scri), sp.oo if x == "inf" else _read(x, parameters)) for x in support)
        if text:
            expression = _read(weight, parameters) * scri_data.with_branches(_read(text, parameters))
            pieces.append(integrals.Piece(expression, *ends))
        else:
            peaks.append((ends[0], _read(weight, parameters)))
    return integrals.Radiation(scri[0], tuple(pieces), tuple(peaks))


def exact_weights(scri: Scri, parameters: Parameters, sources: list[Any], persist: bool) -> list[str] | None:
    """The weights of sources[1:] that cancel as many moments of sources[0], if SymPy finds them."""
    fixed, *free = (_radiation(scri, parameters, source) for source in sources)
    if persist or all(part.is_elementary for part in (fixed, *free)):
        weights = integrals.design_weights(fixed, free, len(free))
        with suppress(InputError):  # they must be formulas that can be read again: no special functions
            return weights and [str(parse_formula(str(weight), {})) for weight in weights]
    return None


def integrated(
    scri: Scri, parameters: Parameters, source: Any, l: int, constants: Sequence[str] | None, count: int
) -> list[Answer]:
    """The fields by exact integration, piece by piece. The first `count` moments are known to vanish."""
    domain, given = _domain(scri), constants and [_read(text, parameters) for text in constants]
    x, pieces = _x(domain, {"rhat": rhat, "r": r}[domain.coordinate]), []
    for *ends, fields in integrals.integrate_fields(_radiation(scri, parameters, source), l, given, count):
        support = [str(y.evalf(40)).replace("oo", "inf") for y in sorted(_x(domain, end) for end in ends)]
        text = [str(sp.expand_mul(field.subs(r, x))) for field in fields]
        pieces.append({"values": _along_scri(domain, fields), "ends": support, "text": text})
    return sorted(pieces, key=lambda piece: float(piece["ends"][0]))
