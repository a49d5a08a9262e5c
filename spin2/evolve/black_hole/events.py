"""The physical components at any events outside a static hole, from the wave that came in alone.

derive/system/commuted.py has the equations, which are solved anew as far as the events.
"""

from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.codegen.build import load_hole
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.evolve.black_hole.mesh import choose_mesh, lattice_size, span
from spin2.evolve.black_hole.posing import MOST_STEPS
from spin2.evolve.black_hole.sweep import Sweep
from spin2.evolve.block import partners
from spin2.formula.tape import ExpressionTape
from spin2.numerics.piecewise import Piecewise
from spin2.records import Result

_COMMUTED = "spin2.derive.system.commuted"
_NODES, _ALLOWED = 24, 1e-13
_EARLY = 1e12  # the first row over the square of the farthest event: r^5 Psi_0 lacks r^2 over that time


def tortoise(domain: Domain, mass: float, radius: Real) -> Real:
    """r* at these areal radii, in the user's units; NaN unless they lie outside the horizon."""
    heights = np.ravel(radius) / mass - domain.hole.horizon
    outside = (heights > 0) & np.isfinite(heights)
    load_hole(domain).tortoise_of(np.where(outside, heights, 1.0), star := np.empty(len(heights)))
    return np.where(outside, mass * star, np.nan).reshape(np.shape(radius))


def _sweep(domain: Domain, l: int, wave: Piecewise, u: Real, v: Real) -> Sweep:
    """For the ingoing quantities and these events, in the mesh's time."""
    if (steps := max(1, ceil(np.minimum(u, v).max() / (size := lattice_size(domain.hole, l))))) > MOST_STEPS:
        raise InputError(f"at l = {l} events can lie at most {MOST_STEPS * size:,.0f} M after the wave")
    rates = wave.values[:, :-1] / (np.abs(wave.values[:, :-1]).max(axis=(2, 3), keepdims=True) + 1e-300)
    rates, farthest = rates.reshape(-1, *rates.shape[2:]), max(v.max(), -u.min(), 100)
    far, breaks = (30 * farthest, _EARLY * farthest**2, 2), wave.edges[wave.edges < v.max()]
    mesh = choose_mesh(domain, l, steps, wave.holding(rates), breaks, _NODES, _ALLOWED, far)
    start, *_, first, last = mesh.columns.T  # nothing later than the events has a say in them
    columns = np.c_[mesh.columns[:, :4], np.where(mesh.v[start] > v.max(), first - 1, last)]
    return Sweep(load_hole(domain), l, [], replace(mesh, columns=columns), _NODES)


def _components(result: Result, l: int, u: Real, v: Real, radii: Real) -> Complex:
    """Of the modes of one l, for M = 1, but at the user's u and v. `radii` has r and F."""
    domain, field, ingoing = result.domain, result.field, result.radiation["ingoing"][l]
    mass, tolerance = (result.attributes["settings"][key] for key in ("mass", "tolerance"))
    rate = ingoing.series.holding(ingoing.values[:, -2] / (ingoing.peaks[:, -2, None, None] + 1e-300))
    origin = (span(rate, 1e-4 * tolerance)[0] if rate.values.any() else np.minimum(u, v).max()) - 50 * mass
    edges, middles, u, v = ((np.asarray(x) - origin) / mass for x in (ingoing.edges, ingoing.middles, u, v))
    units = field.signs[0] * np.multiply(field.signs, mass ** np.arange(field.order, -1, -1.0))
    wave = Piecewise(edges, ingoing.values * units[:, None, None], middles)  # each the derivative of the next
    total = Piecewise(edges[1:-1], wave.values[:, -1, 1:-1]).integral()
    factors = ExpressionTape.from_json(cached_symbolic(_COMMUTED, "factors", field.name))
    first, last, middle, own, mirrored = np.broadcast_arrays(*factors.values(*radii, np.full(len(u), l)))
    mirror = np.array([field.mirror(m) for m in ingoing.m])[:, None, None]

    def data(times: Real) -> Real:
        """The real and imaginary parts of X and its riders: for the potential, and for its mirror image."""
        chain = list(wave(times).swapaxes(0, 1)[::-1])
        if field.order > 1:
            chain.insert(0, total(times) - total([[0.0]]) + chain[0] * (times - edges[-2]).clip(0))
        image = mirror * chain[field.order - 1][partners([(l, m) for m in ingoing.m])].conj()
        sets = np.array([chain, [image, *np.zeros_like(chain[1:])]][: field.order]).swapaxes(1, 2)
        return np.array([sets.real, sets.imag]).reshape(-1, *sets.shape[2:])

    given: Any = data(wave.nodes).any(axis=(1, 2, 3))
    parts = np.kron(np.array([1, 1j]), np.eye(len(given) // 2))
    found = _sweep(domain, l, wave, u, v).at(lambda times: data(times)[given], u, v)
    found = np.tensordot(parts.reshape(field.order, len(ingoing.m), -1)[..., given], found, 1)
    X, Y = field.signs[0] * (own * found[0] + mirrored * found[-1]).swapaxes(0, 1)[:2]
    psi = np.full((len(X), field.size, len(u)), complex(np.nan, np.nan))
    psi[:, -2] = middle * X if field.order == 1 else np.nan
    psi[:, 0], psi[:, -1] = first * found[0, :, -1], last * Y
    return psi


def on_rays(result: Result, u: Real, v: Real) -> tuple[Complex, Real]:
    """The components (M, size, n) and the radius (n). NaN beyond 1e100 M, where the mesh would overflow."""
    field, mass = result.field, result.attributes["settings"]["mass"]
    inside = np.maximum(abs(u), abs(v)) < 1e100 * mass
    psi, radius = np.full((len(result.modes), field.size, len(u)), complex(np.nan, np.nan)), np.nan * u
    u, v, radii = u[inside], v[inside], np.empty((2, inside.sum()))
    load_hole(result.domain).radii_of((v - u) / (2 * mass), radii)
    for l in result.radiation["ingoing"] if inside.any() else ():
        rows = np.ix_(result.modes[:, 0] == l, np.ones(field.size, bool), inside)
        psi[rows] = _components(result, l, u, v, radii) / mass ** (field.spin + 1)
    radius[inside] = mass * radii[0]
    return psi, radius
