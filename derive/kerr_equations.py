"""All that is derived for a spinning hole, as SymPy objects to read and to compute with."""

import sympy as sp

from spin2.derive.equations import EquationList, Equations, Quantities, lettered
from spin2.derive.families.kerr import SpinningBackground, a
from spin2.derive.fields import GRAVITATIONAL, FieldRecord
from spin2.derive.symbols import COORDINATES, r, t, theta
from spin2.derive.system.jets import Jet, Linear, linear, z
from spin2.derive.system.kerr import P, Spacetime, gap, height, horizons, outer, spacetime_of, x
from spin2.derive.system.teukolsky import absorbed, barrier, incoming, linearised, pair, weight

_u, _v = sp.symbols("u v", real=True)
_delta, _g = sp.symbols("Delta g")
_OUTER, _INNER = sp.symbols("r_+ r_-")


def _equal(*pairs: tuple[sp.Expr, sp.Expr]) -> EquationList:
    return EquationList(sp.Eq(left, right, evaluate=False) for left, right in pairs)


def _neat(value: sp.Expr) -> sp.Expr:
    """With r^2 + a^2 cos^2 in its factors, which are real in b = i a, and with sines for 1 - cos^2."""
    b, cosine = sp.Dummy(), sp.cos(theta)
    above, below = (sp.expand(part.subs(a, -sp.I * b)) for part in sp.fraction(value))
    return sp.factor(above / below).subs(b, sp.I * a).subs((cosine - 1) * (cosine + 1), -(sp.sin(theta) ** 2))


def _function(name: str) -> sp.Expr:
    return sp.Function(name)(t, r, theta)


def _named(expression: sp.Expr, field: FieldRecord) -> sp.Expr:
    """With the field's letter. A scalar is one function here, and has no index."""
    scalar = {} if field.spin else {_function("psi_0"): _function(field.letter)}
    return lettered(expression.xreplace(scalar), field)


def _written(equation: Linear) -> sp.Expr:
    """For fields that go as exp(i m phi)."""

    def term(jet: Jet, value: sp.Expr, times: int) -> sp.Expr:
        derivative = _function(jet.name).diff((t, times), (r, jet.r), (theta, jet.theta))
        return _neat(sp.factor_terms(value.diff(z, times).subs(z, 0) / sp.factorial(times))) * derivative

    return sp.Add(*(term(jet, value, times) for jet, value in equation.items() for times in range(3)))


def _sum_of_parts(value: sp.Expr) -> sp.Expr:
    """Its real and its imaginary part, each factored."""
    real, imaginary = map(sp.factor, sp.expand(value).as_real_imag())
    return real + sp.I * imaginary


def _reductions(spacetime: Spacetime, field: FieldRecord) -> dict[str, EquationList]:
    s = field.spin
    equations, data, lift = pair(spacetime, s), incoming(spacetime, s), P ** (s - sp.S.Half)
    X, Y, A, h = _function("X"), _function("Y"), sp.Function("A")(_v, theta), sp.Function("h")(_v, theta)
    w, lowering, d_v = sp.symbols("w L d_v")
    row = barrier(s) + w, sp.factor(equations.A1), _neat(equations.A2)
    source = sum(-(_g ** (1 - s)) * value * Y.diff(t, n) for n, value in enumerate(row))
    polynomial = sp.Poly(absorbed(spacetime, s), z).all_coeffs()[::-1]
    on_horizon = sum(_sum_of_parts(value).subs(outer, _OUTER) * d_v**n for n, value in enumerate(polynomial))
    return {
        f"Teukolsky's equation, for harmonics of spin weight {-s} in the ingoing azimuth": _equal(
            (_named(_function(f"psi_{2 * s}"), field), _neat(weight(spacetime, s) / lift) * lift * Y),
            (Y.diff(t) + _delta / P * Y.diff(r) + equations.turning * Y, _g**s * X),
            (X.diff(t) - _delta / P * X.diff(r), source),
            (w, _sum_of_parts(equations.w)),
        ),
        "On past scri, from the potential A": _equal(
            (X, (data.factor * lowering ** (2 * s)).subs(z, d_v) * A + data.mirror * sp.conjugate(A)),
            (lowering, sp.Symbol("eth'") + data.shift * sp.sin(theta) * d_v),
        ),
        "On the horizon, from the Hertz potential": _equal((h, on_horizon * (X if s else Y))),
    }


def kerr_equations(background: SpinningBackground, field: FieldRecord = GRAVITATIONAL) -> Equations:
    """The linearised identities, the pair that they close on, and its data and flux."""
    spacetime = spacetime_of(background)
    rows = [linear(equation) for equation in linearised(spacetime, field.spin)]
    tortoise = height(spacetime)[0].subs(sp.atan(a / r), 0)
    definitions = _equal(
        (sp.Symbol("M"), sp.S.One),
        (_delta, spacetime.delta),
        (_g, _delta / P**2),
        (sp.Symbol("Psi_2"), _neat(spacetime.coulomb)),
        (_OUTER, sp.expand(outer.subs(horizons(spacetime)))),
        (_INNER, sp.expand((outer - gap).subs(horizons(spacetime)))),
        (sp.Symbol("r_*"), tortoise.subs({x: r - _OUTER, gap: _OUTER - _INNER, outer: _OUTER})),
    )
    return Equations(
        COORDINATES,
        tuple(_named(_function(name), field) for name in sorted({jet.name for row in rows for jet in row})),
        definitions,
        spacetime.tetrad.metric,
        Quantities({name: getattr(spacetime.tetrad, name) for name in ("l", "n", "m")}),
        Quantities({name.rstrip("_"): _neat(value) for name, value in vars(spacetime.spin).items()}),
        _equal(*((_named(_written(row), field), sp.S.Zero) for row in rows)),
        EquationList(),
        EquationList(),
        _reductions(spacetime, field),
    )
