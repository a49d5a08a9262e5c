"""The kernel's fused time step, which has its own copy of the equations, against a plain one."""

import numpy as np

from spin2.arrays import Real
from spin2.derive.symbols import t
from spin2.derive.system.geometry import sphere_radius
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.evolve.fd import explicit, segments
from spin2.evolve.fd.operators import closures
from spin2.verification.events import times_at
from spin2.verification.reference import agree, kernel_of, matrices, rates

POINTS = 64
MARGIN = 10  # rows at each end that the closures reach within one step; they hold no field equation


@claim(
    "kernel.rk4", lambda family: family.inner == "wall" and not sphere_radius(family).has(t), any_gauge=True
)
def rk4(subject: SpecialisedSystem) -> Steps:
    """A compiled RK4 step of random fields is the one that the symbolic equations give, away from the
    ends. Only a family with a wall, which does not rescale the fields in time, takes such steps."""
    kernel, wall = kernel_of(subject), (0.0, np.zeros((1, 4)))
    radii, spacing = np.linspace(1 / POINTS, 1, POINTS), 1 / POINTS
    fields, inner = np.random.default_rng(0).normal(size=(kernel.size, POINTS)), slice(MARGIN, -MARGIN)
    reach = min(map(abs, times_at(subject.chart, radii[::9])))
    for l, start in (2, reach / 2), (5, -reach):
        step = reach / 4
        stages = [matrices(subject.evolution, l, [start + j * step / 2] * POINTS, radii) for j in range(3)]
        exact = _plain_change(stages, fields, step, spacing)[:, inner]
        steps = segments.Steps.on_whole_grid(np.array([start, start + step]), POINTS)
        stepped, _ = explicit.rk4(segments.GaugeGrid(kernel, l, radii), closures(), fields, steps, wall)
        scale = np.abs(exact).max(axis=1, keepdims=True) + 0.01  # the fields themselves are rounded
        yield agree(f"l = {l}", (stepped - fields)[:, inner], exact, radii[inner], scale)


def _plain_change(stages: list[Real], fields: Real, step: float, spacing: float) -> Real:
    rate, change = np.zeros_like(fields), np.zeros_like(fields)
    for half_steps, weight in (0, 1), (1, 2), (1, 2), (2, 1):
        u = fields + half_steps * step / 2 * rate
        near, far = (np.roll(u, -n, axis=1) - np.roll(u, n, axis=1) for n in (1, 2))
        rate = np.einsum("kjn,jn->kn", rates(stages[half_steps]), [*(8 * near - far) / (12 * spacing), *u])
        change += weight * step / 6 * rate
    return change
