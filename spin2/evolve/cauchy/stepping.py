"""Time steps on one mesh: the gauge's compiled right-hand side, in Dormand and Prince's method of order 8.

The steps are fixed beforehand from the equations' coefficients. So the work is known before it is done, and
a resumed run takes the same steps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from types import ModuleType

import numpy as np
from scipy.integrate import DOP853

from spin2.arrays import Integer, Real
from spin2.codegen.kernel import Kernel, doubles, load_kernel
from spin2.codegen.modules import load_template
from spin2.errors import RunError
from spin2.evolve.cauchy.elements import (
    DERIVATIVE,
    POINTS,
    at_points,
    evaluation,
    radii,
    travel_directions,
    upwind,
)
from spin2.evolve.cauchy.mesh import fitting_count
from spin2.evolve.fd.operators import local_rate
from spin2.evolve.problem import Settings

_STABLE = 5.9  # step times eigenvalue: the method's limit is 5.98 or more all round the left half plane
_SPECTRAL_RADIUS = 201.0  # of upwind d/dr on elements of unit width
_STEPS_A_PIECE = 24  # of the polynomials that stand for the wall's inflow: a wave crosses an element in more
_WALL_DERIVATIVES = 3  # more gain nothing


@dataclass(frozen=True)
class CauchyProblem:
    """Real solutions that evolve apart, as C columns, in the gauge of the settings."""

    settings: Settings
    l: int
    fields: Callable[[Real], Real]  # (C, 5, n) at t_start, from r
    probes: Real  # values of r in their narrow features
    reflection: Real  # (C): at a wall, psi_4 = reflection psi_0 + inflow
    inflow: Callable[[Real], Real] | None  # (C, n), from t
    span: tuple[float, float]  # t_start and t_end
    slice_times: Real  # at which the fields are kept; the last is t_end

    @cached_property
    def kernel(self) -> Kernel:
        """That of the gauge."""
        return load_kernel(self.settings.gauge)

    @cached_property
    def inflow_pieces(self) -> int:
        """The number of polynomials that the inflow needs, so that no pulse falls between the steps."""
        if self.inflow is None:
            return 0
        times = np.linspace(*self.span, 1025)
        values = self.inflow(times)
        return fitting_count(self.inflow, times, values, 1e-4 * np.abs(values).max())

    def weight(self, t: float, r: Real) -> Real | float:
        """What is stepped, over psi. With an origin it is the spheres' radius: then nothing flows in."""
        return self.kernel.geometry(r, t).radius if self.settings.domain.has_origin else 1.0


@cache
def _loop(components: int) -> ModuleType:
    weights = np.vstack([DOP853.A[1:], DOP853.B]).tolist()
    return load_template(
        "cauchy.pyx.j2", points=POINTS, components=components, nodes=DOP853.C.tolist(), weights=weights
    )


