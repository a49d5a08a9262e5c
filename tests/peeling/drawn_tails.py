"""Drawn waves with tails, in drawn units, and the laws that say what they do on future scri."""

import warnings
from math import prod

import numpy as np

import spin2


def evolved(mode, **keys):
    where = {} if "background" in keys else {"gauge": "full-diagonal"}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "mode .* (peel|smooth)")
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
