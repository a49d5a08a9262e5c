"""Small evolutions, each made once, for the tests of waveforms, exports and figures."""

from functools import cache

import spin2

PULSE = "sin(pi*r)^16"
PACKET = "sin(pi*rhat)^8 * exp(3*I*rhat)"


@cache
def through_the_origin(gauge="full-diagonal"):
    modes = [{"l": 2, "m": 2, "psi4": PULSE, "amplitude": "1 + 2*I"}, {"l": 3, "m": 0, "psi4": PULSE}]
    return spin2.run_evolution({"gauge": gauge, "tolerance": 1e-5, "points": 401, "slices": 3, "mode": modes})


@cache
def off_the_wall(gauge="diagonal", **keys):
    mode = {"l": 2, "m": 1, "psi4": PACKET, "support": [1, 2]}
    return spin2.run_evolution({"gauge": gauge, "points": 601, "mode": mode, **keys})
