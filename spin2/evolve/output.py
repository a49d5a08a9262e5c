"""Where a solution is sampled, and its records in the gauge that was asked for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Integer, Real
from spin2.codegen.kernel import Geometry, Kernel, load_kernel
from spin2.evolve.settings import Settings
from spin2.records import Cylinder, Scri
from spin2.signals import Signal

SLICE_POINTS = 1001  # slices take every second, third, ... point of a grid that has more
CYLINDER_TIMES = 201
ON_SCRI = 1 + 1e-12  # a time of the level gauge that rounding alone puts behind scri


@dataclass(frozen=True)
class Sampling:
    """The points and the slices of a result. Methods sample them in the level gauge: see `to_level`."""

    kernel: Kernel
    rhat: Real  # descending to the cylinder
    geometry: Geometry
    slice_f: Real
    slice_points: Integer

    @property
    def r(self) -> Real:
        return 1 - self.rhat


def sampling_of(settings: Settings) -> Sampling:
    """Points that are even in r, and slices that are even in f; or, if f is unbounded, in the level time."""
    kernel, count = load_kernel(settings.gauge, settings.domain.field), settings.points
    rhat = np.linspace(settings.extent, 0, count)
    geometry = kernel.geometry(1 - rhat)
    stride = -(-(count - 1) // (SLICE_POINTS - 1))
    points = np.unique(np.append(np.arange(count - 1, 0, -stride), 0))
    steps = np.arange(1 - settings.slices, settings.slices, 2)
    if np.isfinite(top := geometry.scri.max()):
        slice_f = top * (steps / max(settings.slices - 1, 1))
    else:  # as at the origin, and strictly between i^- and i^+
        slice_f = kernel.from_level(steps / (settings.slices + 1), 1 - rhat[0])[0]
    return Sampling(kernel, rhat, geometry, slice_f, points)


def reach_notes(scri: Scri) -> list[str]:
    """What a result must say if its time does not reach the end of scri."""
    note = (
        "t cannot reach i^+ or i^-, which lie at infinite t: the slices stop short of them, and on scri "
        "r = 0 holds the limit of the fields"
    )
    return [note] if np.isinf(scri.t).any() else []


def _scri(sampling: Sampling, side: int, psi: Complex, constraints: Complex | None) -> Scri:
    geometry = sampling.kernel.geometry(sampling.r, side=side)
    f, time = side * geometry.scri, (geometry.retarded if side > 0 else geometry.advanced).copy()
    time[-1] = -side * np.inf  # the cylinder
    if geometry.radius[0] == 0:  # the origin
        time[0] = side * np.inf
    return Scri(sampling.r, sampling.kernel.time(f), f, time, geometry.to_physical, psi, constraints)


def past_scri(settings: Settings, waves: Sequence[Signal]) -> Scri:
    """The data at the run's points, in its gauge."""
    sampling = sampling_of(settings)
    places = settings.domain.coordinate_at(sampling.rhat)
    with np.errstate(invalid="ignore"):  # singular data are infinite at an end
        psi = np.array([wave(places) for wave in waves], complex) * sampling.geometry.from_data
    return _scri(sampling, -1, psi, None)


def future_scri(sampling: Sampling, psi: Complex, constraints: Complex) -> Scri:
    """From values in the level gauge."""
    factor = sampling.geometry.from_level
    return _scri(sampling, 1, psi * factor, constraints * factor)


def cylinder_of(sampling: Sampling, psi: Complex) -> Cylinder:
    """From values (M, components, CYLINDER_TIMES) at even times of the level gauge."""
    f, factor = sampling.kernel.from_level(np.linspace(-1, 1, CYLINDER_TIMES), 1.0)
    return Cylinder(sampling.kernel.time(f), f, psi * factor)


def to_level(kernel: Kernel, f: ArrayLike, r: ArrayLike) -> tuple[Real, Real]:
    """At events (f, r) of a gauge: the level gauge's time, NaN behind scri, and psi here over psi there."""
    times, factors = kernel.to_level(f, r)
    rounded = np.where(np.abs(times) > 1 - 1e-14, np.sign(times), times)  # a steep field tells them from scri
    return np.where(np.abs(times) <= ON_SCRI, rounded, np.nan), factors
