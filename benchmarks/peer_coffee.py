"""COFFEE, the package with which the paper's evolutions were made."""

from typing import Any

import problem
from coffee.backend import backend
from coffee.settings import init

from spin2.arrays import Real

backend.set_backend("numpy")
init(backend)  # its other modules read the backend when they are imported

from coffee import grid, ibvp, solvers, system  # noqa: E402
from coffee.diffop.sbp import sbp  # noqa: E402
from coffee.tslices.tslices import TimeSlice  # noqa: E402


class _Spin2(system.System):
    def __init__(self, points: int) -> None:
        self.spacing, self.rates, self.derivative = 1 / (points - 1), problem.rates_on(points), sbp.D42()
        self.penalty = self.derivative.penalty_boundary(self.spacing, "left")[0]
        self.start = problem.exact(0, points)

    def timestep(self, _: Any) -> float:
        return self.spacing / 2

    def initial_data(self, t: float, domain: Any) -> Any:
        return TimeSlice(self.start, domain, t)

    def evaluate(self, t: float, state: Any) -> Any:
        psi = state.data
        dr_0, dr_4 = self.derivative(psi[0], self.spacing), self.derivative(psi[4], self.spacing)
        dr_4[0] -= self.penalty * (psi[4, 0] - problem.at_wall(t))
        return TimeSlice(self.rates(t, psi, dr_0, dr_4), state.domain, t)


def prepare(points: int, steps: int) -> problem.Advance:
    """A contender, as problem.py defines one."""
    equations, domain = _Spin2(points), grid.UniformCart((points - 1,), [(0, 1)])

    def advance(psi: Real) -> Real:
        equations.start = psi
        evolution = ibvp.IBVP(solvers.RungeKutta4(equations), equations, domain, maxIteration=2 * steps)
        return evolution.run(0.0, steps * problem.step_size(points)).data

    return advance
