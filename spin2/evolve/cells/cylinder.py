"""The three solutions that do not decay at the cylinder, and the data that are left without them.

An error e at a distance x from the cylinder grows to e / x^2 on future scri. So beside the cylinder only this
remainder is evolved, whose errors fall with it. The solutions are rhat^j f(t), for j = 0, 1, 2.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebvander
from scipy.linalg import lstsq

from spin2.arrays import Real
from spin2.evolve.cells.equations import Equations
from spin2.evolve.cells.intervals import nodes_between, resampled
from spin2.numerics.basis import gauss_basis
from spin2.numerics.nodes import chebyshev_nodes

_POWERS = np.arange(3)
_DIVERGENT = 0.01  # an integral that has this share in the last of many halvings does not converge


def _rays(equations: Equations) -> list[tuple[int, int, int, float]]:
    """k, the step to its neighbour, the power of S and the coupling, for each of the eight equations."""
    return [
        (int(k), -chain.direction, int(power), float(coupling))
        for chain in (equations.from_origin, equations.from_scri)
        for k, power, coupling in zip(
            chain.components[1:], chain.powers[1:], chain.couplings[1:], strict=True
        )
    ]


@cache
def _series(equations: Equations) -> Real:
    """(3, 5, terms): Chebyshev series of the f(t) where S = rhat, with psi_(j+2) = rhat^j on past scri.

    They are polynomials, and solve the eight ODEs in t by least squares.
    """
    n = equations.l + 3
    t = chebyshev_nodes(n)
    values, slopes = chebvander(t, n - 1), chebvander(t, n - 2) @ chebder(np.eye(n))
    series = []
    for j in _POWERS:
        matrix = np.zeros((8 * n + 1, 5, n))
        for row, (k, step, power, coupling) in enumerate(_rays(equations)):
            own = (1 - step * t)[:, None] * slopes + step * (j + power - equations.weight) * values
            matrix[row * n : (row + 1) * n, k] = own
            matrix[row * n : (row + 1) * n, k + step] = -coupling * values
        matrix[-1, 0] = 1  # psi_0 at t = 1, where no other component is larger
        unit = np.eye(len(matrix))[-1]
        solution = lstsq(matrix.reshape(len(matrix), -1), unit, lapack_driver="gelsy")[0].reshape(5, n)
        series.append(solution / (solution[j + 2] @ (-1.0) ** np.arange(n)))
    return np.array(series)


@dataclass(frozen=True)
class CylinderSolutions:
    """A combination of the three, for each column."""

    equations: Equations
    constants: Real  # (C, 3)

    def __call__(self, t: Real, rhat: Real) -> Real:
        """psi of the level gauge, (C, 5, events)."""
        if not self.constants.any():
            return np.zeros((len(self.constants), 5, len(t)))
        equations, series = self.equations, _series(self.equations)
        rhat = np.maximum(rhat, 1e-100)
        (P, dP), (Q, dQ) = (equations.inverse_time(rhat * (1 + sign * t) / 2) for sign in (-1, 1))
        flat = (series @ chebvander((Q - P) / (Q + P), series.shape[2] - 1).T) * (
            (P + Q) ** _POWERS[:, None, None]
        )
        # Each phi_k is a density in p and in q, whose weights are half the powers of S in D_k and N_k.
        density = [(np.sqrt(dP) * rhat / (P + Q)) ** equations.weight * np.sqrt(dQ) ** equations.weight] * 5
        for k, step, power, _ in _rays(equations):
            if step > 0 or k == 4:
                density[k] = density[k] * np.sqrt(dQ / dP) ** (step * (power - equations.weight))
        return np.tensordot(self.constants, flat * density, 1)

    def on_ray(self, p: Real, q: Real) -> Real:
        """(cells, C, 5, n), for places (cells, n)."""
        p, q = np.broadcast_arrays(p, q)
        psi = self(((q - p) / (q + p)).ravel(), (p + q).ravel())
        return psi.reshape(-1, 5, *p.shape).transpose(2, 0, 1, 3)


def _rate(equations: Equations, m: int, edges: Real, previous: Real) -> Real:
    """The change of y_m across each cell of past scri, (cells, C, n), from y_(m-1) at its nodes."""
    chain = equations.from_origin
    scale = equations.scale(nodes_between(edges, previous.shape[-1]))
    factor = chain.couplings[m] * scale ** int(chain.powers[m] - 1 - chain.powers[m - 1])
    return (factor * -np.diff(edges)[:, None])[:, None] * previous


def _at_first_edge(equations: Equations, edges: Real, y: Real) -> Real:
    """The y_m (C, 5) at the start of one cell, from means over it: these have twice the order of a limit."""
    basis = gauss_basis(y.shape[-1])
    means = y[0] @ basis.weights
    for m in range(1, 5):
        means[:, m] -= _rate(equations, m, edges, y[:, :, m - 1])[0] @ (basis.weights * (1 - basis.nodes))
    return means


def split_data(equations: Equations, edges: Real, psi: Real, finer: Real) -> tuple[Real, CylinderSolutions]:
    """The remainder's psi on past scri at the nodes of `finer`, and the solutions that make up the rest.

    The data are `psi` (cells, C, 5, n), between `edges` that descend to the cylinder. The remainder has their
    psi_0. Its other components are integrated from the cylinder, so that small values keep their digits.
    """
    chain, n = equations.from_origin, psi.shape[-1]
    basis, y = gauss_basis(n), psi * equations.factors(chain, nodes_between(edges, n))[:, None]
    fields, excess = [resampled(edges, y[:, :, 0], finer)], _at_first_edge(equations, edges[:2], y[:1])
    for m in range(1, 5):
        rate = _rate(equations, m, finer, fields[-1])
        steps, sizes = rate @ basis.weights, np.abs(rate) @ basis.weights
        to_cylinder = np.cumsum(np.append(0 * steps[:1], steps[::-1], axis=0), axis=0)[::-1]
        inner = -to_cylinder[1:, :, None] - rate @ basis.integral[::-1, ::-1].T
        outer = (excess[:, m] + np.cumsum(steps, axis=0) - steps)[..., None] + rate @ basis.integral.T
        diverges = (sizes[-1] > _DIVERGENT * sizes.sum(axis=0)) & (finer[-2] < 1e-3 * edges[-2]) & (m > 1)
        fields.append(np.where(diverges[:, None], outer, inner))
        excess[:, m] = np.where(diverges, 0, excess[:, m] + to_cylinder[0])
    remainder = np.stack(fields, axis=2) / equations.factors(chain, nodes_between(finer, n))[:, None]
    units = CylinderSolutions(equations, np.eye(3))(-np.ones(1), edges[:1]) * equations.factors(
        chain, edges[:1]
    )
    return remainder, CylinderSolutions(equations, np.linalg.solve(units[:, 2:, 0].T, excess[:, 2:].T).T)