def _step_rate(problem: CauchyProblem, edges: Real, level: int, t: float) -> tuple[float, Real]:
    """Steps for each unit of t, and the components' directions of travel."""
    r, origin = radii(edges)[:, [0, POINTS // 2, -1]], problem.settings.domain.has_origin
    terms = problem.kernel.coefficients(problem.l, t, np.append(r, 1.0), origin)
    speeds = terms.dr / terms.dt
    directions = travel_directions(speeds, problem.settings.domain.has_wall)
    transport = np.abs(speeds[:, :-1]).max(axis=0).reshape(r.shape) / np.diff(edges)[:, None]
    local = local_rate(terms)[:-1].reshape(r.shape)
    # The large terms beside the origin need only be stable. Elsewhere they must be followed accurately.
    stable = np.hypot(_SPECTRAL_RADIUS * transport, local).max() / _STABLE
    return float(max(stable, (2 + level) * local[:, 1].max())), directions


def _steps_needed(problem: CauchyProblem, edges: Real, level: int) -> tuple[Real, Real, Real]:
    """Times, the steps that are needed up to each, and the directions of travel."""
    samples = {t: _step_rate(problem, edges, level, t) for t in np.linspace(*problem.span, 17)}
    while True:
        times = np.array(sorted(samples))
        rates = np.array([samples[t][0] for t in times])
        changes = np.abs(np.diff(np.log(rates)))
        if not (middles := set((times[:-1] + np.diff(times) / 2)[changes > 0.1]) - set(samples)):
            break
        samples |= {t: _step_rate(problem, edges, level, t) for t in middles}
    directions = np.unique([sample[1] for sample in samples.values()], axis=0)
    if len(directions) > 1:
        raise RunError("a Cauchy run needs equations in which no component turns round: take another method")
    least = (1 + level / 2) * _STEPS_A_PIECE * problem.inflow_pieces / np.ptp(times)
    steps = np.maximum(np.maximum(rates[1:], rates[:-1]), least) * np.diff(times) + (4 + 2 * level) * changes
    return times, np.append(0, np.cumsum(steps)), directions[0]


class Stepper:
    """The steps of one mesh. Those of each `level` are shorter than those of the last, whatever sets them."""

    def __init__(self, problem: CauchyProblem, edges: Real, level: int) -> None:
        self.problem, self.edges, self.r = problem, edges, radii(edges).ravel()
        self._sampled, self._needed, self._directions = _steps_needed(problem, edges, level)
        self._marks = np.append(problem.span[0], problem.slice_times)
        shares = np.diff(np.interp(self._marks, self._sampled, self._needed))
        self._counts = np.where(shares > 0, np.ceil(shares) + level, 0)
        self.steps = float(self._counts.sum())

    @cached_property
    def slice_steps(self) -> Integer:
        """The number of steps before each slice."""
        return np.cumsum(self._counts).astype(int)

    @cached_property
    def times(self) -> Real:
        """Before and after each step."""
        at_marks, sampled, needed = np.append(0, self.slice_steps), self._sampled, self._needed
        shares = np.interp(np.arange(self.steps + 1), at_marks, np.interp(self._marks, sampled, needed))
        times = np.interp(shares, needed, sampled)
        times[at_marks] = self._marks
        return times

    def _wall_mass(self, times: Real) -> Real:
        """The coefficient of d_t psi_4 at the wall."""
        terms = self.problem.kernel.coefficients(self.problem.l, times.ravel(), self.edges[:1])
        return terms.dt[-1].reshape(times.shape)

    @cached_property
    def _inflow(self) -> tuple[Real, Real] | None:
        """The edges of pieces in t, and at their nodes (mass d_t)^k of the inflow, (k, C, nodes)."""
        if self.problem.inflow is None:
            return None
        pieces = -(-int(self.steps) // _STEPS_A_PIECE)
        edges = self.times[np.linspace(0, self.steps, pieces + 1).round().astype(int)]
        nodes = radii(edges)
        rates = [self.problem.inflow(nodes.ravel()).reshape(-1, *nodes.shape)]
        stretch = self._wall_mass(nodes) * 2 / np.diff(edges)[:, None]
        for _ in range(_WALL_DERIVATIVES):
            rates.append(stretch * (rates[-1] @ DERIVATIVE.T))
        return edges, np.reshape(rates, (len(rates), -1, nodes.size))

    def _stage_inflow(self, times: Real) -> Real:
        """(C, steps, stages): the inflow, with the errors that the stages have in the interior.

        Its exact values would leave only order 2 at the wall. So its highest derivative is integrated by
        the stages' own rule, once for each order.
        """
        steps = np.diff(times)[:, None]
        stages = times[:-1, None] + steps * DOP853.C
        if not (self._inflow and stages.size):
            return np.zeros((len(self.problem.reflection), *stages.shape))
        edges, rates = self._inflow
        *lower, values = at_points(evaluation(edges, stages.ravel()), rates).reshape(
            *rates.shape[:2], *stages.shape
        )
        weights = steps / self._wall_mass(stages)
        for rate in reversed(lower):
            values = rate[..., :1] + (weights * values) @ DOP853.A.T
        return doubles(values)

    @cached_property
    def _operators(self) -> tuple[Real, ...]:
        upwinds = np.array([[*each.matrix.T, each.lift, each.trace] for each in (upwind(-1), upwind(1))])
        parts = self.problem.kernel.radial(self.r), upwinds, 2 / np.diff(self.edges), self._directions
        return tuple(map(doubles, parts))

    def advance(self, fields: Real, first: int, last: int) -> Real:
        """The fields times the problem's weight, (C, 5, nodes), after the steps from `first` to `last`."""
        problem, times, fields = self.problem, self.times[first : last + 1], fields.copy()
        inflows = self._stage_inflow(times)
        address = problem.kernel.rhs_address(problem.settings.domain.has_origin)
        for column, reflection, inflow in zip(fields, problem.reflection, inflows, strict=True):
            if column.any() or inflow.any():
                loop = _loop(len(column))
                loop.advance(address, problem.l, *self._operators, reflection, inflow, times, column)
        if not np.isfinite(fields).all():
            raise RunError(f"the Cauchy run blew up by t = {times[-1]:.4g} for l = {problem.l}")
        return fields

    def blocks(self, work: float) -> list[tuple[int, int]]:
        """First and last steps of runs that end at each slice, and hold at most so many nodes times steps."""
        ends = np.union1d(np.arange(0, self.steps, np.ceil(work / len(self.r))), self.slice_steps)
        return list(pairwise([0, *ends.astype(int).tolist()]))
