"""Time steps on one mesh of upwind elements: the gauge's compiled equations, by Dormand and Prince's order 8.

The steps are fixed beforehand from the equations' coefficients. So the work is known before it is done, and
a resumed run takes the same steps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from types import ModuleType

import numpy as np
from scipy.integrate import DOP853

from spin2.arrays import Real
from spin2.codegen.kernel import Kernel, doubles, load_kernel
from spin2.codegen.modules import load_template
from spin2.errors import RunError
from spin2.evolve.block import Block
from spin2.evolve.cauchy.mesh import POINTS, fitted, fitting_count, nodes_between
from spin2.evolve.fd.operators import local_rate, require_shape
from spin2.evolve.settings import Settings
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Piecewise

_STABLE = 5.9  # step times eigenvalue: the method's limit is 5.98 or more all round the left half plane
_SPECTRAL_RADIUS = 201.0  # of upwind d/dr on elements of unit width
_STEPS_A_PIECE = 24  # of the polynomials that stand for the wall's inflow: a wave crosses an element in more
_WALL_DERIVATIVES = 3  # more gain nothing


@dataclass(frozen=True)
class CauchyProblem:
    """The C columns of a block, in the gauge of the settings."""

    settings: Settings
    block: Block
    fields: Callable[[Real], Real]  # (C, components, n) at the first time, from r
    inflow: Callable[[Real], Real]  # (C, n) at the wall, from t, if the block is driven
    r: Real  # ascending places that show all of the fields
    times: Real  # the first, and then those at which the fields are kept

    @cached_property
    def kernel(self) -> Kernel:
        return load_kernel(self.settings.gauge, self.block.domain.field)

    @cached_property
    def inflow_pieces(self) -> int:
        """The number of polynomials that the inflow needs, so that no pulse falls between the steps."""
        values = self.inflow(times := np.linspace(self.times[0], self.times[-1], 1025))
        return self.block.driven * fitting_count(self.inflow, times, values, 1e-4 * np.abs(values).max())

    @property
    def weighted(self) -> bool:
        """Whether psi times the spheres' radius is stepped, so that nothing flows in at the origin.

        A scalar's energy needs no weight, and the origin sends its first component back as the last.
        """
        return self.block.domain.has_origin and self.block.domain.field.spin > 0

    @property
    def reflection(self) -> Real:
        """(C): the share of what arrives at the inner end that flows in again."""
        return self.block.reflection + (self.settings.wall is None and not self.weighted)

    def weight(self, t: float, r: Real) -> Real | float:
        """What is stepped, over psi."""
        return self.kernel.geometry(r, t).radius if self.weighted else 1.0


@cache
def _loop(components: int) -> ModuleType:
    weights = np.vstack([DOP853.A[1:], DOP853.B]).tolist()
    tableau = {"nodes": DOP853.C.tolist(), "weights": weights}
    return load_template("cauchy.pyx.j2", points=POINTS, components=components, **tableau)


def _require_upwind(speeds: Real, walled: bool) -> None:
    """Of speeds dr/dt (times, components, n), with the cylinder last: the shape that the fluxes rely on."""
    signs, size = np.sign(speeds[..., :-1]), np.abs(speeds).max(axis=(1, 2), keepdims=True)
    at_wall = signs[0, 0, 0] < 0 < signs[0, -1, 0] and (signs[:, :-1] <= 0).all()
    conditions = {
        "every speed is finite": np.isfinite(size).all(),
        "each component travels one way": (signs == signs[..., :1]).all(),
        "no component turns round": (signs == signs[0]).all(),
        "nothing crosses the cylinder": (np.abs(speeds[..., -1:]) <= 1e-12 * size).all(),
        "the first component leaves at the wall, and the last alone enters": not walled or at_wall,
    }
    require_shape("a Cauchy run", conditions)


def _step_rate(problem: CauchyProblem, edges: Real, level: int, t: float) -> tuple[float, Real]:
    """Steps for each unit of t, and the components' speeds."""
    r = nodes_between(edges)[:, [0, POINTS // 2, -1]]
    terms = problem.kernel.coefficients(problem.block.l, t, np.append(r, 1.0), problem.weighted)
    speeds, local = terms.dr / terms.dt, local_rate(terms)[:-1].reshape(r.shape)
    transport = np.abs(speeds[:, :-1]).max(axis=0).reshape(r.shape) / np.diff(edges)[:, None]
    # The large terms beside the origin need only be stable. Elsewhere they must be followed accurately.
    stable = np.hypot(_SPECTRAL_RADIUS * transport, local).max() / _STABLE
    return float(max(stable, (2 + level) * local[:, 1].max())), speeds


def _steps_needed(problem: CauchyProblem, edges: Real, level: int) -> tuple[Real, Real, Real]:
    """Times, the steps that are needed up to each, and the directions of travel: 1 is towards greater r."""
    samples: dict[float, tuple[float, Real]] = {}
    due = set(np.linspace(problem.times[0], problem.times[-1], 17))
    while due:
        samples |= {t: _step_rate(problem, edges, level, t) for t in due}
        times = np.array(sorted(samples))
        rates, speeds = map(np.array, zip(*map(samples.__getitem__, times), strict=True))
        _require_upwind(speeds, not problem.weighted)
        changes = np.abs(np.diff(np.log(rates)))
        due = set((times[:-1] + np.diff(times) / 2)[changes > 0.1]) - set(samples)
    least = (1 + level / 2) * _STEPS_A_PIECE * problem.inflow_pieces / np.ptp(times)
    steps = np.maximum(np.maximum(rates[1:], rates[:-1]), least) * np.diff(times) + (4 + 2 * level) * changes
    return times, np.append(0, np.cumsum(steps)), np.sign(speeds[0, :, 0])


class Stepper:
    """The steps of one mesh. Those of each `level` are shorter than those of the last, whatever sets them."""

    def __init__(self, problem: CauchyProblem, edges: Real, level: int) -> None:
        self.problem, self.edges, self.level, self.r = problem, edges, level, nodes_between(edges).ravel()
        self._sampled, self._needed, directions = _steps_needed(problem, edges, level)
        self._shares = np.interp(problem.times, self._sampled, self._needed)
        counts = (np.ceil(np.diff(self._shares)) + level) * (np.diff(self._shares) > 0)
        self.marks = np.append(0, np.cumsum(counts))  # the steps before each of the problem's times
        self.steps = int(self.marks[-1])
        # For each direction: d/dr, how what flows in adds to it, and what flows out.
        basis = gauss_basis(POINTS)
        outward = np.array([*basis.upwind.T, -basis.lift, basis.end])
        inward = np.array([*-basis.upwind.T[::-1], basis.lift, basis.end])[:, ::-1]
        parts = problem.kernel.radial(self.r), np.array([inward, outward]), 1 / np.diff(edges), directions
        self._operators = tuple(map(doubles, parts))

    @cached_property
    def times(self) -> Real:
        """Before and after each step."""
        shares = np.interp(np.arange(self.steps + 1), self.marks, self._shares)
        times = np.interp(shares, self._needed, self._sampled)
        times[self.marks.astype(int)] = self.problem.times
        return times

    def _wall_mass(self, times: Real) -> Real:
        """The coefficient of the entering component's d_t at the wall."""
        terms = self.problem.kernel.coefficients(self.problem.block.l, times.ravel(), self.edges[:1])
        return terms.dt[-1].reshape(times.shape)

    @cached_property
    def _inflow(self) -> list[Piecewise]:
        """(mass d_t)^k of the inflow, for each k."""
        marks = np.linspace(0, self.steps, -(-self.steps // _STEPS_A_PIECE) + 1).round().astype(int)
        rates = [fitted(self.problem.inflow, self.times[marks])]
        for mass in [self._wall_mass(rates[0].nodes)] * _WALL_DERIVATIVES:
            rates.append(rates[0].holding(mass * rates[-1].derivative().values))
        return rates

    def _stage_inflow(self, times: Real) -> Real:
        """(C, steps, stages): the inflow, with the errors that the stages have in the interior.

        Its exact values would leave only order 2 at the wall. So its highest derivative is integrated by
        the stages' own rule, once for each order.
        """
        steps = np.diff(times)[:, None]
        stages = times[:-1, None] + steps * DOP853.C
        if not (self.problem.block.driven and stages.size):
            return np.zeros((len(self.problem.block), *stages.shape))
        values, weights = self._inflow[-1](stages), steps / self._wall_mass(stages)
        for rate in self._inflow[-2::-1]:
            values = rate(stages[:, :1]) + (weights * values) @ DOP853.A.T
        return doubles(values)

    def advance(self, fields: Real, first: int, last: int) -> Real:
        """The weighted fields (C, components, nodes), after the steps from `first` to `last`."""
        block, times, fields = self.problem.block, self.times[first : last + 1], fields.copy()
        address, loop = self.problem.kernel.rhs_address(self.problem.weighted), _loop(fields.shape[1])
        inflows = self._stage_inflow(times)
        for column, reflection, inflow in zip(fields, self.problem.reflection, inflows, strict=True):
            if column.any() or inflow.any():
                loop.advance(address, block.l, *self._operators, reflection, inflow, times, column)
        if not np.isfinite(fields).all():
            raise RunError(f"the Cauchy run blew up by t = {times[-1]:.4g} for l = {block.l}")
        return fields
