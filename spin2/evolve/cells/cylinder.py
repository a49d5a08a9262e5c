"""The solutions that do not decay at the cylinder, and the data that are left without them.

For the spin s, an error e at a distance x from the cylinder grows to e / x^s on future scri. So beside the
cylinder only this remainder is evolved, whose errors fall with it. The solutions are rhat^j f(t), for j <= s.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.chebyshev import chebder, chebvander
from numpy.polynomial.legendre import legvander
from scipy.linalg import lstsq

from spin2.arrays import Real
from spin2.evolve.cells.equations import Equations
from spin2.evolve.cells.mesh import nodes_between, resampled
from spin2.numerics.basis import gauss_basis
from spin2.numerics.nodes import chebyshev_nodes

_FITTED, _TERMS = 8, 3  # octaves of the data, and the powers or logarithms by which they are continued
_MOMENTS = 5
_DIVERGENT = 0.01  # an integral that has this share in the last of many halvings does not converge


@cache
def _series(equations: Equations, count: int) -> Real:
    """(count, size, terms): Chebyshev series of the f(t), with psi_(s+j) = rhat^j on past scri for j <= s.

    They are polynomials, and solve the equations on the cylinder by least squares. Those beyond j = s vanish
    on past scri: they are the first terms of an outgoing wave.
    """
    size, spin = equations.size, equations.size // 2
    t = chebyshev_nodes(n := equations.l + count)
    values, slopes = chebvander(t, n - 1), chebvander(t, n - 2) @ chebder(np.eye(n))
    series, at_start = [], (-1.0) ** np.arange(n)
    for j in range(count):
        matrix = np.zeros((len(equations.rays) * n + 2, size, n))
        terms = equations.derived("on cylinder", t, j, equations.l).reshape(-1, 3, n, 1)
        for row, ((k, other), (A, B, C)) in enumerate(zip(equations.rays, terms, strict=True)):
            matrix[row * n : (row + 1) * n, [k, other]] = np.stack([A * slopes + B * values, C * values], 1)
        matrix[-2, 0] = at_start  # psi_0 vanishes on past scri
        if equations.l and j <= spin:
            matrix[-1, 0] = 1  # psi_0 at t = 1, where no other component is larger
        else:
            matrix[-1, min(spin + j, size - 1)] = chebvander(-np.exp(-1), n - 1)  # which is no zero of it
        unit = np.eye(len(matrix))[-1]
        solution = lstsq(matrix.reshape(len(matrix), -1), unit, lapack_driver="gelsy")[0].reshape(size, n)
        series.append(solution / (solution[spin + j] @ at_start if j <= spin else 1))
    return np.array(series)


@dataclass(frozen=True)
class CylinderSolutions:
    """A combination of them, for each column."""

    equations: Equations
    constants: Real  # (C, solutions)

    def __call__(self, t: Real, rhat: Real) -> Real:
        """psi of the level gauge, (C, size, events)."""
        if not self.constants.any():
            return np.zeros((len(self.constants), self.equations.size, len(t)))
        least = 10.0 ** (-300 / max(self.equations.weight, 3))  # a density is 0/0 once rhat^weight underflows
        series, half = _series(self.equations, self.constants.shape[1]), np.maximum(rhat, least) / 2
        time, distance, *density = self.equations.derived("flattened", half * (1 - t), half * (1 + t))
        flat = series @ chebvander(time, series.shape[2] - 1).T * distance ** np.c_[: len(series)][..., None]
        return np.tensordot(self.constants, flat * density, 1)

    def on_ray(self, p: Real, q: Real) -> Real:
        """(cells, C, size, n), for places (cells, n)."""
        p, q = np.broadcast_arrays(p, q)
        psi = self(((q - p) / (q + p)).ravel(), (p + q).ravel())
        return psi.reshape(*psi.shape[:2], *p.shape).transpose(2, 0, 1, 3)


def corner_transfer(equations: Equations, n: int, width: float, height: float) -> Real:
    """The transfer matrix of the cell at the cylinder: what the outgoing wave's first terms send on."""
    chain, spin, x = equations.from_scri, equations.size // 2, gauss_basis(n).nodes
    terms = CylinderSolutions(equations, np.eye(spin + _TERMS + 1)[spin:])
    p, q = np.array([width + 0 * x, width * (1 - x)]), np.array([height * x, height + 0 * x])
    entering, leaving = equations.unknowns(chain, terms.on_ray(p, q), p + q)
    sizes = np.abs(entering[:, 0]).max(axis=1, keepdims=True) + 1e-300  # in a tiny cell the last underflow
    matrix = np.eye(equations.size * n)
    matrix[:n, n:] = np.linalg.pinv(entering[:, 0] / sizes) @ (leaving[:, 1:].reshape(len(sizes), -1) / sizes)
    return matrix


def change_across(equations: Equations, m: int, edges: Real, previous: Real) -> Real:
    """The change of y_m across each cell of past scri, (cells, C, n), from y_(m-1) at its nodes."""
    chain, scale = equations.from_origin, equations.scale(nodes_between(edges, previous.shape[-1]))
    factor = chain.couplings[m] * scale ** int(chain.exponents[m])
    return (factor * -np.diff(edges)[:, None])[:, None] * previous


