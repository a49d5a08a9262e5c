"""`spin2.asymptotics`: follow the evolved fields along rays to scri, and extrapolate what they do.

Along a ray on which the radius doubles from sample to sample, y = R^n Psi_k has a limit if the component
peels. Its rate dy/d(ln R) tends to the coefficient of a logarithm, and grows as any power does. No law about
the data enters.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.evolve.block import larger_of_partners
from spin2.numerics.limits import Estimate, exponent_of, limit_of
from spin2.peeling.record import CANNOT_TELL, LOGARITHM, NOT_GIVEN, PEELS, POWER, Asymptotics, peeling_powers
from spin2.records import Result
from spin2.values import choice, number, of_kind
from spin2.waveforms.radiation import waveform
from spin2.waveforms.rays import on_rays
from spin2.waveforms.waveform import Waveform

_RAYS = np.array([0.47, 0.31, 0.63, 0.79])  # shares of the points on scri. The first is the one reported
_RADII = 2.0 ** np.arange(1, 29)  # over the span of those rays
_TIMES = 2.0 ** np.arange(-4, 26, 0.5)  # likewise, towards the cylinder
_ROUNDING = 1e-14  # of a mode's size
_WHOLE = 1e-3  # a power that is measured this near a whole number is taken for it
_VAGUE = 1e-3  # of a mode's size: with a larger error, a logarithm of zero says nothing


def asymptotics(result: Result, direction: str = "outgoing", time: float | None = None) -> Asymptotics:
    """Whether each component peels, and what it does instead, measured on the evolved solution.

    Args:
        result: that of a spectral evolution, as from `spin2.load`.
        direction: "outgoing", towards future scri at fixed u; or "ingoing", towards past scri at fixed v.
        time: that u or v, in your own time; by default one within the wave.
    """
    of_kind("result", result, Result, "a result, as from spin2.load")
    side = 1 if choice(("outgoing", "ingoing"), "direction", direction) == "outgoing" else -1
    if result.scri_plus is None or result.error is None or result.attributes["settings"]["method"] == "fd":
        raise InputError("asymptotics are measured on an evolution to future scri, by the spectral method")
    wave, scri = waveform(result, direction), result.scri_plus if side > 0 else result.scri_minus
    rays = scri.time[(_RAYS * len(scri.time)).astype(int)]
    span, unit = np.ptp(rays), result.time_unit
    if time is not None:
        rays[0] = (wave.at(number("time", time)).time[0] - result.time_origin) / unit
    radius, y = _along_rays(result, wave, rays, span * _RADII, side)

    own = max(np.max(record.data_error) for record in wave.records)
    accuracy = np.nanmax(result.error, axis=1, initial=own)[:, None]
    size = _sizes(result, y, (unit * span) ** peeling_powers(wave.field, side))
    verdicts, growth, logarithm = _divergence(y, radius, size, accuracy)

    # The constant multiplies 1/R^depth in the leading y. There is none if y nears its limit more slowly.
    lead, depth = 0 if side > 0 else -1, wave.field.l_min + 1 - wave.field.size // 2
    terms = np.diff(y[:, lead]) / np.diff(1 / radius) if depth else y[:, lead]
    rounding = _ROUNDING * size[:, lead] * (unit * span) ** depth
    constant = _agreed(limit_of(terms), accuracy[:, 0]).widened(rounding)
    exists = (result.modes[:, 0] == wave.field.l_min) & (verdicts[:, lead] == PEELS)
    exists &= ~Estimate(growth.value + depth, growth.error + _WHOLE).is_positive[:, lead]
    time = float(result.time_origin + unit * rays[0])
    leading = growth.where(verdicts == POWER, 0).where(~np.isin(verdicts, [NOT_GIVEN, CANNOT_TELL]))
    found = {
        "power": Estimate(leading.value - peeling_powers(wave.field, side), leading.error),
        "logarithm": logarithm,
        "newman_penrose": constant.where(exists),
        **_radiation(wave, -side * unit * span),
    }
    values = {name: estimate.value for name, estimate in found.items()}
    errors = SimpleNamespace(**{name: x.where(~np.isnan(x.value)).error for name, x in found.items()})
    return Asymptotics(wave, time, verdicts, **values, error=errors, radius=radius[0], values=y[:, :, 0])


def _divergence(y: Complex, radius: Real, size: Real, accuracy: Real) -> tuple[Any, Estimate, Estimate]:
    """(M, components) each: the verdict, the power of R in y's rate, and the coefficient of ln R in y."""
    rates = np.diff(y) / np.diff(np.log(radius))
    growth = exponent_of(rates[:, :, 0], radius[0, 1:], _ROUNDING * size[..., None])
    # An error of the run may grow, or fail to fall, as long as it stays within the run's estimate.
    last = np.fmax.reduce(np.abs(rates[:, :, 0, -8:]), axis=-1)
    is_error = last <= np.maximum(accuracy, _ROUNDING) * size
    grows = growth.widened(_WHOLE).is_positive & ~is_error
    # Beside a power the logarithm depends on the ray. Elsewhere the rays check each other.
    on_rays = limit_of(rates)
    first = Estimate(*(part[..., :1].repeat(len(_RAYS), -1) for part in on_rays))
    logarithm = _agreed(Estimate(*np.where(grows[..., None], first, on_rays)), accuracy).widened(
        _ROUNDING * size
    )
    settles = (growth.value + growth.error < 0) | is_error
    verdicts = {
        NOT_GIVEN: np.isnan(y).all(axis=(2, 3)),
        POWER: grows,
        LOGARITHM: Estimate(np.abs(logarithm.value), logarithm.error).is_positive,
        PEELS: settles & (logarithm.error <= _VAGUE * size),
    }
    # What grows as a power of the logarithm passes for a small power, whose extrapolation settles slowly.
    is_told = ~grows | (logarithm.error <= _VAGUE * np.abs(y[:, :, 0, :8]).max(axis=-1))
    verdict = np.select(list(verdicts.values()), list(verdicts), CANNOT_TELL)
    return verdict, growth.widened(10 * growth.error * grows), logarithm.where(is_told)


