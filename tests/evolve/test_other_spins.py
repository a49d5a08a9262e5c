"""The cells know no spin: Maxwell's field goes through them as gravity does."""

import numpy as np
import pytest
from evolve.exact_waves import PI, WIDE, packet
from evolve.running import evolve

from spin2.codegen.kernel import load_kernel
from spin2.field import field_of
from spin2.signals import Signal

MAXWELL = field_of("maxwell")


def on_scri(l, profile, r, side):
    """The three components, for kappa = cos(pi r / 2), of the regular solution with this middle one.

    R^2 Phi_1 obeys the wave equation of a scalar, and so comes out with the sign (-1)^(l+1). Its neighbours
    are its derivative and its integral along scri.
    """
    r = np.clip(np.asarray(r, WIDE), 1e-17, 1 - WIDE(1e-17))
    k, (s, c) = np.arange(3)[:, None], np.sin(PI / 2 * np.array([r, 1 - r]))
    time = side * np.cos(PI * r) / np.sin(PI * np.minimum(r, 1 - r))
    psi = (l * (l + 1)) ** (k / 2) * c**2 * (2 * s * c) ** (k - 3) * profile(time, 3)[::-1]
    return psi if side < 0 else ((-1) ** (l + k) * psi)[::-1]


@pytest.mark.parametrize("l, gauge", [(1, "full-diagonal"), (2, "full-diagonal"), (7, "full-horizontal")])
def test_a_spin_1_pulse_through_the_origin(l, gauge):
    centre, width, frequency = np.random.default_rng(l).uniform([-1, 0.3, 0], [1, 1, 8])
    profile = packet(centre, width, frequency)
    wave = Signal(0, lambda r: on_scri(l, profile, r, -1).astype(complex), error=(0, 0))
    run = evolve(gauge, "spectral", l, [wave], field=MAXWELL, tolerance=1e-11, points=101, dense=True)
    r = run.scri_plus.r
    geometry = load_kernel(gauge, MAXWELL).geometry(r)
    exact = on_scri(l, profile, r, 1) * geometry.from_data
    size = np.abs(exact).max()
    assert run.converged and run.scri_plus.psi.shape == (1, 3, 101)
    assert np.abs(run.scri_plus.psi[0] - exact).max() < 1e-11 * size
    assert np.abs(run.expansion.at(np.ones(101), 1 - r)[0] * geometry.from_level - exact).max() < 1e-11 * size
    assert np.nanmax(np.abs(run.slices.read()[1])) < 1e-8 * size
