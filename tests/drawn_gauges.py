"""Admissible gauges drawn from a seed, and the way from their events to the level gauge, by hand.

Each gauge costs a compile, so tests share the few in DRAWN.
"""

from functools import cache

import numpy as np
import sympy as sp

from spin2.derive.gauge import Gauge

# Each has the slope 1 at the cylinder, and is admissible at every rhat for 0 < a < 2.
KAPPAS = {
    "semi": (
        "rhat/(1 + {a}*rhat)",
        "log(1 + {a}*rhat)/{a}",
        "tanh({a}*rhat)/{a}",
        "rhat/(1 + {a}*rhat + rhat**2/4)",
        "(1 - exp(-{a}*rhat))/{a}",
        "rhat/sqrt(1 + {a}*rhat)",
        "atan({a}*rhat)/{a}",
        "rhat",
    ),
    "full": ("(1 - r**2)/2", "rhat/(1 + {a}*rhat)", "sin({a}*rhat)/{a}", "tanh({a}*rhat)/{a}"),
    "gauss": ("2*cos(pi*r/2)/pi", "(1 - r**2)/2", "(1 - r**2)*(1 + {a}*r**2)/(2 + 2*{a})"),
}
CLOCKS = {
    "semi": ("t",),
    "full": ("sinh({b}*t)", "{b}*t + t**3", "{b}*tan(t)", "{b}*t", "10*{b}*atanh(t)"),
    "gauss": ("{b}*t", "{b}*tan(t)", "sinh({b}*t)"),
}


def draw(family, seed):
    """The seeds go through the shapes, and through the four half decades of slopes from 0.1 to 10."""
    random, kappas, clocks = np.random.default_rng([seed, len(family)]), KAPPAS[family], CLOCKS[family]
    slope = 10 ** ((-1, 0.5, -0.5, 0)[(seed + seed // len(kappas)) % 4] + random.uniform(0, 0.5))
    a, b = (f"{value:.2f}" for value in random.uniform(0.3, 1.9, 2))
    kappa = kappas[seed % len(kappas)].format(a=a)
    return Gauge(family, f"{slope:.3g}*{kappa}", clocks[seed % len(clocks)].format(b=b))


_SEEDS = {"semi": (1, 4), "full": (0, 1), "gauss": (5,)}
DRAWN = {family: [draw(family, seed) for seed in seeds] for family, seeds in _SEEDS.items()}


@cache
def _functions(gauge):
    rhat, t = sp.symbols("rhat t")
    kappa, f = sp.sympify(gauge.kappa, {"r": 1 - rhat, "rhat": rhat}), sp.sympify(gauge.f)
    ratio = sp.Piecewise((kappa.diff(rhat), rhat < 1e-12), (kappa / rhat, True))
    return (
        np.errstate(all="ignore")(sp.lambdify(rhat, ratio)),
        sp.lambdify(t, f),
        sp.lambdify(t, f.diff(t)),
    )


def to_level(gauge, t, r):
    """The time of the level gauge at these events, and psi_k here over psi_k there. No kernel is asked."""
    ratio, f, rate = _functions(gauge)
    t, r = np.broadcast_arrays(np.asarray(t, float), np.asarray(r, float))
    mu = ratio(1 - r) / (1 if gauge.family == "semi" else np.pi)
    if gauge.family != "gauss":
        return f(t) * mu, mu**3
    w = np.pi * (1 - r) * mu * f(t) / 2  # the Einstein cylinder's time is 2 arctan(w)
    return f(t) * mu * np.where(w == 0, 1, np.arctan(w) / (w + (w == 0))), (mu * rate(t) / (1 + w**2)) ** 3


def top(gauge):
    """f at I^+."""
    return (1 if gauge.family == "semi" else np.pi) / float(_functions(gauge)[0](np.float64(0)))
