"""The evolved components along rays to scri, at radii that double, and how far they can be trusted."""

from typing import NamedTuple

import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.evolve.black_hole.events import tortoise
from spin2.evolve.block import larger_of_partners
from spin2.records import Result
from spin2.values import choice, number
from spin2.waveforms.radiation import waveform
from spin2.waveforms.rays import on_rays
from spin2.waveforms.waveform import Waveform

_RAYS = np.array([0.47, 0.31, 0.63, 0.79])  # shares of the points on scri, or of the wave's length
_RADII = 2.0 ** np.arange(1, 29)  # over the span of those rays
# A hole's logarithm is what is left, at order M/R, of terms that cancel. So its rounding grows as R.
_OUTSIDE_A_HOLE = _RADII[:24]
_ROUNDING = 1e-14  # of a mode's size


class Samples(NamedTuple):
    """In the user's units. The first ray is the one that is reported."""

    wave: Waveform  # through that scri
    side: int  # 1 for future scri, and -1 for past scri
    time: float  # the u or v
    span: float  # of the rays
    mass: float  # 0 on flat space
    radius: Real  # (rays, n)
    y: Complex  # (M, components, rays, n): R^n Psi_k, which has a limit if it peels
    size: Real  # (M, components): what its errors are relative to
    accuracy: Real  # (M, 1): the run's estimate
    rounding: float  # the least logarithm that means anything


def time_by_which(wave: Waveform, share: float = 0.5) -> float:
    """This share of the energy has passed. Measured from the half, a tail is nearest to a power."""
    passed = np.nan_to_num(wave.radiated.sum(axis=0), posinf=0)
    return float(np.interp(share * passed[-1], passed, wave.time))


def along_rays(result: Result, direction: str, time: float | None) -> Samples:
    """For the arguments of `spin2.asymptotics`."""
    side = 1 if choice(("outgoing", "ingoing"), "direction", direction) == "outgoing" else -1
    settings, field, unit = result.attributes["settings"], result.field, result.time_unit
    scri = result.scri_plus if side > 0 else result.scri_minus
    if scri is None or result.scri_plus is None or result.error is None or settings["method"] == "fd":
        raise InputError("asymptotics are measured on an evolution to future scri, by the spectral method")
    if "spin" in settings:
        raise InputError("asymptotics are measured on flat space and outside static black holes, not on Kerr")
    wave = waveform(result, direction)
    own = max(np.atleast_2d(record.data_error)[:, -1].max() for record in wave.records)  # of the potential
    if mass := settings["mass"] if result.domain.has_horizon else 0:
        incoming = waveform(result, "ingoing")
        early, centre, late = (time_by_which(incoming, share) for share in (0.05, 0.5, 0.95))
        span = np.ptp(rays := centre + (late - early + 20 * mass) * (_RAYS - 0.5))
        distances = tortoise(result.domain, mass, span * _OUTSIDE_A_HOLE)
        # The hole may absorb all of the wave, so errors are relative to what flat space would send back.
        least = np.abs(incoming.quantities[field.potential]).max(axis=1) / span ** (field.spin + 1)
        least *= ((result.modes[:, 0] + 1) / 2) ** (2 * field.order)
        rounding = _ROUNDING + own + 1e-4 * settings["tolerance"]  # fainter data come before the mesh
    else:
        span = unit * np.ptp(rays := scri.time[(_RAYS * len(scri.time)).astype(int)])
        distances, least, rounding = np.ptp(rays) * _RADII, np.zeros(len(result.modes)), _ROUNDING
    if time is not None:
        rays[0] = (wave.at(number("time", time)).time[0] - result.time_origin) / unit

    near, far = np.broadcast_arrays(rays[:, None], rays[:, None] + 2 * side * distances)
    psi, radius = on_rays(result, *(near.ravel(), far.ravel())[::side])
    powers = np.array(field.falloffs[::side])
    y = (psi * radius ** powers[:, None]).reshape(*psi.shape[:2], *near.shape)
    largest = (np.nan_to_num(np.abs(y[..., 2:8])).max(axis=(2, 3)) / span**powers).max(axis=1)
    size = larger_of_partners(np.maximum(largest, least)[:, None], result.modes) * span**powers
    accuracy = np.nanmax(result.error, axis=1, initial=own)[:, None]
    time = float(result.time_origin + unit * rays[0])
    return Samples(wave, side, time, span, mass, radius.reshape(near.shape), y, size, accuracy, rounding)
