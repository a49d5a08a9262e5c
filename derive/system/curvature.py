"""The Ricci identities of a vacuum: the curvature of the spin connection is the Weyl spinor."""

from collections.abc import Sequence

import sympy as sp

from spin2.derive.system.geometry import ALONG, SpinCoefficients, Tetrad, derivative_along

# Each vector of the tetrad as a spinor of the dyad times a conjugate one: 0 is omicron, and 1 is iota.
_SPINORS = {"l": (0, 0), "n": (1, 1), "m": (0, 1), "mbar": (1, 0)}
_VECTORS = {pair: name for name, pair in _SPINORS.items()}


def _connection(spin: SpinCoefficients, direction: str) -> sp.Matrix:
    x, y, z = (getattr(spin, name) for name in ALONG[direction])
    return sp.Matrix([[y, -x], [z, -y]])


def _turned(spin: SpinCoefficients, conjugate: SpinCoefficients, along: str, vector: str) -> sp.Matrix:
    """The covariant derivative of one vector of the tetrad along another, by its spinor components."""
    first, second = (sp.eye(2)[index, :] for index in _SPINORS[vector])
    mirrored = _connection(conjugate, _VECTORS[_SPINORS[along][::-1]])
    return (first * _connection(spin, along)).T * second + first.T * (second * mirrored)


def ricci_identity(
    tetrad: Tetrad,
    spin: SpinCoefficients,
    conjugate: SpinCoefficients,
    weyl: Sequence[sp.Expr],
    directions: tuple[str, str],
) -> sp.Matrix:
    """The curvature in the plane of two vectors of the tetrad, less what Psi_0 .. Psi_4 make it in a vacuum.

    Entry [A, B] is the part along spinor B of the change in spinor A. `conjugate` holds the conjugates
    of the spin coefficients. The six planes give Newman and Penrose's eighteen equations.
    """
    X, Y = directions
    along_x, along_y = _connection(spin, X), _connection(spin, Y)
    bracket = _turned(spin, conjugate, X, Y) - _turned(spin, conjugate, Y, X)
    curvature = along_y * along_x - along_x * along_y
    curvature += along_y.applyfunc(lambda entry: derivative_along(getattr(tetrad, X), entry))
    curvature -= along_x.applyfunc(lambda entry: derivative_along(getattr(tetrad, Y), entry))
    for pair, name in _VECTORS.items():
        curvature -= bracket[pair] * _connection(spin, name)
    iotas, epsilon = _SPINORS[X][0] + _SPINORS[Y][0], _SPINORS[Y][1] - _SPINORS[X][1]
    return curvature - epsilon * sp.Matrix([[weyl[iotas + A + 1], -weyl[iotas + A]] for A in (0, 1)])
