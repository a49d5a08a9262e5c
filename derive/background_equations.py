"""All that is derived for a black hole, as SymPy objects to read and to compute with."""

import sympy as sp

from spin2.derive.background import Background
from spin2.derive.equations import EquationList, Equations, Quantities, ladder_definitions, lettered
from spin2.derive.families.schwarzschild import SCHWARZSCHILD, StaticBackground
from spin2.derive.families.static import STATIC, F
from spin2.derive.fields import GRAVITATIONAL, FieldRecord
from spin2.derive.holes import read_hole, require_vacuum
from spin2.derive.symbols import COORDINATES, a, l, psi, r, t
from spin2.derive.system.bianchi import UNKNOWNS, terms
from spin2.derive.system.chain import chain_on
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.master import perturbations_of
from spin2.derive.system.perturbation import lambda_, linearise, multiple, nu
from spin2.formula.parser import parse_formula

_u, _v = sp.symbols("u v", real=True)


def _equal(*pairs: tuple[sp.Expr, sp.Expr]) -> EquationList:
    return EquationList(sp.Eq(left, right, evaluate=False) for left, right in pairs)


def _tidied(coefficient: sp.Expr) -> sp.Expr:
    """Factored, and in a_3 rather than in l."""
    relation = ladder_values()[a[3]] ** 2 - a[3] ** 2
    above, below = (
        sp.rem(sp.expand(part), sp.expand(relation), l) for part in sp.fraction(sp.factor(coefficient))
    )
    return sp.factor(above / below)


def _solved(equation: sp.Expr, field: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The field's time derivative, in terms of the rest."""
    rest = sp.expand(field.diff(t) - equation / multiple(equation, field.diff(t)))
    unknowns = field.diff(r), psi[3], psi[4], lambda_, nu
    return field.diff(t), sp.Add(*(_tidied(multiple(rest, unknown)) * unknown for unknown in unknowns))


def _chain_equations(background: StaticBackground, field: FieldRecord, given: Background | None) -> Equations:
    """Those of a scalar or Maxwell field, along both rays, and its master equation."""
    chain, Q, star = chain_on(background, field.spin), sp.Function("Q")(_u, _v), sp.Function("r_*")(r)
    definitions = {star.diff(r): 1 / background.redshift, _u: t - star, _v: t + star} | ladder_definitions(
        field
    )
    if given:
        hole = read_hole(given.F, given.parameters)
        formula = parse_formula(given.F, {"r": r}, dict(given.parameters))
        scales = {sp.Symbol("M"): hole.mass, sp.Symbol("r_h"): hole.mass * hole.horizon}
        definitions = {F: formula} | {name: sp.Float(x, 15) for name, x in scales.items()} | definitions
    rays = [*chain.components.along_n.items(), *chain.components.along_l.items()]
    rates = []
    for k, equation in sorted(rays, key=lambda ray: ray[0]):
        row = terms(equation)
        rest = zip(row.dr + row.value, UNKNOWNS[len(psi) :], strict=True)
        rates.append((psi[k].diff(t), sp.Add(*(sp.factor(-c / row.dt[k]) * x for c, x in rest))))
    master = (Q, r**chain.power * psi[1]), (Q.diff(_u, _v), chain.U * Q)
    return Equations(
        COORDINATES,
        tuple(lettered(x, field) for x in psi[: field.size]),
        _equal(*definitions.items()),
        chain.tetrad.metric,
        Quantities({name: getattr(chain.tetrad, name) for name in ("l", "n", "m")}),
        Quantities({name.rstrip("_"): sp.factor(value) for name, value in vars(chain.spin).items()}),
        EquationList(lettered(equation, field) for equation in _equal(*rates)),
        EquationList(),
        EquationList(),
        {"The master equation": EquationList(lettered(equation, field) for equation in _equal(*master))},
    )


def background_equations(
    background: StaticBackground, field: FieldRecord = GRAVITATIONAL, given: Background | None = None
) -> Equations:
    """The linearised identities, the pair that they close on, and the master equations that are evolved."""
    if field.spin < 2:
        return _chain_equations(background, field, given)
    if background is STATIC:
        require_vacuum(field.name, read_hole(given.F, given.parameters) if given else None)
        background = SCHWARZSCHILD
    derived = perturbations_of(background)
    spacetime, pair, linear = derived.spacetime, derived.pair, linearise(derived.spacetime)
    X, Y, Q = (sp.Function(name)(_u, _v) for name in "XYQ")
    reductions = {
        "The closed pair": _equal(
            (X, pair.X), (Y, pair.Y), (Y.diff(_v), _tidied(pair.A) * X), (X.diff(_u), _tidied(pair.B) * Y)
        )
    }
    for parity, master in derived.masters.items():
        reductions[f"The master equation of {parity} parity"] = _equal(
            (Q, X.diff(_v) + _tidied(master.shift) * X), (Q.diff(_u, _v), _tidied(master.U) * Q)
        )
    star = sp.Symbol("r_*")
    return Equations(
        COORDINATES,
        (psi[3], psi[4], lambda_, nu),
        _equal(
            (star, derived.tortoise),
            (_u, t - star),
            (_v, t + star),
            (sp.Symbol("Psi_2"), spacetime.coulomb),
            (a[3], sp.sqrt(sp.factor(ladder_values()[a[3]] ** 2), evaluate=False)),
        ),
        spacetime.tetrad.metric,
        Quantities({name: getattr(spacetime.tetrad, name) for name in ("l", "n", "m")}),
        Quantities({name.rstrip("_"): sp.factor(value) for name, value in vars(spacetime.spin).items()}),
        _equal(
            _solved(linear.along_l, psi[4]), _solved(linear.along_n, psi[3]), _solved(linear.ricci, lambda_)
        ),
        EquationList(),
        EquationList(),
        reductions,
    )
