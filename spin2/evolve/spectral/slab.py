"""An implicit slab: collocation in t, solved directly. All columns share its factorisation.

Each element is solved for given inflows, by block elimination over the five components. That leaves a small
banded system for what flows from element to element.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from spin2.arrays import Real
from spin2.errors import RunError
from spin2.evolve.banded import Entries, factor_banded
from spin2.evolve.cauchy.elements import DERIVATIVE, POINTS, Operator, leaving, upwind
from spin2.evolve.polynomials import differentiation


@dataclass(frozen=True)
class _Elements:
    """Vectors here have the shape (5, elements, stages * POINTS, n)."""

    inverses: Real  # of the Schur complements, from psi_4 down
    lower: Real
    upper: Real

    def solve(self, right: Real) -> Real:
        found = np.empty_like(right)
        found[4] = self.inverses[4] @ right[4]
        for k in (3, 2, 1, 0):
            found[k] = self.inverses[k] @ (right[k] + self.upper[k] * found[k + 1])
        for k in (1, 2, 3, 4):
            found[k] += self.inverses[k] @ (self.lower[k] * found[k - 1])
        return found


def _invert(matrix: Real) -> None:
    """In place. LAPACK sees the transpose, whose inverse is the inverse's transpose."""
    factors, pivots, failed = lapack.dgetrf(matrix.T, overwrite_a=True)
    if failed:
        raise RunError("an implicit slab met a singular system")
    # SciPy's dgetri is a little faster, but it holds the GIL, so other l could not run meanwhile.
    matrix[:] = lapack.dgetrs(factors, pivots, np.eye(len(matrix)).T, overwrite_b=True)[0].T


def _factor_elements(operator: Operator, in_time: Real) -> _Elements:
    stages, count = in_time.shape[1], len(operator.weight)
    lower, upper = (np.tile(part, stages)[..., None] for part in (operator.lower, operator.upper))
    inverses = np.zeros((5, count, stages * POINTS, stages * POINTS))
    for element in range(count):
        for k in (4, 3, 2, 1, 0):
            direction, block = operator.directions[k], inverses[k, element]
            if k < 4:
                np.multiply(inverses[k + 1, element], -upper[k, element] * lower[k + 1, element].T, out=block)
            free = direction == 0 or (direction < 0 and element == count - 1)
            slope = operator.derivative[k, element, :, None] * (
                DERIVATIVE if free else upwind(direction).matrix
            )
            parts = block.reshape(stages, POINTS, stages, POINTS)
            np.einsum("sisj->sij", parts)[:] -= slope + np.diag(operator.own[k, element])
            np.einsum("siqi->isq", parts)[:] += in_time[k]
            _invert(block)
    return _Elements(inverses, lower, upper)


def _inlets(operator: Operator, stages: int) -> Real:
    """The right-hand side for a unit inflow, of each travelling component at each stage."""
    travelling = np.flatnonzero(operator.directions)
    inlets = np.zeros((5, len(operator.weight), stages, POINTS, len(travelling), stages))
    for place, k in enumerate(travelling):
        lifted = operator.derivative[k] * upwind(operator.directions[k]).lift
        inlets[k, ..., place, :] = np.einsum("ep,sq->espq", lifted, np.eye(stages))
    return inlets.reshape(5, len(operator.weight), stages * POINTS, -1)


def _outflows(operator: Operator, vectors: Real) -> Real:
    """(elements, travelling components * stages, n)."""
    nodal = vectors.reshape(*vectors.shape[:2], -1, POINTS, vectors.shape[3])
    traces = [upwind(operator.directions[k]).trace @ nodal[k] for k in np.flatnonzero(operator.directions)]
    return np.concatenate(traces, axis=1)


def _flow_solver(operator: Operator, transfer: Real, reflection: float) -> Callable[[Real], Real]:
    """From the outflows with no inflow to the true inflows. `transfer` is each element's response."""
    count, size = transfer.shape[:2]
    stages = size // np.count_nonzero(operator.directions)
    direction = np.repeat(operator.directions[operator.directions != 0], stages).astype(int)
    # Each inflow is a neighbour's outflow; at the wall it is psi_0's, times the reflection.
    unknown = np.arange(count * size).reshape(count, size)
    source, share = unknown - direction * size, np.ones((count, size))
    source[0, direction > 0] = np.arange(size)[direction > 0] % stages
    share[0, direction > 0] = reflection
    source[-1, direction < 0], share[-1, direction < 0] = unknown[-1, direction < 0], 0

    def entries() -> Iterator[Entries]:
        yield unknown, unknown, np.ones(1)
        responses = -share.reshape(-1, 1) * transfer.reshape(-1, size)[source.ravel()]
        yield unknown.reshape(-1, 1), unknown[source.ravel() // size], responses

    solve = factor_banded(count * size, 2 * size, entries())
    return lambda out: solve(share.reshape(-1, 1) * out.reshape(count * size, -1)[source.ravel()]).reshape(
        out.shape
    )


def implicit_slab(
    operator: Operator, times: Real, u: Real, reflection: Real, inflow: Real, rounds: int
) -> Real:
    """From u, (C, 5, elements, POINTS), at times[0] to (C, len(times), ...) at all times.

    The equations hold at the later times, for which `inflow` (C, stages) is given. A second round
    removes the rounding errors of the inverses.
    """
    stages, mass, derivative = len(times) - 1, operator.mass(times[1:]), differentiation(times)[1:, 1:]
    elements = _factor_elements(operator, mass.T[:, :, None] * derivative)
    responses = elements.solve(_inlets(operator, stages))
    transfer = _outflows(operator, responses)
    solvers = {value: _flow_solver(operator, transfer, value) for value in np.unique(reflection)}

    change = np.zeros((len(u), stages, *u.shape[1:]))
    for _ in range(rounds):
        fields = u[:, None] + change
        rates = mass[:, :, None, None] * np.einsum("sq,cq...->cs...", derivative, change)
        residual = operator(fields, reflection[:, None] * leaving(fields) + inflow) - rates
        found = elements.solve(residual.transpose(2, 3, 1, 4, 0).reshape(5, -1, stages * POINTS, len(u)))
        flows = _outflows(operator, found)
        for value, solve in solvers.items():
            flows[..., reflection == value] = solve(flows[..., reflection == value])
        found += responses @ flows
        change += found.reshape(5, -1, stages, POINTS, len(u)).transpose(4, 2, 0, 1, 3)
    return np.concatenate([u[:, None], u[:, None] + change], axis=1)