def _along_rays(result: Result, wave: Waveform, rays: Real, radii: Real, side: int) -> tuple[Real, Complex]:
    """R (rays, n), and y (M, components, rays, n). On a hole the `radii` are values of r*."""
    near, far = np.broadcast_arrays(rays[:, None], rays[:, None] + 2 * side * radii)
    psi, radius = on_rays(result, *(near.ravel(), far.ravel())[::side])
    y = psi * radius ** peeling_powers(wave.field, side)[:, None]
    return radius.reshape(near.shape), y.reshape(*y.shape[:2], *near.shape)


def _sizes(result: Result, y: Complex, lengths: Real) -> Real:
    """(M, components): what the run's error is relative to, which is a mode's largest component."""
    largest = np.nan_to_num(np.abs(y[..., 2:8])).max(axis=(2, 3)) / lengths
    return larger_of_partners(largest.max(axis=1, keepdims=True), result.modes) * lengths


def _agreed(on_rays: Estimate, accuracy: Real) -> Estimate:
    """Of what is the same on all rays, the last axis: the steadiest value, held against the next two."""
    order = np.argsort(on_rays.error.real, axis=-1)[..., :3]
    values, errors = (np.take_along_axis(part, order, -1) for part in on_rays)
    gaps = np.abs(values - values[..., :1]).max(axis=-1)
    return Estimate(values[..., 0], errors[..., 0].real + 2 * gaps + accuracy * np.abs(values[..., 0]))


def centre_of(wave: Waveform) -> float:
    """The time by which half of the energy has passed. Measured from there, a tail is nearest to a power."""
    passed = np.nan_to_num(wave.radiated.sum(axis=0), posinf=0)
    return float(np.interp(passed[-1] / 2, passed, wave.time))


def _radiation(wave: Waveform, length: float) -> dict[str, Estimate]:
    """The power and the coefficient of the leading quantity towards the cylinder."""
    name, distances = wave.field.quantities[0], abs(length) * _TIMES
    far = wave.at(centre_of(wave) + length * _TIMES)
    values, errors = far.quantities[name], getattr(far.error, name)
    power, clear = exponent_of(values, distances, 10 * errors), np.abs(values) > 10 * errors
    whole = ~Estimate(np.abs(power.value - power.value.round()), power.error + _WHOLE).is_positive
    scaled = values * distances ** -np.where(whole, power.value.round(), power.value)[:, None]
    coefficient = limit_of(np.where(clear, scaled, np.nan))
    share = np.min(errors / (np.abs(values) + 1e-300), axis=1) + np.log(_TIMES[-1]) * power.error * ~whole
    power.value[np.isnan(power.value) & ~clear[:, len(_TIMES) // 2 :].any(axis=1)] = -np.inf
    coefficient = coefficient.widened(share * np.abs(coefficient.value))
    return {"radiation_power": power, "radiation_coefficient": coefficient}
