"""The eth operators of the unit sphere, and their action on the harmonic that psi_k multiplies."""

import sympy as sp

from spin2.derive.symbols import l, ladder, phi, theta


def harmonic(k: int) -> sp.Expr:
    """Y_k, whose spin weight is the field's spin less k."""
    return sp.Function(f"Y_{k}")(theta, phi)


Y = tuple(map(harmonic, range(5)))  # those of gravity


def eth(field: sp.Expr, spin: int) -> sp.Expr:
    """(d_theta + i d_phi / sin theta - spin cot theta) field, which raises the spin weight by one."""
    twist = sp.I * field.diff(phi) - spin * sp.cos(theta) * field
    return field.diff(theta) + twist / sp.sin(theta)


def eth_prime(field: sp.Expr, spin: int) -> sp.Expr:
    """(d_theta - i d_phi / sin theta + spin cot theta) field, which lowers the spin weight by one."""
    twist = sp.I * field.diff(phi) - spin * sp.cos(theta) * field
    return field.diff(theta) - twist / sp.sin(theta)


def ladder_values(degree: sp.Expr | int = l, spin: sp.Expr | int = 2) -> dict[sp.Symbol, sp.Expr]:
    """The a_k in eth' Y_k = a_k Y_(k+1) and eth Y_(k+1) = -a_k Y_k. A scalar has one harmonic, and a_0 a_1 is
    what -eth eth' multiplies it by.
    """
    if spin == 0:
        return dict(zip(ladder(3), (sp.Integer(2), sp.S(degree) * (degree + 1) / 2), strict=True))
    steps = enumerate(ladder(2 * spin + 1))
    return {a_k: sp.sqrt(degree * (degree + 1) - (spin - k) * (spin - k - 1)) for k, a_k in steps}


def lowered(k: int, spin: sp.Expr | int = 2) -> dict[sp.Expr, sp.Expr]:
    """The substitution for dY_k/dtheta that says eth' Y_k = a_k Y_(k+1)."""
    slope = harmonic(k).diff(theta)
    return {slope: slope - eth_prime(harmonic(k), spin - k) + ladder(2 * spin + 1)[k] * harmonic(k + 1)}


def raised(k: int, spin: sp.Expr | int = 2) -> dict[sp.Expr, sp.Expr]:
    """The substitution for dY_k/dtheta that says eth Y_k = -a_(k-1) Y_(k-1)."""
    slope = harmonic(k).diff(theta)
    return {slope: slope - eth(harmonic(k), spin - k) - ladder(2 * spin + 1)[k - 1] * harmonic(k - 1)}
