"""The wave that a mode's data send in, on the slice at which a Cauchy run starts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.driver import evolve_modes
from spin2.evolve.expansion import evaluate
from spin2.evolve.methods import LEAST_POINTS
from spin2.evolve.mode_basis import feature_points
from spin2.evolve.problem import ModeData, Progress, Settings

_TIGHTEST = 1e-13

Sampler = Callable[[Real], Complex]  # from r to the fields (M, 5, n)


def _sampler(
    settings: Settings, l: int, waves: Sequence[ModeData], t: float, workspace: Path, progress: Progress
) -> tuple[Sampler, Real]:
    """The spectral method's fields at the time t, and its estimate (M, 5) of their relative error."""
    workspace.mkdir(exist_ok=True)
    evolution = evolve_modes(settings, l, waves, workspace, progress)
    expansion = evolution.expansion
    assert expansion and evolution.error is not None
    return lambda r: evaluate(settings.gauge, expansion, t, r), evolution.error


def first_slice(
    settings: Settings,
    l: int,
    waves: Sequence[ModeData],
    t: float,
    r: Real,
    workspace: Path,
    progress: Progress,
) -> tuple[Sampler, Real]:
    """The fields at the time t, and a bound (M, 5) on their error at the points r.

    The bound is the difference to a looser run. The spectral method's own estimate is of future scri, where
    psi_0 may have lost digits that it has on this slice; it serves only if the two runs are the same.
    """
    tight = max(settings.tolerance / 1000, _TIGHTEST)
    spectral = replace(
        settings, method="spectral", t_start=None, t_end=None, dense=True, slices=1, points=LEAST_POINTS
    )
    loose = replace(spectral, tolerance=100 * tight)
    check = _sampler(loose, l, waves, t, workspace / "check", lambda done: progress(done / 3))[0](r)
    spectral = replace(spectral, tolerance=tight)
    fields, estimate = _sampler(
        spectral, l, waves, t, workspace / "start", lambda x: progress((1 + 2 * x) / 3)
    )
    values = fields(r)
    gaps = np.abs(values - check).max(axis=2)
    return fields, gaps if gaps.any() else estimate * np.abs(values).max(axis=(1, 2))[:, None]


def carried_features(settings: Settings, waves: Sequence[ModeData], t: float) -> Real:
    """Values of r at which light rays from the data's narrow features meet the slice t.

    In the level gauge a ray from rhat = x comes in along rhat (1 - t) = 2 x, and leaves the inner end X
    along rhat (1 + t) = 2 (X - x).
    """
    kernel, x = load_kernel(settings.gauge), feature_points(settings, waves)
    rhat = np.linspace(0, settings.extent, 20_001)
    level_time = kernel.to_level(kernel.clock(t), 1 - rhat)[0]
    rays = (x, rhat * (1 - level_time) / 2), (settings.extent - x, rhat * (1 + level_time) / 2)
    return 1 - np.concatenate([np.interp(label, on_slice, rhat) for label, on_slice in rays])
