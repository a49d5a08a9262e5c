"""The formulas for data on past scri of the paper's Sections III and IV, to check the derivation against."""

import sympy as sp
from sympy import Rational, cos, pi, sin, sqrt

from spin2.derive.symbols import r
from spin2.derive.symbols import rhat as x
from spin2.derive.theorems.printed.formulas import LADDER, a0, a1, a2, a3, c, s

INTEGRALS = I1, I2, I3, I4 = sp.symbols("I_1:5")  # of WEIGHTS times psi_0, from rhat = 0 or r = 0
CONSTANTS = C2, C3, C4 = sp.symbols("C_2:5")
WEIGHTS = {
    "semi": (sp.S.One, 1 / x, 1 / x**2, 1 / x**3),
    "full": (s**3, s**2 / c * cos(pi * r), s / c**2, cos(pi * r) / c**3),
}


def transport(family: str, k: int) -> tuple[sp.Expr, sp.Expr]:
    """What multiplies psi_k and psi_(k-1) in d psi_k / d rhat (semi) or d psi_k / dr (full)."""
    if family == "semi":
        return (k - 2) / x, -LADDER[k - 1] / x
    return -pi * (3 + (7 - 2 * k) * cos(pi * r)) / (2 * sin(pi * r)), pi * LADDER[k - 1] / sin(pi * r)


def iterated_integral(family: str, k: int, ladder: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """psi_k is the one times an integral of the other times psi_(k-1). It holds for ladder = a_(k-1)."""
    if family == "semi":
        return -ladder * x ** (k - 2), x ** (1 - k)
    return pi * ladder / 2 * s ** (k - 5) * c ** (k - 2), s ** (4 - k) * c ** (1 - k)


# psi_1 .. psi_4 of Theorems 1 and 4
_S, _C, _C2 = sin(pi * r), cos(pi * r), cos(2 * pi * r)
_FRONT = pi * a0 / (s**3 * _S)
_FOURTH = _S**3 * I4 - 6 * _S**2 * _C * I3 + 4 * _S * (2 * _C2 + 1) * I2 - 8 * _C * (2 * _C2 - 1) * I1
_BETA_4 = C4 * x**2 + a3 * C3 * x + a3 * a2 / 2 * C2
SOLUTION = {
    "semi": (
        -a0 / x * I1,
        a1 * a0 * (I2 - I1 / x) + C2,
        -a2 * a1 * a0 / 2 * (x * I3 - 2 * I2 + I1 / x) + C3 * x + a2 * C2,
        a3 * a2 * a1 * a0 / 6 * (x**2 * I4 - 3 * x * I3 + 3 * I2 - I1 / x) + _BETA_4,
    ),
    "full": (
        _FRONT * I1,
        _FRONT * a1 / 2 * (_S * I2 - 2 * _C * I1),
        _FRONT * a1 * a2 / 8 * (_S**2 * I3 - 2 * sin(2 * pi * r) * I2 + 4 * _C2 * I1),
        _FRONT * a1 * a2 * a3 / 48 * _FOURTH,
    ),
}

# Theorem 2's constants, in the integrals over the whole support
COMPACT_CONSTANTS = {C2: -a1 * a0 * I2, C3: a2 * a1 * a0 / 2 * I3, C4: -a3 * a2 * a1 * a0 / 6 * I4}
AT_CYLINDER = (0, 0, 1, a2, a2 * a3 / 2)  # psi_k / psi_2 at I^-, in both families

# The three exact data sets, for l = 2
POLYNOMIAL_DATA = (  # on 0 < rhat < 1
    3 * (x - 1) ** 2 * x**3 * (42 * x**3 - 56 * x**2 + 21 * x - 2),
    -((x - 1) ** 3) * x**3 * (28 * x**2 - 21 * x + 3),
    sqrt(Rational(3, 2)) * (x - 1) ** 4 * x**3 * (7 * x - 2),
    -3 * (x - 1) ** 5 * x**3,
    (x - 1) ** 6 * x**2,
)
FULL_DATA = (
    15 * s**2 * c**4 * (115 * _C + 38 * _C2 + 77 * cos(3 * pi * r) + 26) / 64,
    s**2 * c**4 * (32 * _C + 77 * _C2 + 51) / 8,
    sqrt(Rational(3, 2)) * s**2 * c**4 * (7 * _C + 1),
    3 * _S**2 * (_C + 1) / 4,
    _S**2,
)
_y = pi * x
_WAVE = 11 * _y + 4 * sin(2 * _y) + 18 * sin(4 * _y) + 22 * _y * cos(2 * _y) + 27 * _y * cos(4 * _y)
SINE_DATA = (  # on 1 < rhat < 2
    _y**3 * sin(_y) ** 2 * _WAVE / 400,
    -(_y**3) * sin(_y) ** 3 * (11 * cos(_y) + 9 * cos(3 * _y)) / 200,
    sin(_y) ** 4 * (12 * _y**2 + (18 * _y**2 - 1) * cos(2 * _y) - 6 * _y * sin(2 * _y) + 1) / (200 * sqrt(6)),
    sin(_y) ** 5 * (sin(_y) - 3 * _y * cos(_y)) / 100,
    sin(_y) ** 6 / 100,
)

# By name: the family, the fields in the gauge of the data, and where they hold
DATA_SETS = {
    "polynomial": ("semi", POLYNOMIAL_DATA, "0 < rhat < 1"),
    "sin6": ("semi", SINE_DATA, "1 < rhat < 2"),
    "sin2": ("full", FULL_DATA, "0 < r < 1"),
}
SOLUTION_FAMILY = "semi"  # of the paper's exact solution in the whole spacetime

# Sums of peaks or bumps: places, and the weights of the fully compactified delta peaks there
TWO, THREE = (Rational(1, 3), Rational(2, 3)), (Rational(1, 4), Rational(1, 2), Rational(3, 4))
FIVE = tuple(sorted(TWO + THREE))
_c8 = cos(pi / 8)
FULL_DELTAS = {
    TWO: (1, -((s.subs(r, TWO[0]) / s.subs(r, TWO[1])) ** 3)),
    THREE: (1, -4 * sqrt(2) * sin(pi / 8) ** 3, sp.tan(pi / 8) ** 3),
    FIVE: (-16 * sqrt(2) * _c8**6, 24 * _c8**3, -8 * sqrt(2) * _c8**3, 8 / sqrt(3) * _c8**3, -1),
}

# The weights of the bumps sin(8 pi y)^8, 0 < y < 1/8, that start at those places
SEMI_THREE_BUMPS = "1.3837878553899127"
FULL_TWO_BUMPS = "0.2620939449674576"
FULL_THREE_BUMPS = ("0.37822387453047346", "0.07945013784832826")
# What they should be, which the claims on the misprints check by quadrature
SEMI_THREE_BUMPS_RISING = "3.6056061596426525585"
FULL_THREE_BUMPS_MENDED = ("0.37822387452554510623", "0.079450137840909067537")
