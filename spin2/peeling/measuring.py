"""`spin2.asymptotics`: follow the evolved fields along rays to scri, and extrapolate what they do.

Along a ray on which the radius doubles from sample to sample, y = R^n Psi_k has a limit if the component
peels. Its rate dy/d(ln R) tends to the coefficient of a logarithm, and grows as any power does. No law about
the data enters.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np

from spin2.arrays import Real
from spin2.evolve.block import partners
from spin2.numerics.limits import Estimate, exponent_of, last_of, limit_of, without_powers
from spin2.peeling.record import CANNOT_TELL, LOGARITHM, NOT_GIVEN, PEELS, POWER, Asymptotics
from spin2.peeling.sampling import Samples, along_rays, time_by_which
from spin2.records import Result
from spin2.values import of_kind
from spin2.waveforms.waveform import Waveform

_TIMES = 2.0 ** np.arange(-4, 26, 0.5)  # towards the cylinder, over the span of the rays
_WHOLE = 1e-3  # a power that is measured this near a whole number is taken for it
_VAGUE = 1e-3  # of a mode's size: with a larger error, a logarithm of zero says nothing


def asymptotics(result: Result, direction: str = "outgoing", time: float | None = None) -> Asymptotics:
    """Whether each component peels, and what it does instead, measured on the evolved solution.

    Args:
        result: that of a spectral evolution, on flat space or a static black hole, as from `spin2.load`.
        direction: "outgoing", towards future scri at fixed u; or "ingoing", towards past scri at fixed v.
        time: that u or v, in your own time; by default one within the wave.
    """
    of_kind("result", result, Result, "a result, as from spin2.load")
    found = along_rays(result, direction, time)
    wave, side = found.wave, found.side
    verdicts, growth, logarithm = _divergence(found)
    leading = growth.where(verdicts == POWER, 0).where(~np.isin(verdicts, [NOT_GIVEN, CANNOT_TELL]))
    estimates = {
        "power": Estimate(leading.value - wave.field.falloffs[::side], leading.error),
        "logarithm": logarithm,
        "newman_penrose": _constant(found, verdicts, growth),
        **_radiation(wave, -side * found.span),
    }
    values = {name: estimate.value for name, estimate in estimates.items()}
    errors = SimpleNamespace(**{name: x.where(~np.isnan(x.value)).error for name, x in estimates.items()})
    return Asymptotics(wave, found.time, verdicts, found.radius[0], found.y[:, :, 0], errors, **values)


def _divergence(found: Samples) -> tuple[Any, Estimate, Estimate]:
    """(M, components) each: the verdict, the power of R in y's rate, and the coefficient of ln R in y."""
    y, radius, size, accuracy = found.y, found.radius, found.size, found.accuracy
    rates = np.diff(y) / np.diff(np.log(radius))
    noise = (found.rounding * size)[..., None] * (1 + radius[0, 1:] / found.span * (found.mass > 0))
    # m and -m evolve as sums and differences, so each holds the other's rounding, which may diverge.
    noise = np.fmax(noise, np.max(found.rounding) * np.abs(rates[partners(found.wave.modes), :, 0]))
    growth = exponent_of(rates[:, :, 0], radius[0, 1:], noise)
    # An error of the run may grow, or fail to fall, as long as it stays within the run's estimate.
    is_error = ~(np.abs(rates[:, :, 0]) > np.maximum((accuracy * size)[..., None], noise))[..., -8:].any(-1)
    grows = growth.widened(_WHOLE).is_positive & ~is_error
    # Beside a power the logarithm depends on the ray. Elsewhere the rays check each other.
    on_rays = limit_of(without_powers(rates, 2) if found.mass else rates)
    first = Estimate(*(part[..., :1].repeat(len(radius), -1) for part in on_rays))
    logarithm = _agreed(Estimate(*np.where(grows[..., None], first, on_rays)), accuracy)
    logarithm = logarithm.widened(found.rounding * size)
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


def _constant(found: Samples, verdicts: Any, growth: Estimate) -> Estimate:
    """Newman and Penrose's multiplies 1/R^depth in the leading y. There is none if y settles more slowly.

    Towards past scri it is conserved only without the tetrad's factor F = 1 - 2M/R + ... in n.
    """
    field, lead = found.wave.field, 0 if found.side > 0 else -1
    depth = field.l_min + 1 - field.size // 2
    y = found.y[:, lead] / (1 - 2 * found.mass / found.radius) ** (field.spin * (found.side < 0))
    terms = without_powers(np.diff(y) / np.diff(1 / found.radius) if depth else y, 0)
    rounding = found.rounding * found.size[:, lead] * found.span**depth
    exists = (found.wave.modes[:, 0] == field.l_min) & (verdicts[:, lead] == PEELS)
    exists &= ~Estimate(growth.value + depth, growth.error + _WHOLE).is_positive[:, lead]
    return _agreed(limit_of(terms), found.accuracy[:, 0]).widened(rounding).where(exists)


def _agreed(on_rays: Estimate, accuracy: Real) -> Estimate:
    """Of what is the same on all rays, the last axis: the steadiest value, held against the next two."""
    order = np.argsort(on_rays.error.real, axis=-1)[..., :3]
    values, errors = (np.take_along_axis(part, order, -1) for part in on_rays)
    gaps = np.abs(values - values[..., :1]).max(axis=-1)
    return Estimate(values[..., 0], errors[..., 0].real + 2 * gaps + accuracy * np.abs(values[..., 0]))


def _radiation(wave: Waveform, length: float) -> dict[str, Estimate]:
    """The power and the coefficient of the leading quantity towards the cylinder."""
    name, distances = wave.field.quantities[0], abs(length) * _TIMES
    far = wave.at(time_by_which(wave) + length * _TIMES)
    values, errors = far.quantities[name], getattr(far.error, name)
    power, clear = exponent_of(values, distances, 30 * errors), np.abs(values) > 30 * errors
    whole = ~Estimate(np.abs(power.value - power.value.round()), power.error + _WHOLE).is_positive
    scaled = values * distances ** -np.where(whole, power.value.round(), power.value)[:, None]
    settled = np.abs(scaled - (last := last_of(scaled, clear)[:, None])) < np.abs(last) / 2
    coefficient = limit_of(np.where(clear & settled, scaled, np.nan))
    share = np.min(errors / (np.abs(values) + 1e-300), axis=1) + np.log(_TIMES[-1]) * power.error * ~whole
    power.value[np.isnan(power.value) & ~clear[:, len(_TIMES) // 2 :].any(axis=1)] = -np.inf
    coefficient = coefficient.widened(share * np.abs(coefficient.value))
    return {"radiation_power": power, "radiation_coefficient": coefficient}
