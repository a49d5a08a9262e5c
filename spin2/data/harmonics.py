"""Spin-weighted harmonics with the Condon-Shortley phase, and transforms to and from them."""

from dataclasses import dataclass
from functools import lru_cache
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.field import field_of


def harmonic(spin: int, l: int, m: int, theta: Real) -> Real:
    """sYlm at phi = 0, where it is real: Wigner's d, in its form with a Jacobi polynomial.

    It is N sin(theta/2)^a cos(theta/2)^b P_n^(a,b)(cos theta), with a = |m + s|, b = |m - s|,
    n = l - (a + b)/2, and N^2 = (2l + 1) n! (n + a + b)! / (4 pi (n + a)! (n + b)!).
    """
    from scipy.special import eval_jacobi

    a, b, n = abs(m + spin), abs(m - spin), l - max(abs(m), abs(spin))
    norm = (2 * l + 1) * comb(n + a + b, a) / (comb(n + a, a) * 2 ** (a + b))  # 2^(a+b) keeps all in range
    poles = (2 * np.sin(theta / 2) ** 2) ** (a / 2) * (2 * np.cos(theta / 2) ** 2) ** (b / 2)
    return (-1) ** max(m, -spin) * np.sqrt(norm / (4 * np.pi)) * eval_jacobi(n, a, b, np.cos(theta)) * poles


@dataclass(frozen=True)
class Grid:
    """Equidistant rings of latitude, with the poles or between them. A spectrum is indexed [..., l, m]."""

    rings: int
    l_max: int
    m_max: int
    poles: bool = False

    @property
    def theta(self) -> Real:
        return np.linspace(0, np.pi, 2 * self.rings + 1 - 2 * self.poles)[1 - self.poles :: 2]

    @property
    def phi(self) -> Real:
        return np.linspace(0, 2 * np.pi, 2 * self.m_max + 1, endpoint=False)

    def analyse(self, values: Complex, spin: int) -> Complex:
        """From (..., theta, phi). It is exact for what holds no l above l_max."""
        orders = np.fft.fft(values, norm="forward")
        return np.einsum("mlt,...tm->...lm", transforms(self, spin)[1], orders, optimize=True)

    def synthesise(self, spectrum: Complex, spin: int) -> Complex:
        orders = np.einsum("mtl,...lm->...tm", transforms(self, spin)[0], spectrum, optimize=True)
        return np.fft.ifft(orders, norm="forward")


@lru_cache(maxsize=8)
def transforms(grid: Grid, spin: int) -> tuple[Real, Real]:
    """The harmonics (m, theta, l), and their inverses by least squares. A negative m counts from the end."""
    table, theta = np.zeros((grid.phi.size, grid.rings, grid.l_max + 1)), grid.theta
    for l, m in all_modes(grid.l_max, abs(spin)):
        if abs(m) <= grid.m_max:
            table[m, :, l] = harmonic(spin, l, m, theta)
    weights = np.sqrt(np.sin(theta) + 0.5 / grid.rings)  # by area, under which they are all but orthogonal
    inverse = np.linalg.pinv(weights[:, None] * table, 1e-10) * weights
    return table, inverse + (inverse - inverse @ table @ inverse)  # Newton's step gains the last digit


def all_modes(l_max: int, l_min: int) -> list[tuple[int, int]]:
    """Every (l, m) with l_min <= l <= l_max."""
    return [(l, m) for l in range(l_min, l_max + 1) for m in range(-l, l + 1)]


def on_sphere(
    modes: ArrayLike, psi: ArrayLike, theta: ArrayLike, phi: ArrayLike, field: str = "gravitational"
) -> Complex:
    """The fields at these angles: the sum over the modes of psi_k times the harmonic of its spin weight.

    Args:
        modes: The pairs (l, m), of shape (M, 2).
        psi: Their fields, of shape (M, ..., 5, n), as in a result.
        theta: The polar angles, from 0 to pi.
        phi: The azimuths, which broadcast against `theta`.
        field: The name of the field.

    Returns:
        A complex array of shape (..., 5, n), followed by the axes of the angles.
    """
    pairs, fields, known = np.asarray(modes), np.asarray(psi), field_of(field)
    polar, azimuth = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
    if fields.ndim < 3 or pairs.shape != (len(fields), 2) or fields.shape[-2] > known.size:
        raise InputError(f"modes must be (M, 2) and psi (M, ..., k, n), not {pairs.shape} and {fields.shape}")
    if not ((polar >= 0) & (polar <= np.pi)).all():
        raise InputError("theta must lie between 0 and pi")
    if ((pairs[:, 0] < known.l_min) | (abs(pairs[:, 1]) > pairs[:, 0])).any():
        raise InputError(f"each mode needs l >= {known.l_min} and |m| <= l")
    rings, ring = np.unique(polar.ravel(), return_inverse=True)
    turns, components = np.exp(1j * np.outer(pairs[:, 1], azimuth.ravel())), []
    for spin, component in zip(known.spin_weights, np.moveaxis(fields, -2, 0), strict=False):
        values = np.array([harmonic(spin, l, m, rings)[ring] for l, m in pairs.tolist()]) * turns
        components.append(np.tensordot(component, values, (0, 0)))
    return np.stack(components, -3).reshape(*fields.shape[1:], *polar.shape)
