"""Scattering off Kerr by pybhpt's radial solutions and a Fourier sum, with no more work than the error needs.

The sum is the trapezoidal rule. It skips each frequency and harmonic that holds too little, and takes the
order -m from the solutions of m.
"""

import kerr_reference as reference
import numpy as np
from pybhpt.radial import RadialTeukolsky

from spin2.arrays import Complex, Real

_RADIUS = 6.0


def _reflection(a: float, l: int, m: int, w: float) -> complex:
    """Of spin weight -2: what goes out as r^3 over what comes in as 1/r."""
    last, first = (RadialTeukolsky(s, l, m, a, w, np.array([_RADIUS])) for s in (-2, 2))
    last.solve()
    first.solve(bc="Up")
    (R, dR), (up, d_up), other = (
        (each.radialsolution(kind, 0), each.radialderivative(kind, 0))
        for each, kind in ((last, "In"), (last, "Up"), (first, "Up"))
    )
    delta, (down, d_down) = _RADIUS**2 - 2 * _RADIUS + a**2, np.conj(other)
    d_down += down * (4 * _RADIUS - 4) / delta
    return complex(-(delta**2) * (R * d_down - dR * down) / (R * d_up - dR * up))


def gain(a: float, l: int, m: int, w: float) -> float:
    """The energy out over the energy in, less one."""
    lam = reference.spheroidal(-2, m, [a * w], l - max(2, abs(m)) + 1)[0][0, -1]
    squared = reference.starobinsky(a, 2, m, w, lam) ** 2 + 144 * w**2
    return float(abs(_reflection(a, l, m, w)) ** 2 * squared / (2 * w) ** 8 - 1)


def weyl(a: float, packet: reference.Packet, u: Real, period: float, least: float, count: int) -> Complex:
    """R Psi_4 as (2, count, times), in the orders m and -m."""
    m, step = packet.m, 2 * np.pi / period
    w = step * (np.arange(-3 // step, 4 // step) + 0.5)
    w = w[abs(w**2 * packet.spectrum(w)) > least]
    lam, going = reference.spheroidal(-2, m, a * w, count)
    lowest, signs = max(2, abs(m)), (-1.0) ** np.arange(count)
    given = going[:, packet.l - lowest] * signs * signs[packet.l - lowest] * packet.spectrum(w)[:, None]
    same = reference.starobinsky(a, 2, m, w[:, None], lam)
    out = np.zeros(given.shape, complex)
    for i, j in np.argwhere(abs(w[:, None] ** 2 * given) > least):
        out[i, j] = _reflection(a, int(lowest + j), m, w[i]) * given[i, j] / (16 * w[i] ** 2)
    waves = step / (2 * np.pi) * np.exp(-1j * np.outer(w, u))
    mirrored = np.einsum("wlj,wj->lw", going * np.outer(signs, signs), 12j * w[:, None] * out) @ waves
    return np.array([np.einsum("wlj,wj->lw", going, same * out) @ waves, (-1) ** m * mirrored.conj()])
