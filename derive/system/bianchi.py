"""The zero-rest-mass equation of any spin s > 0, for one harmonic mode. For s = 2 it is Bianchi's identity.

Every expression here is meant to vanish.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from spin2.derive.families.family import Family
from spin2.derive.fields import GRAVITATIONAL, FieldRecord
from spin2.derive.symbols import psi, r, t, unknowns
from spin2.derive.system.geometry import (
    ALONG,
    SpinCoefficients,
    Tetrad,
    derivative_along,
    factored,
    null_tetrad,
    spin_coefficients,
)
from spin2.derive.system.harmonics import harmonic, lowered, raised
from spin2.derive.system.scalar import scalar_equations


@dataclass(frozen=True)
class Components:
    """The 4 s components of the equation, by the psi_k that each one differentiates."""

    along_l: dict[int, sp.Expr]  # D_k, k = 1..2s: intrinsic to past scri
    along_n: dict[int, sp.Expr]  # N_k, k = 0..2s - 1: intrinsic to future scri
    radius: sp.Expr

    @property
    def size(self) -> int:
        """The number of the psi_k, which is 2 s + 1."""
        return len(self.along_l) + 1


@dataclass(frozen=True)
class System:
    """A reduction of the components to an evolution equation for each psi_k, and constraints."""

    components: Components
    evolution: tuple[sp.Expr, ...]
    constraints: tuple[sp.Expr, ...]  # for all but the first and the last


@dataclass(frozen=True)
class Terms:
    """What multiplies d_t psi_j, d_r psi_j and psi_j in a linear equation."""

    dt: tuple[sp.Expr, ...]
    dr: tuple[sp.Expr, ...]
    value: tuple[sp.Expr, ...]


@cache
def jet_of(size: int) -> tuple[sp.Expr, ...]:
    """d_t psi_k, d_r psi_k and psi_k."""
    fields = unknowns(size)
    return (*(p.diff(t) for p in fields), *(p.diff(r) for p in fields), *fields)


def size_of(equation: sp.Expr) -> int:
    """A number of components that holds those of the equation: gravity's, or more."""
    names = (function.name.removeprefix("psi_") for function in equation.atoms(AppliedUndef))
    return max([len(psi), *(int(name) + 1 for name in names if name.isdigit())])


UNKNOWNS = jet_of(len(psi))


def multipliers(equation: sp.Expr, size: int) -> tuple[sp.Expr, ...]:
    """Of each of `jet_of`, in a linear and homogeneous equation. Only sums that hold one are opened."""
    jet = dict.fromkeys(jet_of(size))

    def parts(node: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        if node in jet:
            yield node, sp.S.One
        elif node.is_Add:
            for term in node.args:
                yield from parts(term)
        elif node.is_Mul:
            for i, factor in enumerate(node.args):
                others = node.args[:i] + node.args[i + 1 :]
                yield from ((unknown, sp.Mul(multiple, *others)) for unknown, multiple in parts(factor))

    found = list(parts(sp.S(equation)))
    return tuple(sp.Add(*(multiple for unknown, multiple in found if unknown == chosen)) for chosen in jet)


@lru_cache(maxsize=512)
def terms(equation: sp.Expr, size: int = 0) -> Terms:
    """The factored coefficients of a linear, homogeneous equation in that many psi_k, or in enough."""
    size = size or size_of(equation)
    row = tuple(map(factored, multipliers(equation, size)))
    return Terms(row[:size], row[size : 2 * size], row[2 * size :])


def collected(equation: sp.Expr, size: int = len(psi)) -> sp.Expr:
    """The same equation, with one factored coefficient for each unknown."""
    row = terms(equation, size)
    return sp.Add(*(c * u for c, u in zip(row.dt + row.dr + row.value, jet_of(size), strict=True)))


def zero_rest_mass(
    tetrad: Tetrad, spin: SpinCoefficients, fields: Sequence[sp.Expr]
) -> tuple[dict[int, sp.Expr], dict[int, sp.Expr]]:
    """nabla^A_A' psi_AB..L = 0 contracted with the dyad, by the psi_k that goes along l, and along n."""
    last, field = len(fields) - 1, dict(enumerate(fields))

    def nabla(direction: str, k: int) -> sp.Expr:
        """The covariant derivative of the spinor, contracted with 2 s - k omicrons and k iotas."""
        x, y, z = (getattr(spin, name) for name in ALONG[direction])
        omicrons = (last - k) * (y * field[k] - x * field.get(k + 1, 0))
        iotas = k * (z * field.get(k - 1, 0) - y * field[k])
        return derivative_along(getattr(tetrad, direction), field[k]) - omicrons - iotas

    along_l = {k + 1: nabla("l", k + 1) - nabla("mbar", k) for k in range(last)}
    return along_l, {k: nabla("n", k) - nabla("m", k + 1) for k in range(last)}


def bianchi_components(tetrad: Tetrad, spin: SpinCoefficients, s: sp.Expr | int = 2) -> Components:
    """Those equations, with 2 s indices, for one harmonic mode psi_k(t, r) Y_k."""
    size = int(2 * s) + 1
    along_l, along_n = zero_rest_mass(tetrad, spin, [x * harmonic(k) for k, x in enumerate(unknowns(size))])

    def mode(equation: sp.Expr, k: int) -> sp.Expr:
        return collected(sp.sqrt(2) * equation / harmonic(k), size)

    return Components(
        {k: mode(equation.xreplace(lowered(k - 1, s)), k) for k, equation in along_l.items()},
        {k: mode(equation.xreplace(raised(k + 1, s)), k) for k, equation in along_n.items()},
        tetrad.radius,
    )


def mix(components: Components, shares: Sequence[sp.Expr]) -> tuple[sp.Expr, ...]:
    """Evolution equations: the k-th is shares[k] of D_k, and the rest of N_k."""
    D, N, size = components.along_l, components.along_n, components.size
    return tuple(collected(w * D.get(k, 0) + (1 - w) * N.get(k, 0), size) for k, w in enumerate(shares))


def constraint(components: Components, k: int) -> sp.Expr:
    """The combination of D_k and N_k without d_t, scaled to be regular at the origin and the cylinder."""
    D, N, size = components.along_l[k], components.along_n[k], components.size
    A, C = terms(D, size).dt[k], terms(N, size).dt[k]
    return collected(2 * components.radius * (C * D - A * N) / factored(A + C), size)


def split(components: Components) -> System:
    """The paper's reduction, in which only the first and the last component travel."""
    middle = range(1, components.size - 1)
    evolution = mix(components, (0, *(sp.S.Half for _ in middle), 1))
    return System(components, evolution, tuple(constraint(components, k) for k in middle))


def field_components(tetrad: Tetrad, spin: SpinCoefficients, s: int, bent: sp.Expr = sp.S.Zero) -> Components:
    """Those of a field of spin s. A scalar feels the `bending` of a curved background."""
    if s:
        return bianchi_components(tetrad, spin, s)
    D, N = ({k: collected(e, 3) for k, e in part.items()} for part in scalar_equations(tetrad, spin, bent))
    return Components(D, N, tetrad.radius)


@cache
def field_system(family: Family, field: FieldRecord) -> System:
    """The equations of one harmonic mode of the field, for a general gauge of the family."""
    tetrad = null_tetrad(family)
    return split(field_components(tetrad, spin_coefficients(tetrad), field.spin))


def spin2_system(family: Family) -> System:
    """Those of gravity."""
    return field_system(family, GRAVITATIONAL)
