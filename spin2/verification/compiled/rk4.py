"""The kernel's fused time step, which has its own copy of the equations, against a plain one."""

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import Kernel
from spin2.derive.symbols import t
from spin2.derive.system.geometry import sphere_radius
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.verification.events import times_at
from spin2.verification.reference import agree, kernel_of, matrices, rates

POINTS = 64
MARGIN = 10  # rows at each end that the closures reach within one step; they hold no field equation


@claim("kernel.rk4", lambda family: not sphere_radius(family).has(t), any_gauge=True)
def rk4(subject: SpecialisedSystem) -> Steps:
    """A compiled RK4 step of random fields is the one that the symbolic equations give, away from the
    ends. A family that rescales the fields in time has no such step."""
    kernel = kernel_of(subject)
    radii, spacing = np.linspace(1 / POINTS, 1, POINTS), 1 / POINTS
    fields, inner = np.random.default_rng(0).normal(size=(5, POINTS)), slice(MARGIN, -MARGIN)
    reach = min(map(abs, times_at(subject.chart, radii[::9])))
    for l, start in (2, reach / 2), (5, -reach):
        step = reach / 4
        stages = [matrices(subject.evolution, l, [start + j * step / 2] * POINTS, radii) for j in range(3)]
        exact = _plain_change(stages, fields, step, spacing)[:, inner]
        compiled = (_compiled_step(kernel, l, fields, radii, start, step) - fields)[:, inner]
        scale = np.abs(exact).max(axis=1, keepdims=True) + 0.01  # the fields themselves are rounded
        yield agree(f"l = {l}", compiled, exact, radii[inner], scale)


def _plain_change(stages: list[Real], fields: Real, step: float, spacing: float) -> Real:
    rate, change = np.zeros_like(fields), np.zeros_like(fields)
    for half_steps, weight in (0, 1), (1, 2), (1, 2), (2, 1):
        u = fields + half_steps * step / 2 * rate
        near, far = (np.roll(u, -n, axis=1) - np.roll(u, n, axis=1) for n in (1, 2))
        rate = np.einsum("kjn,jn->kn", rates(stages[half_steps]), [*(8 * near - far) / (12 * spacing), *u])
        change += weight * step / 6 * rate
    return change


def _compiled_step(kernel: Kernel, l: int, fields: Real, radii: Real, start: float, step: float) -> Real:
    count, stepped = radii.size, np.empty_like(fields)
    tables = kernel.rk4_tables(l, radii[1] - radii[0], radii)
    steps = np.array([start, start + step]), np.full(2, count, np.int64), 1
    ends, wall = (np.zeros((4, 6)), np.zeros((4, 6)), np.zeros(4)), (0.0, np.zeros(4))
    probes = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 5))
    kernel.rk4(l, tables, fields, stepped, (0, 0, count), steps, ends, wall, probes)
    return stepped
