"""The paper's solver: RK4 along past scri on a grid in (r, theta, phi), with a spectral eth' on the spheres.

The equations are singular at the ends of scri. The step out of i^- is an implicit Euler step, and the step
onto the cylinder an explicit one, so that neither evaluates them there.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.data.harmonics import Grid, transforms
from spin2.data.profiles.functions import call
from spin2.data.scri_coordinate import scri_end
from spin2.domain import Domain, domain_of
from spin2.errors import InputError
from spin2.field import Field

MAX_ANGLES = 128
MAX_VALUES = 2**23  # of one field on the whole grid
_BESIDE = 1e-30  # an r at which the equations have their limit at i^-


@dataclass(frozen=True)
class SphereSolution:
    """The five fields at every step along past scri, on the grid of the sphere."""

    x: Real  # (n): rhat or r, in the order of the steps
    theta: Real
    phi: Real
    psi: Complex  # (5, n, theta, phi)
    grid: Grid

    def spectra(self) -> Complex:
        """(5, n, l, m): the coefficients of all harmonics. A negative m counts from the end."""
        return np.array([self.grid.analyse(psi, len(self.psi) // 2 - k) for k, psi in enumerate(self.psi)])


def _eth_prime(field: Field, grid: Grid) -> Complex:
    """(k, m, theta, theta): to the harmonics of psi_k, times a_k, and back from those of psi_{k+1}."""
    ladder = np.array([field.ladder(max(l, field.l_min)) for l in range(grid.l_max + 1)], float).T
    tables = [transforms(grid, spin) for spin in field.spin_weights]
    return np.array([tables[k + 1][0] * a @ tables[k][1] for k, a in enumerate(ladder)], complex)


def _steps(domain: Domain, start: float, step: float, points: int) -> Real:
    """The last step is shortened, to land on the cylinder."""
    end = domain.coordinate_at(np.zeros(1))[0]
    if not 0 <= start <= scri_end(domain) or not (length := abs(end - start)):
        raise InputError(f"the solver on the sphere cannot start at {start:g}")
    if (length / step + 1) * points > MAX_VALUES:
        raise InputError(f"the grid on the sphere is above the limit of {MAX_VALUES:,} points: raise cfl")
    walked = step * np.arange(math.ceil(length / step - 1e-9))
    if len(walked) < 6:
        raise InputError("the solver on the sphere would take fewer than six steps: lower cfl")
    return np.append(start + np.sign(end - start) * walked, end)


def solve_on_sphere(
    psi0: Callable[[Real, Real, Real], Any],
    family: str,
    start: float = 0.0,
    *,
    cfl: float = 0.05,
    angles: int = 32,
    m_max: int = 0,
    initial: Callable[[Real, Real], Any] | None = None,
) -> SphereSolution:
    """All five fields on a grid along past scri and on the sphere, by the paper's method.

    Args:
        psi0: a function of (x, theta, phi), where x is rhat or r.
        family: "semi", "full" or "gauss".
        start: the x at which the steps towards the cylinder begin.
        cfl: the step in x over that in theta.
        angles: the steps in theta from pole to pole.
        m_max: the highest order m; with 0 the data are axisymmetric.
        initial: a function of (theta, phi) that gives psi_1 .. psi_4 at `start`. By default they are zero.

    Returns:
        The places `x`, `theta` and `phi`, and the fields `psi` (5, x, theta, phi).
    """
    domain = domain_of(family)
    if not (4 <= angles <= MAX_ANGLES and 0 <= m_max < angles and 0 < cfl <= 1):
        raise InputError(f"the sphere needs 4 <= angles <= {MAX_ANGLES}, |m| < angles and 0 < cfl <= 1")
    grid = Grid(angles + 1, angles - 1, int(m_max), poles=True)
    x = _steps(domain, start, cfl * np.pi / angles, grid.rings * grid.phi.size)
    stages = np.interp(np.arange(2 * len(x) - 1) / 2, np.arange(len(x)), x)
    theta, phi = grid.theta[:, None], grid.phi[None, :]
    given = call(psi0, stages[:, None, None], theta[None], phi[None])
    if not np.isfinite(given).all():
        raise InputError("psi0 is not finite everywhere on the grid, which includes the poles and the ends")
    first = np.zeros((domain.field.last, *given.shape[1:])) + (initial(theta, phi) if initial else 0)
    # A Fourier transform in phi makes eth' a matrix for each m.
    given, first = (np.fft.fft(field).swapaxes(1, 2) for field in (given, first))
    orders = _march(domain, 1 - domain.rhat_at(stages), given, first, _eth_prime(domain.field, grid))
    return SphereSolution(x, grid.theta, grid.phi, np.fft.ifft(orders.transpose(1, 0, 3, 2)), grid)


def _march(domain: Domain, r: Real, psi0: Complex, first: Complex, eth_prime: Complex) -> Complex:
    """r and psi0 are given at whole and half steps. The result is (steps, 5, m, theta)."""
    l, from_infinity = domain.field.l_min, domain.has_origin and r[0] == 0
    kernel, places = load_kernel(domain.data, domain.field), np.maximum(r, _BESIDE) if from_infinity else r
    own, source = (rows.T[..., None, None] for rows in kernel.transport(l, places))
    drive = source / domain.field.ladder(l).astype(float)[:, None, None]  # eth' takes the place of a_k

    def slope(i: int, psi: Complex) -> Complex:
        lower = np.concatenate([psi0[i : i + 1], psi[:-1]])
        return own[i] * psi + drive[i] * (eth_prime @ lower[..., None])[..., 0]

    def implicit(i: int, before: Complex, h: float) -> Complex:
        fields = [psi0[i]]
        for k in range(len(before)):  # each equation needs only the one before
            forcing = drive[i, k] * (eth_prime[k] @ fields[k][..., None])[..., 0]
            fields.append((before[k] + h * forcing) / (1 - h * own[i, k]))
        return np.array(fields[1:])

    spheres = [implicit(0, first, 1.0) if from_infinity else first]
    for i in range(0, len(r) - 1, 2):
        h, psi = r[i + 2] - r[i], spheres[-1]
        if i == 0 and from_infinity:
            spheres.append(implicit(2, psi, h))
        elif i + 3 == len(r):
            spheres.append(psi + h * slope(i, psi))
        else:
            k1 = slope(i, psi)
            k2 = slope(i + 1, psi + h / 2 * k1)
            k3 = slope(i + 1, psi + h / 2 * k2)
            spheres.append(psi + h / 6 * (k1 + 2 * k2 + 2 * k3 + slope(i + 2, psi + h * k3)))
    return np.concatenate([psi0[::2, None], spheres], axis=1)
