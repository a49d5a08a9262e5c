"""Pieces that are known by their values in doubles: Python functions, and splines through tables."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.profiles.profile import Piece
from spin2.data.scri_coordinate import Scale, to_cylinder, to_u, to_x
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE

_HALVINGS = 46  # towards the cylinder: 1 - r is still exact there


def call(function: Callable[..., Any], *arguments: Real, key: str = "psi0") -> Complex:
    """A user's function on arrays, whether it was written for them or for single numbers."""

    def one(*x: float) -> complex:
        try:
            return complex(function(*map(float, x)))
        except OverflowError:  # where NumPy would go on with infinities, as in a search of remote times
            return np.nan

    shape = np.broadcast_shapes(*(argument.shape for argument in arguments))
    try:
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(function(*(argument.copy() for argument in arguments)))
            except (TypeError, ValueError):
                values = np.vectorize(one, [complex])(*arguments)
        if values.dtype.kind not in "biufc":
            raise TypeError("it does not return numbers")
        values = np.broadcast_to(values, shape)
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"the function for {key} failed: {error}") from error
    return values.astype(complex) if values.imag.any() else values.real.astype(float)


@dataclass(frozen=True)
class Sampled:
    """A function of x. Within `reach` of the cylinder, where rounding would drown it, it is a power law."""

    domain: Domain
    function: Callable[..., Any]
    reach: float = 0.0
    value: complex = 0.0  # at that distance
    power: float = 0.0

    def __call__(self, u: Real, scale: Scale = None) -> Complex:
        ratio = to_cylinder(u) / self.reach if self.reach else np.full(u.shape, np.inf)
        outer = call(self.function, to_x(self.domain, u[ratio >= 1]).astype(float)) if ratio.max() >= 1 else 0
        values = np.zeros(u.shape, np.result_type(WIDE, outer, self.value))
        values[ratio >= 1], values[ratio < 1] = outer, self.value * ratio[ratio < 1] ** self.power
        return values[None]


def with_function(piece: Piece, domain: Domain, function: Callable[..., Any]) -> Piece:
    """The piece, whose ends, noise and sights are given, with this function of x."""
    sampled, start, end, noise = Sampled(domain, function), piece.start, piece.end, piece.noise or 0.0
    if domain.coordinate_at(0) in (start.value, end.value):
        length = min(float(end.value - start.value), 4.0)
        body = np.linspace(0, length, 64)[1:-1] + float(start.value)
        noisy = 4e-15 * float(np.nan_to_num(abs(sampled(to_u(domain, body))), posinf=0).max()) + 4 * noise
        sampled = _continued(sampled, 2.0 ** np.floor(np.log2(length / 4)), noisy, to_u(domain, piece.sights))
    return replace(piece, function=sampled, noise=noise)


def _continued(sampled: Sampled, outermost: float, noise: float, sights: Real) -> Sampled:
    """With the power law that its values follow best, if that changes none of them beyond their noise."""
    distances = outermost * 0.5 ** np.arange(_HALVINGS)
    checked = np.append(distances, -sights[(-outermost < sights) & (sights < 0)])
    seen = sampled(-checked.astype(WIDE))[0]
    values = seen[:_HALVINGS]
    with np.errstate(all="ignore"):
        slopes = np.log2(abs(values[:-1] / values[1:])).astype(float)
        drift = np.maximum(abs(np.diff(slopes))[:-1], abs(np.diff(slopes))[1:])
        drift[~np.isfinite(drift) | ((abs(values[:-3]) < noise) & (slopes[:-2] < 0.25))] = np.inf
    steady = [j for j in np.lexsort((-np.arange(len(drift)), drift)) if drift[j] < 0.01]
    last_seen = np.flatnonzero(abs(values[:-2]) > 10 * noise)[-1:]
    choices = [(j, np.round(slopes[j]) if abs(slopes[j] % 1 - 0.5) > 0.48 else slopes[j]) for j in steady]
    for j, power in [*choices, *((j + 1, np.round(slopes[j])) for j in last_seen if np.isfinite(slopes[j]))]:
        nearer = checked <= distances[j]
        law = values[j] * (checked[nearer] / distances[j]) ** power
        if (abs(law - seen[nearer]) <= noise + 1e-14 * abs(law)).all():
            return replace(sampled, reach=distances[j], value=values[j], power=power)
    return sampled
