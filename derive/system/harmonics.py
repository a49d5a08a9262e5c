"""The eth operators of the unit sphere, and their action on the harmonic that psi_k multiplies."""

import sympy as sp

from spin2.derive.symbols import a, l, phi, theta

Y = tuple(sp.Function(f"Y_{k}")(theta, phi) for k in range(5))  # Y[k] has spin weight 2 - k


def eth(field: sp.Expr, spin: int) -> sp.Expr:
    """(d_theta + i d_phi / sin theta - spin cot theta) field, which raises the spin weight by one."""
    twist = sp.I * field.diff(phi) - spin * sp.cos(theta) * field
    return field.diff(theta) + twist / sp.sin(theta)


def eth_prime(field: sp.Expr, spin: int) -> sp.Expr:
    """(d_theta - i d_phi / sin theta + spin cot theta) field, which lowers the spin weight by one."""
    twist = sp.I * field.diff(phi) - spin * sp.cos(theta) * field
    return field.diff(theta) - twist / sp.sin(theta)


def ladder_values(degree: sp.Expr | int = l) -> dict[sp.Symbol, sp.Expr]:
    """The a_k in eth' Y[k] = a_k Y[k+1] and eth Y[k+1] = -a_k Y[k]."""
    return {a[k]: sp.sqrt(degree * (degree + 1) - (2 - k) * (1 - k)) for k in range(4)}


def lowered(k: int) -> dict[sp.Expr, sp.Expr]:
    """The substitution for dY[k]/dtheta that says eth' Y[k] = a_k Y[k+1]."""
    slope = Y[k].diff(theta)
    return {slope: slope - eth_prime(Y[k], 2 - k) + a[k] * Y[k + 1]}


def raised(k: int) -> dict[sp.Expr, sp.Expr]:
    """The substitution for dY[k]/dtheta that says eth Y[k] = -a_{k-1} Y[k-1]."""
    slope = Y[k].diff(theta)
    return {slope: slope - eth(Y[k], 2 - k) - a[k - 1] * Y[k - 1]}
