"""Data sets whose fields are all formulas: from the last component, and from the exact solutions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet, Fields
from spin2.data.keys import Context, interval
from spin2.data.profiles.features import formula_piece
from spin2.data.profiles.profile import Number, Profile
from spin2.data.regularity.assessment import analyse_profile, data_set
from spin2.data.regularity.orders import power_at
from spin2.data.regularity.peeling import stays_smooth
from spin2.data.scri_coordinate import CYLINDER, TIMELIKE_INFINITY, Formula, to_u
from spin2.data.solvers.mesh import tabulate
from spin2.errors import InputError
from spin2.formula.tape import ExpressionTape
from spin2.numerics.piecewise import Piecewise
from spin2.numerics.resolve import resolve
from spin2.values import at, check_keys, choice, formula

MAX_EXACT_DEGREE = 30
_BLOCK = 128  # points, all of which may need more digits
_JUMP = 1e-8  # of the largest value
_CLOSED_IN = 2.0**-16  # halving that comes so near the cylinder has met a singularity there
_ROUNDING = 4e-15  # above a tape's own


def from_fields(profile: Profile, l: int, context: Context) -> DataSet:
    """For m = 0."""
    domain = context.domain
    extent = None if np.isfinite(profile.support[1]) else max([context.rhat_max, *profile.breaks])
    parts: Any = profile.parts  # each is a Formula
    psi0 = [replace(part, function=part.function.first(1)) for part in parts]
    radiation, mesh = Profile(domain, tuple(psi0)), tabulate(profile, extent, graded=False)
    if not stays_smooth(power_at(radiation, CYLINDER), l) or mesh.bounds[0, -1] > -_CLOSED_IN:
        mesh = tabulate(profile, extent)  # an evolution then looks deep, and needs each field's own digits
    _require_continuity(profile, largest := mesh.largest(mesh.values))
    ends = profile(np.append(CYLINDER, TIMELIKE_INFINITY), largest).T
    fields = Fields.of(domain, mesh.series, ends, largest)
    causal = extent is None or not mesh.values[:, 0].any()
    data = data_set(analyse_profile(radiation, mesh), fields, l, context, causal)
    return replace(data, extent=float(extent or np.inf))


def _require_continuity(profile: Profile, largest: float) -> None:
    """A jump in psi_k needs a delta peak in psi_{k-1}, which differentiating piece by piece would miss."""
    for x in profile.breaks:
        sides = profile(to_u(profile.domain, x * (1 + np.array([-1e-15, 1e-15]))), largest)
        for k in np.flatnonzero(abs(sides[1:, 1] - sides[1:, 0]) > _JUMP * largest)[-1:] + 1:
            raise InputError(
                f"psi_{k} jumps at {profile.domain.coordinate} = {float(x):g}, so these fields do not solve "
                "the equations on scri. Give a formula with more derivatives, at the ends of its support too."
            )


def _scale(data: DataSet) -> float:
    return float(abs(data(np.linspace(0, max([1, *data.breaks]), 64)[1:-1].clip(0, data.extent))).max())


def _in_blocks(profile: Profile, scale: float, x: Real) -> Complex:
    blocks = np.array_split(to_u(profile.domain, x), np.size(x) // _BLOCK + 1)
    return np.hstack([profile(u, scale) for u in blocks]).astype(complex)


def on_scri(profile: Profile, data: DataSet) -> Callable[[Real], Complex]:
    """Fields from their formulas, as functions of x, to rounding of the size of the `data`."""
    return partial(_in_blocks, profile, _scale(data))


@dataclass(frozen=True)
class _AtWall:
    """The outgoing field, by the horizontal gauge's t. Its formula cancels, so it is tabulated once."""

    tape: ExpressionTape
    amplitude: complex
    scale: float

    def __call__(self, t: Real) -> Complex:
        values, beyond = self._series(t := np.asarray(t)), abs(t) > 1  # as the last step of a grid may be
        if beyond.any():
            values[beyond] = self.tape(t[beyond], 1, self.scale)[0]
        return self.amplitude * values

    def _sample(self, t: Real) -> tuple[Complex, float]:
        values = np.array([self.tape(piece, 1, self.scale)[0] for piece in t])
        if not np.isfinite(values).all():
            raise InputError("at the wall the exact solution is undefined")
        return values, _ROUNDING * self.scale

    @cached_property
    def _series(self) -> Piecewise:
        ends = np.array([-1.0, 1.0])
        resolved = resolve(self._sample, ends, lambda _, sizes, __: _ROUNDING * sizes, limit=2000)
        if len(resolved.unresolved):
            raise InputError("at the wall the exact solution varies too quickly")
        return resolved.series.holding(resolved.series.values.astype(complex))


def exact_solution(given: Any, l: int, amplitude: Number, context: Context) -> DataSet:
    """For m = 0, from the value of the key `exact`, with its fields at the wall and on future scri."""
    domain, l = context.domain, context.domain.field.degree(l, MAX_EXACT_DEGREE, "an exact solution's l")
    potentials = _potentials(given, l, context)
    with at("exact"):
        answer = context.ask("exact_solution", l, potentials, repr(float(context.rhat_max)))
    if "G" in answer:
        _require_decay(ExpressionTape.from_json(answer["G"]))
    piece = formula_piece(domain, answer["past"], *interval("", None, context), None)
    past = Profile(domain, (piece := replace(piece, weight=amplitude),), domain.field.size)
    future = past.with_parts(replace(piece, function=Formula.from_json(answer["future"])))
    data, strength = from_fields(past, l, context), complex(amplitude.value)
    scale = _scale(data) / (abs(strength) or 1)
    wall = _AtWall(ExpressionTape.from_json(answer["wall"]), strength, scale) if "wall" in answer else None
    return replace(data, exact_scri_plus=on_scri(future, data), wall=wall)


def _potentials(given: Any, l: int, context: Context) -> dict[str, str]:
    names = "HJ" if np.isfinite(context.wall) else "G"
    if not isinstance(given, Mapping):
        choice(("paper",), "exact, if it is no table of potentials,", given)
        if l != 2 or "H" not in names:
            raise InputError("the paper's exact solution has l = 2, in a semi-compactified gauge")
        return {}
    check_keys(keys := {str(key).upper(): value for key, value in given.items()}, tuple("HJG"))
    if not keys or not set(keys) <= set(names):
        raise InputError(f"in this family an exact solution is given by {' and '.join(names)}, in terms of z")
    return {key: formula(key, value) for key, value in keys.items()}


def _require_decay(G: ExpressionTape) -> None:
    near, far = (abs(G(np.outer([-1, 1], z).ravel())).max() for z in (1.1 ** np.arange(-20, 100), [1e30]))
    if not far <= 1e-12 * near:
        raise InputError("the potential G must die away as z goes to plus and minus infinity")
