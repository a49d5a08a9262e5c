"""The equations of a field on a spinning hole for one m, as matrices between its spherical modes l.

All is in units of the mass, and follows from derive/system/teukolsky.py. Reading it needs no SymPy.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.linalg import matrix_power
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Integer, Real
from spin2.cache import cached_symbolic
from spin2.field import Field
from spin2.formula.tape import ExpressionTape

DESCRIPTION = "spin2.derive.scri.kerr_description"
_MIXED = 24  # further modes, through which those that are kept reach each other in 1/(r - i a cos)


@dataclass(frozen=True)
class Teukolsky:
    """With the kernel's `coefficients`, and u, v = t -+ its `height`, the modes of spin weight -s obey

        d_v Y + lean d_u Y = c0 X + i c1 Y,
        d_u X + lean d_v X = c3 [(barrier + w) Y + A1 d_t Y + A2 d_t^2 Y].

    On future scri Y is the s-th derivative of the outgoing potential.
    """

    spin: float
    barrier: Real  # (L)
    A1: Complex  # (L, L), with three bands
    A2: Complex  # (L, L), with five
    data: dict[int, Complex]  # on past scri X = Sum data[n] @ d_v^n A + ..., where n = -1 integrates
    mirror: float  # ... + mirror conj(A_-m), for the ingoing potential A
    reflection: Real  # (L): the Hertz potential is this times the solution for X = reflection d_v^(1-s) A
    absorbed: Complex  # h = Sum absorbed[n] d_v^n on its X on the horizon; for a scalar, on its Y
    outer: float  # the horizon's radius
    surface_gravity: float
    omega: float  # the horizon's angular velocity. The power is flux Re(conj(d_v h + i m omega h) d_v h).
    lag: float  # on the horizon, v = t + r* + lag


def cosine(weight: int, m: int, size: int) -> Real:
    """cos(theta) between the harmonics of a spin weight, for l below `size`; zero where there are none."""
    l = np.arange(float(size))
    exists, k = l >= max(abs(weight), abs(m)), l[1:]
    beside = np.sqrt(abs((k**2 - m**2) * (k**2 - weight**2)) / (4 * k**2 - 1)) / k * exists[:-1]
    own = -m * weight * exists / np.maximum(l * (l + 1), 1)
    return np.diag(own) + np.diag(beside, 1) + np.diag(beside, -1)


def _lowering(s: int, m: int, shift: complex, size: int) -> list[Complex]:
    """The powers of d_v in (eth' + shift sin d_v)^2s, where sin = cos eth' - eth' cos."""
    l, powers = np.arange(size), [np.eye(size, dtype=complex)]
    for weight in range(s, -s, -1):
        eth = np.diag(np.sqrt(np.maximum((l + weight) * (l - weight + 1), 0)) * (l >= abs(m)))
        sine = shift * (cosine(weight - 1, m, size) @ eth - eth @ cosine(weight, m, size))
        powers = [eth @ x + sine @ y for x, y in zip([*powers, 0 * eth], [0 * eth, *powers], strict=True)]
    return powers


def _values(tape: list[Any], *inputs: ArrayLike) -> Complex:
    return ExpressionTape.from_json(tape).estimate(*map(np.asarray, inputs))[0].astype(complex)


def teukolsky(field: Field, a: float, m: int, degrees: Integer) -> Teukolsky:
    """For a hole of spin a, and the modes with these l."""
    s, l, kept = field.spin, np.asarray(degrees), np.ix_(degrees, degrees)
    answer, size = cached_symbolic(DESCRIPTION, "describe_kerr", s), l.max() + 2 * s + 2

    def derived(name: str, *inputs: ArrayLike) -> Complex:
        return _values(answer[name], *inputs or (a, m))

    cosines = np.array([matrix_power(cosine(-s, m, size), n)[kept] for n in range(3)])
    A1, A2 = (np.tensordot(row, cosines[: len(row)], 1) for row in map(derived, ("A1", "A2")))
    factor, shift, mirror = derived("data")
    data = {k + 1 - s: factor * power[kept] for k, power in enumerate(_lowering(s, m, shift, size))}
    ends = data, mirror.real * field.mirror(m), (-1.0) ** l, derived("absorbed")
    return Teukolsky(a, derived("barrier", l)[0].real, A1, A2, *ends, *derived("scales").real.tolist())


def physical(field: Field, a: float, m: int, degrees: Integer, x: Real) -> tuple[Complex, Complex]:
    """What gives the first and the last component at the distances x from the horizon, in the azimuth phi.

    Returns:
        (2s + 1, points): the factors of the kernel's `chain` W_k of the Hertz potential, with W_0 = Y.
        (points, L, L): the matrices that act on Y. They mix the modes, as rho depends on theta.
    """
    answer = cached_symbolic(DESCRIPTION, "describe_physical", field.spin)
    nodes, harmonics = np.linalg.eigh(cosine(-field.spin, m, max(degrees) + _MIXED))  # Gauss's rule
    first, (last,) = _values(answer["first"], a, m, x, 0), _values(answer["last"], a, m, x[:, None], nodes)
    rows = harmonics[degrees]
    return field.signs[0] * first, field.signs[0] * (rows * last[:, None]) @ rows.T


def spheroidal(field: Field, a: float, l: int, m: int, omega: Real, degrees: Integer) -> Real:
    """(degrees, omega): the spherical modes of the harmonic l of spin weight -s that scatters by itself."""
    if not a:
        return np.outer(degrees == l, np.ones(len(omega)))
    lowest, d_t = max(field.l_min, abs(m)), -1j * omega[:, None, None]
    record = teukolsky(field, a, m, np.arange(lowest, max(l, *degrees) + _MIXED // 2))
    modes = np.linalg.eigh((np.diag(record.barrier) + record.A1 * d_t + record.A2 * d_t**2).real)[1]
    own = modes[:, :, l - lowest].T
    return own[degrees - lowest] * np.copysign(1, own[l - lowest])
