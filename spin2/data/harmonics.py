"""Spin-weighted harmonics with the Condon-Shortley phase, and transforms to and from them, by ducc0."""

from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Integer, Real
from spin2.errors import InputError


def _library() -> ModuleType:
    try:
        import ducc0
    except ImportError:
        raise InputError("fields on the sphere need the package ducc0: pip install ducc0") from None
    return ducc0


def all_modes(l_max: int, l_min: int) -> Integer:
    """(M, 2): every (l, m) with l_min <= l <= l_max."""
    return np.array([(l, m) for l in range(l_min, l_max + 1) for m in range(-l, l + 1)])


def _phase(spin: int) -> int:
    """ducc0 transforms two real maps Q, U. For s > 0, Q + iU = -Sum (E + iB) sYlm."""
    return 1 if spin == 0 else -1 if spin > 0 else -((-1) ** spin)


@dataclass(frozen=True)
class Grid:
    """Rings of Gauss-Legendre ("GL") or equidistant ("CC") latitude. A spectrum is indexed [l, m]."""

    geometry: str
    rings: int
    l_max: int
    m_max: int

    @cached_property
    def theta(self) -> Real:
        return (
            _library().misc.GL_thetas(self.rings)
            if self.geometry == "GL"
            else np.linspace(0, np.pi, self.rings)
        )

    @cached_property
    def phi(self) -> Real:
        return np.linspace(0, 2 * np.pi, 2 * self.m_max + 1, endpoint=False)

    @cached_property
    def _stored(self) -> tuple[Integer, Integer]:
        """The l and m of ducc0's coefficients."""
        m, l = np.triu_indices(self.m_max + 1, m=self.l_max + 1)
        return l, m

    def _transform(self, name: str, key: str, pair: Complex, spin: int, **options: int) -> Complex:
        function = getattr(_library().sht, name)
        options |= {"lmax": self.l_max, "mmax": self.m_max, "spin": abs(spin)}
        parts = [pair] if spin else [pair[:1], pair[1:]]
        return np.concatenate([function(**{key: part}, geometry=self.geometry, **options) for part in parts])

    def analyse(self, values: Complex, spin: int) -> Complex:
        (l, m), sense = self._stored, 1j if spin >= 0 else -1j
        E, B = self._transform("analysis_2d", "map", np.array([values.real, sense.imag * values.imag]), spin)
        spectrum = np.zeros((self.l_max + 1, 2 * self.m_max + 1), complex)
        spectrum[l, -m] = (-1.0) ** m * (E.conj() + sense * B.conj())
        spectrum[l, m] = E + sense * B
        return _phase(spin) * spectrum

    def synthesise(self, spectrum: Complex, spin: int) -> Complex:
        (l, m), sense = self._stored, 1j if spin >= 0 else -1j
        own, mirrored = spectrum[l, m], (-1.0) ** m * spectrum[l, -m].conj()
        pair = _phase(spin) * np.array([own + mirrored, (own - mirrored) / sense]) / 2
        Q, U = self._transform("synthesis_2d", "alm", pair, spin, ntheta=self.rings, nphi=self.phi.size)
        return Q + sense * U


def harmonic(spin: int, l: int, m: int, theta: Real) -> Real:
    """sYlm at phi = 0, where it is real."""
    if spin < 0:
        return (-1) ** (spin + m) * harmonic(-spin, l, -m, theta)
    # E alone gives Q + iU = -(sYlm + (-1)^m sYl-m), and iB the difference of the two.
    rings = {
        "theta": theta,
        "nphi": np.ones(theta.size, np.uint64),
        "phi0": np.zeros(theta.size),
        "ringstart": np.arange(theta.size, dtype=np.uint64),
    }
    pair = np.zeros((2, (abs(m) + 1) * (2 * l + 2 - abs(m)) // 2), complex)
    pair[:, -1] = (1, 0) if m == 0 else np.array([1, -1j * np.sign(m)]) * np.sign(m) ** abs(m) / 2
    maps = _library().sht.synthesis(alm=pair[: 2 if spin else 1], lmax=l, mmax=abs(m), spin=spin, **rings)
    return _phase(spin) * maps[0]


def on_sphere(modes: ArrayLike, psi: ArrayLike, theta: ArrayLike, phi: ArrayLike) -> Complex:
    """The fields at these angles: the sum over the modes of psi_k times the harmonic of spin weight 2 - k.

    Args:
        modes: The pairs (l, m), of shape (M, 2).
        psi: Their fields, of shape (M, ..., 5, n), as in a result.
        theta: The polar angles, from 0 to pi.
        phi: The azimuths, which broadcast against `theta`.

    Returns:
        A complex array of shape (..., 5, n), followed by the axes of the angles.
    """
    pairs, fields = np.asarray(modes), np.asarray(psi)
    polar, azimuth = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
    if fields.ndim < 3 or pairs.shape != (len(fields), 2) or fields.shape[-2] > 5:
        raise InputError(f"modes must be (M, 2) and psi (M, ..., 5, n), not {pairs.shape} and {fields.shape}")
    if not ((polar >= 0) & (polar <= np.pi)).all():
        raise InputError("theta must lie between 0 and pi")
    if ((pairs[:, 0] < 2) | (abs(pairs[:, 1]) > pairs[:, 0])).any():
        raise InputError("each mode needs l >= 2 and |m| <= l")
    rings, ring = np.unique(polar.ravel(), return_inverse=True)
    turns = np.exp(1j * np.outer(pairs[:, 1], azimuth.ravel()))
    components = []
    for k in range(fields.shape[-2]):
        values = np.array([harmonic(2 - k, l, m, rings)[ring] for l, m in pairs.tolist()]) * turns
        components.append(np.tensordot(fields[..., k, :], values, (0, 0)))
    return np.stack(components, -3).reshape(*fields.shape[1:], *polar.shape)
