"""The spin-2 equations for one harmonic mode. Every expression here is meant to vanish."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import sympy as sp

from spin2.derive.families.family import Family
from spin2.derive.symbols import psi, r, t
from spin2.derive.system.geometry import (
    ALONG,
    SpinCoefficients,
    Tetrad,
    cancelled,
    derivative_along,
    null_tetrad,
    spin_coefficients,
)
from spin2.derive.system.harmonics import Y, lowered, raised


@dataclass(frozen=True)
class Components:
    """The eight components of the Bianchi identity, by the psi_k that each one differentiates."""

    along_l: dict[int, sp.Expr]  # D_k, k = 1..4: intrinsic to past scri
    along_n: dict[int, sp.Expr]  # N_k, k = 0..3: intrinsic to future scri
    radius: sp.Expr


@dataclass(frozen=True)
class System:
    """A reduction of the eight components to five evolution equations and three constraints."""

    components: Components
    evolution: tuple[sp.Expr, ...]  # for psi_0 .. psi_4
    constraints: tuple[sp.Expr, ...]  # for psi_1 .. psi_3


@dataclass(frozen=True)
class Terms:
    """What multiplies d_t psi_j, d_r psi_j and psi_j in a linear equation."""

    dt: tuple[sp.Expr, ...]
    dr: tuple[sp.Expr, ...]
    value: tuple[sp.Expr, ...]


UNKNOWNS = (*(p.diff(t) for p in psi), *(p.diff(r) for p in psi), *psi)


@lru_cache(maxsize=512)
def terms(equation: sp.Expr) -> Terms:
    """The factored coefficients of a linear, homogeneous equation in the psi_k."""
    picked = (equation.xreplace({u: sp.S(int(u == chosen)) for u in UNKNOWNS}) for chosen in UNKNOWNS)
    row, n = tuple(sp.factor(cancelled(coefficient)) for coefficient in picked), len(psi)
    return Terms(row[:n], row[n : 2 * n], row[2 * n :])


def collected(equation: sp.Expr) -> sp.Expr:
    """The same equation, with one factored coefficient for each unknown."""
    row = terms(equation)
    return sp.Add(*(c * u for c, u in zip(row.dt + row.dr + row.value, UNKNOWNS, strict=True)))


def bianchi_components(tetrad: Tetrad, spin: SpinCoefficients) -> Components:
    """nabla^A_A' psi_ABCD = 0, contracted with the dyad, for psi_k(t, r) Y[k](theta, phi)."""
    field = {k: psi[k] * Y[k] for k in range(5)}

    def nabla(direction: str, k: int) -> sp.Expr:
        """The covariant derivative of psi_ABCD, contracted with 4 - k omicrons and k iotas."""
        x, y, z = (getattr(spin, name) for name in ALONG[direction])
        omicrons = (4 - k) * (y * field[k] - x * field.get(k + 1, 0))
        iotas = k * (z * field.get(k - 1, 0) - y * field[k])
        return derivative_along(getattr(tetrad, direction), field[k]) - omicrons - iotas

    def mode(equation: sp.Expr, k: int) -> sp.Expr:
        return collected(sp.sqrt(2) * equation / Y[k])

    along_l = {k: mode(nabla("l", k) - nabla("mbar", k - 1).xreplace(lowered(k - 1)), k) for k in range(1, 5)}
    along_n = {k: mode(nabla("n", k) - nabla("m", k + 1).xreplace(raised(k + 1)), k) for k in range(4)}
    return Components(along_l, along_n, tetrad.radius)


def mix(components: Components, shares: Sequence[sp.Expr]) -> tuple[sp.Expr, ...]:
    """Five evolution equations: the k-th is shares[k] of D_k, and the rest of N_k."""
    D, N = components.along_l, components.along_n
    return tuple(collected(w * D.get(k, 0) + (1 - w) * N.get(k, 0)) for k, w in enumerate(shares))


def constraint(components: Components, k: int) -> sp.Expr:
    """The combination of D_k and N_k without d_t, scaled to be regular at the origin and the cylinder."""
    D, N = components.along_l[k], components.along_n[k]
    A, C = terms(D).dt[k], terms(N).dt[k]
    return collected(2 * components.radius * (C * D - A * N) / sp.factor(cancelled(A + C)))


def split(components: Components) -> System:
    """The paper's reduction, in which only psi_0 and psi_4 travel."""
    half = sp.Rational(1, 2)
    evolution = mix(components, (0, half, half, half, 1))
    return System(components, evolution, tuple(constraint(components, k) for k in (1, 2, 3)))


@cache
def spin2_system(family: Family) -> System:
    """The components of the vacuum Bianchi identity for one harmonic mode."""
    tetrad = null_tetrad(family)
    return split(bianchi_components(tetrad, spin_coefficients(tetrad)))
