"""Drawn waves with tails, in drawn units, and the laws that say what they do on future scri."""

import warnings
from math import prod

import mpmath
import numpy as np
import sympy as sp

import spin2
from spin2.derive.solutions.potentials import potential_weights


def evolved(mode, **keys):
    where = {} if "background" in keys else {"gauge": "full-diagonal"}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "mode .* (peel|smooth|diverge)")
        return spin2.run_evolution({**where, "slices": 1, "mode": [mode], **keys})


def _number(random):
    return complex(*random.normal(size=2).round(3))


def _text(number):
    return f"({number.real:.12g} + {number.imag:.12g}*I)"


def with_tail(random, power):
    """A packet, perhaps with a memory, that settles as C / v^power: its formula, C, and its unit of time."""
    width = float(f"{10 ** random.uniform(-3, 3):.3g}")
    x = f"((v - {width * random.normal(0, 30):.4g})/{width})"
    tail, packet, memory = _number(random), _number(random), _number(random) * random.integers(2)
    late = f"{_text(memory)} + {_text(tail)}/({x} + {random.uniform(0.7, 2):.2f}*I)^({power})"
    pulse = f"{_text(packet)}*exp(-{x}^2 - {random.uniform(0, 3):.2f}*I*{x})"
    return f"{width}*((1 + tanh({x}))/2*({late}) + {pulse})", tail * width ** (1 + float(power)), width


def packet(random, mass):
    """A strain of a few times the mass that returns to zero, and its integral over v."""
    width, frequency, size = round(random.uniform(2, 6), 2), round(random.uniform(0, 0.3), 2), _number(random)
    x = f"((v - {mass * random.normal(0, 50):.4g})/{mass})"
    integral = size * mass**2 * width * np.sqrt(np.pi) * np.exp(-((width * frequency) ** 2) / 4)
    return f"{mass}*{_text(size)}*exp(-({x}/{width})^2 - {frequency}*I*{x})", integral


def angular(l):
    return prod(range(l - 1, l + 3))


def flat_logarithm(l, C):
    return (-1) ** l * angular(l) * C / 16


def newman_penrose(C):
    return -15 * C / 8


def logarithm_of_a_hole(l, mass, integral):
    return -((-1) ** l) * angular(l) / 8 * mass * integral


def rough_potentials(random, l, logarithmic):
    """An ingoing potential with a logarithm or a fractional power, an outgoing one, and a wall."""
    wall, n = round(10 ** random.uniform(-0.5, 0.7), 2), random.integers(5)
    p = random.integers(3, max(l, 3) + 1) if logarithmic else f"{random.integers(23, 50) * 2 - 1}/20"
    x, (a, b) = f"(z/{wall})", random.integers(0, 15, 2) / 10
    H = f"z^{l}*{x}^({p})*exp(-{a}*{x})" + "*log(z)" * logarithmic
    return H, f"z^{l}*{x}^{n}*cos({b}*{x})", wall


def errors_on_scri(l, H, J, wall, tolerance=1e-9):
    """Of the five components, and their estimates. H and its derivatives vanish on future scri."""
    keys = {"rhat_max": wall, "boundary": "exact", "tolerance": tolerance, "points": 101}
    result = evolved({"l": l, "exact": {"H": H, "J": J}}, gauge="horizontal", **keys)
    outgoing = sp.sympify(J, {"z": (z := sp.Symbol("z"))}, rational=True)
    terms = sp.Matrix([(z / 2) ** (m - l) * outgoing.diff(z, m) for m in range(l + 3)])
    fields = sp.lambdify(z, list(sp.Matrix(potential_weights(l)[::-1]) @ terms), "mpmath", cse=True)
    with mpmath.workdps(40):
        rows = [fields(2 * mpmath.mpf(max(1 - r, 1e-30))) for r in result.scri_plus.r]
    exact = (np.array(rows, float) * (-1) ** np.arange(5)).T
    assert result.converged
    return np.abs(result.scri_plus.psi[0] - exact).max(axis=1) / np.abs(exact).max(), result.error[0]


def that_peels(random, field, l, mass):
    """A mode that peels. On a hole its potential returns to zero, and for gravity so does its integral."""
    name, least = ("strain", 2) if field == "gravitational" else ("potential", 1)
    if not mass:
        power = least + random.choice([0.1, 0.5, 1, 1.7, 3])
        return {"l": l, name: with_tail(random, f"{power:g}")[0]}
    x = f"((v - {mass * random.normal(0, 50):.4g})/{mass * 10 ** random.uniform(-0.3, 1.7):.3g})"
    return {"l": l, name: f"{_text(_number(random))}*{x}*exp(-{x}^2)*cos({random.uniform(0, 8):.2f}*{x})"}
