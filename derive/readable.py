"""Short forms of a coefficient, as one would write it by hand: 1 - t/(2 - r)^2. The value never changes."""

from collections import defaultdict
from functools import cache

import sympy as sp

from spin2.derive.symbols import r, t

_MAX_TRIGONOMETRY = 60  # operations; SymPy takes long to factor more than that in the half angle


def length(expression: sp.Expr) -> int:
    """The operations in it, where kappa' and f' count as plain names."""
    return sp.count_ops(expression.xreplace({d: sp.Dummy() for d in expression.atoms(sp.Derivative)}))


def _depth(expression: sp.Basic) -> int:
    """Of sums within sums, which are hard to read."""
    return expression.is_Add + max(map(_depth, expression.args), default=0)


def _is_negative(total: sp.Add) -> bool:
    """Whether a sum reads better negated: by the sign of its constant, or else of most of its terms."""
    constant = sp.Add(*(term for term in total.args if term.is_number))
    signs = [term.as_coeff_Mul()[0].is_negative for term in total.args]
    return bool(constant.is_negative) if constant else 2 * sum(signs) > len(signs)


def signed_factors(expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A rational number and the rest, in which r - 2 has become 2 - r and so on."""
    number, rest = expression.as_coeff_Mul()
    factors = []
    for factor in sp.Mul.make_args(rest):
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_Integer:
            base = sp.Add(*(sp.Mul(*signed_factors(term)) for term in base.args))
            if base.is_Add and _is_negative(base):
                base, number = -base, number * (-1) ** power
            factor = base**power
        factors.append(factor)
    return number, sp.Mul(*factors)


def product(number: sp.Expr, rest: sp.Expr) -> sp.Expr:
    """SymPy would multiply 2 (1 - r) out."""
    return sp.Mul(number, rest, evaluate=False) if rest.is_Add and number != 1 else number * rest


def _in_half_angle(expression: sp.Expr) -> list[sp.Expr]:
    """Factored in sin and cos of pi r / 2, with the square of either one eliminated."""
    angle, sine, cosine = sp.Dummy(), sp.Dummy(), sp.Dummy()
    plain = sp.expand_trig(expression.subs(r, 2 * angle / sp.pi))
    fraction = sp.fraction(sp.cancel(plain.xreplace({sp.sin(angle): sine, sp.cos(angle): cosine})))
    back = {sine: sp.sin(sp.pi * r / 2), cosine: sp.cos(sp.pi * r / 2), angle: sp.pi * r / 2}
    forms = [fraction]
    for gone, kept in ((sine, cosine), (cosine, sine)):
        forms.append([sp.expand(part.subs(gone**2, 1 - kept**2)) for part in fraction])
    return [sp.factor(top / bottom).xreplace(back) for top, bottom in forms]


@cache
def _shortest(expression: sp.Expr) -> sp.Expr:
    """Of a sum as it stands, with each term factored; as one fraction; and in the half angle."""
    forms = [sp.Add(*map(sp.factor, sp.Add.make_args(expression))), sp.factor(expression)]
    plain = expression.has(sp.sin, sp.cos) and not expression.atoms(sp.core.function.AppliedUndef)
    if plain and length(expression) < _MAX_TRIGONOMETRY:
        forms += _in_half_angle(expression)
    return min((product(*signed_factors(form)) for form in forms), key=length)


def readable(terms: list[sp.Expr]) -> sp.Expr:
    """The sum of these terms in the shortest of a few forms. Those that depend alike on t are joined."""
    common, groups = sp.factor_terms(sp.Add(*terms)).as_independent(r, t, as_Add=False)[0], defaultdict(list)
    if common == 0:
        return sp.S.Zero
    common = common.as_independent(*common.free_symbols, as_Add=False)[1]  # the a_k, but no number
    for term in terms:
        in_r, in_t = (term / common).as_independent(t, as_Add=False)
        groups[in_t].append(in_r)
    joined = sp.Add(*(in_t * _shortest(sp.Add(*parts)) for in_t, parts in groups.items()))
    forms = [signed_factors(form) for form in (joined, sp.factor_terms(joined), sp.factor(joined))]
    number, rest = min(forms, key=lambda form: length(form[1]) + _depth(form[1]))
    return product(number, rest * common)