def _at_first_edge(equations: Equations, edges: Real, y: Real) -> Real:
    """The y_m (C, size) at the start of one cell, from means over it: these have twice a limit's order."""
    basis = gauss_basis(y.shape[-1])
    means = y[0] @ basis.weights
    for m in range(1, equations.size):
        means[:, m] -= change_across(equations, m, edges, y[:, :, m - 1])[0] @ (
            basis.weights * (1 - basis.nodes)
        )
    return means


def continued(edges: Real, values: Real, finer: Real) -> Real:
    """Values (cells, C, n) at the nodes of `finer`, where the last cell holds what goes before it continued.

    A sum of powers of p, and of their products with logarithms, obeys a linear recurrence from each octave to
    the next. Its coefficients are fitted to the last octaves, so the powers need not be known.
    """
    octaves = edges[-2] * 0.5 ** np.arange(-_FITTED, np.log2(edges[-2] / finer[-2]) + 12)
    series = np.empty((len(octaves) - 1, *values.shape[1:]))
    series[:_FITTED] = resampled(edges, values, octaves[: _FITTED + 1])
    for column in series.swapaxes(0, 1):
        windows = sliding_window_view(column[:_FITTED], _TERMS + 1, axis=0).reshape(-1, _TERMS + 1)
        windows = windows / (np.abs(windows).max(axis=1, keepdims=True) + 1e-300)
        recurrence = np.linalg.lstsq(windows[:, :-1], windows[:, -1], rcond=1e-8)[0]
        for k in range(_FITTED, len(column)):
            column[k] = recurrence @ column[k - _TERMS : k]
    both = np.append(edges[:-2], octaves[_FITTED:])
    return resampled(both, np.vstack([values[:-1], series[_FITTED:]]), finer)


def at_scri(finer: Real, values: Real, width: float, orders: Real) -> Real:
    """(..., n): a polynomial that stands for values (cells, ..., n) of a finer mesh on the last `width` of p.

    It has their first moments, which are what other components take from them, and their value on future scri
    if that is finite. Its degree is low, so that it keeps that value in a product.
    """
    basis, p = gauss_basis(values.shape[-1]), nodes_between(finer, values.shape[-1])
    weights = -np.diff(finer)[:, None] * basis.weights / width * (p < width)
    # Of a mean that diverges, little is kept: its rounding would swamp the other moments.
    kept = np.moveaxis(values, 0, -2) * ((orders[..., None, None] > -1) | (p > width * 2.0**-36))
    terms = np.tensordot(kept * weights, legvander(1 - 2 * np.minimum(p / width, 1), _MOMENTS), 2)
    terms *= 2 * np.arange(_MOMENTS + 1) + 1
    terms[..., -1] += (values[-1] @ basis.end - terms.sum(axis=-1)) * (orders > 0)
    return terms @ legvander(2 * basis.nodes - 1, _MOMENTS).T


def split_data(
    equations: Equations, edges: Real, psi: Real, finer: Real, rough: Real
) -> tuple[Real, CylinderSolutions]:
    """The remainder's psi on past scri at the nodes of `finer`, and the solutions that make up the rest.

    The data are `psi` (cells, C, size, n), between `edges` that descend to the cylinder. The remainder has
    their psi_0, `continued` in the `rough` columns. Its other components are integrated from the cylinder, so
    that small values keep their digits.
    """
    powers, n, spin = equations.from_origin.powers, psi.shape[-1], equations.size // 2
    basis, y = gauss_basis(n), equations.unknowns(equations.from_origin, psi, nodes_between(edges, n))
    fields, excess = [resampled(edges, y[:, :, 0], finer)], _at_first_edge(equations, edges[:2], y[:1])
    if rough.any():
        fields[0][:, rough] = continued(edges, y[:, rough, 0], finer)
    for m in range(1, equations.size):
        rate = change_across(equations, m, finer, fields[-1])
        steps, sizes = rate @ basis.weights, np.abs(rate) @ basis.weights
        to_cylinder = np.cumsum(np.append(0 * steps[:1], steps[::-1], axis=0), axis=0)[::-1]
        inner = -to_cylinder[1:, :, None] - rate @ basis.integral[::-1, ::-1].T
        outer = (excess[:, m] + np.cumsum(steps, axis=0) - steps)[..., None] + rate @ basis.integral.T
        diverges = (sizes[-1] > _DIVERGENT * sizes.sum(axis=0)) & (finer[-2] < 1e-3 * edges[-2]) & (m >= spin)
        fields.append(np.where(diverges[:, None], outer, inner))
        excess[:, m] = np.where(diverges, 0, excess[:, m] + to_cylinder[0])
    remainder = np.stack(fields, axis=2) / equations.factors(powers, nodes_between(finer, n))[:, None]
    units = CylinderSolutions(equations, np.eye(spin + 1))(-np.ones(1), edges[:1])
    units = (units * equations.factors(powers, edges[:1]))[:, spin:, 0]
    return remainder, CylinderSolutions(equations, np.linalg.solve(units.T, excess[:, spin:].T).T)
