"""Devito. It has only the interior stencil: the four points at each end take the exact solution."""

from typing import Any

import devito
import numpy as np
import problem
from problem import HALF_ROOT_6, SIGNS

from spin2.arrays import Real

devito.configuration["log-level"] = "ERROR"


def _rates(psi: list[Any], t: Any, mu: Any, r: Any, dt: Any) -> list[Any]:
    def flux(field: Any) -> Any:
        near, far = (field.subs(r, r + n * r.spacing) - field.subs(r, r - n * r.spacing) for n in (1, 2))
        return (1 - mu) * (8 * near - far) * (1 / (24 * dt))

    return [
        (flux(psi[0]) - mu * ((1 - 3 * mu) * psi[0] + 2 * psi[1])) / (1 - t * mu * mu),
        mu * (psi[0] + psi[1] - HALF_ROOT_6 * psi[2]),
        HALF_ROOT_6 * mu * (psi[1] - psi[3]),
        mu * (HALF_ROOT_6 * psi[2] - psi[3] - psi[4]),
        (mu * ((1 - 3 * mu) * psi[4] + 2 * psi[3]) - flux(psi[4])) / (1 + t * mu * mu),
    ]


def prepare(points: int, steps: int) -> problem.Advance:
    """A contender, as problem.py defines one."""
    grid = devito.Grid((points,), extent=(1.0,), dtype=np.float64)
    (r,), n = grid.dimensions, grid.time_dim
    interior = devito.SubDimension.middle("interior", r, 4, 4)
    ends = devito.SubDimension.left("wall", r, 4), devito.SubDimension.right("cylinder", r, 4)
    psi = [devito.TimeFunction(name=f"psi{k}", grid=grid, space_order=2, time_order=1) for k in range(5)]
    y = [[devito.Function(name=f"y{s}{k}", grid=grid, space_order=2) for k in range(5)] for s in range(3)]
    mu = devito.Function(name="mu", grid=grid, space_order=2)
    mu.data[:] = problem.mu_on(points)
    dt = devito.Constant(name="step", dtype=np.float64, value=problem.step_size(points))

    combined = [(y[0][k] + 2 * y[1][k] + y[2][k] - psi[k]) / 3 for k in range(5)]
    stages = [  # the fields that are read and their time, what they are added to, the weight, and the target
        (psi, 0, psi, 0.5, y[0], 0.5),
        (y[0], 0.5, psi, 0.5, y[1], 0.5),
        (y[1], 0.5, psi, 1, y[2], 1),
        (y[2], 1, combined, 1 / 6, [field.forward for field in psi], 1),
    ]
    equations = []
    for source, source_time, base, weight, target, target_time in stages:
        rates, t = _rates(source, (n + source_time) * dt, mu, r, dt), (n + target_time) * dt
        values = {interior: [b + weight * dt * rate for b, rate in zip(base, rates, strict=True)]}
        exact = [
            c * mu * (1 - mu) ** 2 * (1 + t * mu) ** (4 - k) * (1 - t * mu) ** k for k, c in enumerate(SIGNS)
        ]
        for part, sides in (values | dict.fromkeys(ends, exact)).items():
            equations += [
                devito.Eq(*pair, implicit_dims=n).subs({r: part}) for pair in zip(target, sides, strict=True)
            ]
    operator = devito.Operator(equations)

    def advance(start: Real) -> Real:
        for field, values in zip(psi, start, strict=True):
            field.data[0] = values
        operator.apply(time_m=0, time_M=steps - 1)
        return np.array([field.data[steps % 2] for field in psi])

    return advance
