"""Data sets whose five fields are formulas: from psi_4, and from the exact solutions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.dataset import DataSet, Fields
from spin2.data.keys import Context, interval, read_degree
from spin2.data.profiles.formulas import formula_piece
from spin2.data.profiles.profile import Number, Profile
from spin2.data.regularity.assessment import NEGLIGIBLE, analyse_profile, assess, cell_sizes, largest_value
from spin2.data.scri_coordinate import CYLINDER, TIMELIKE_INFINITY, Formula, to_u
from spin2.data.solvers.chebyshev import Series
from spin2.data.solvers.mesh import tabulate
from spin2.data.solvers.wall import AtWall
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.tape import ExpressionTape
from spin2.values import at, check_keys, choice, formula

MAX_EXACT_DEGREE = 30
_POTENTIALS = {"wall": ("h", "j"), "origin": ("g",)}  # by the inner end
_BLOCK = 128  # points, all of which may need more digits
_JUMP = 1e-8  # of the largest value


def from_fields(profile: Profile, l: int, context: Context) -> DataSet:
    """For m = 0."""
    domain, end = context.domain, profile.support[1]
    extent = None if np.isfinite(end) else max([context.rhat_max, *profile.breaks])
    mesh = tabulate(profile, extent, graded=False)
    sizes = cell_sizes(mesh.values)
    largest = largest_value(mesh, sizes)
    _require_continuity(profile, largest)

    def at_end(end: Real) -> Complex:
        limits = profile(end, largest)[:, 0].astype(complex)
        return np.where(abs(limits) <= NEGLIGIBLE / 1000 * largest, 0, limits)

    past = at_end(TIMELIKE_INFINITY) if domain.has_origin else None
    fields = Fields(domain, Series.through(mesh.cells, mesh.values), np.ones(5), at_end(CYLINDER), past)
    radiation = [
        replace(p, function=p.function.first(1)) for p in profile.parts if isinstance(p.function, Formula)
    ]
    analysis = analyse_profile(Profile(domain, tuple(radiation)), mesh)
    causal = extent is None or not sizes[:, 0].any()
    regularity = assess(analysis, fields, sizes, l, context, causal)
    reach = np.inf if extent is None else float(extent)
    return DataSet(
        0,
        fields,
        family=domain.name,
        l=l,
        regularity=regularity,
        breaks=analysis.breaks,
        extent=reach,
        probes=mesh.probes(),
        edges=mesh.edges(),
    )


def _require_continuity(profile: Profile, largest: float) -> None:
    """A jump in psi_k needs a delta peak in psi_{k-1}, which differentiating piece by piece would miss."""
    for x in profile.breaks:
        sides = profile(to_u(profile.domain, x * (1 + np.array([-1e-15, 1e-15]))), largest)
        for k in np.flatnonzero(abs(sides[1:, 1] - sides[1:, 0]) > _JUMP * largest)[-1:] + 1:
            raise InputError(
                f"psi_{k} jumps at {profile.domain.coordinate} = {float(x):g}, so these fields do not solve "
                "the equations on scri. psi4 needs three continuous derivatives, at the ends of its support "
                "too, and a potential needs l + 1."
            )


@dataclass(frozen=True)
class OnScri:
    """Five fields from their formulas, as functions of x, to rounding of `scale`."""

    profile: Profile
    scale: float

    def __call__(self, x: Real) -> Complex:
        blocks = np.array_split(to_u(self.profile.domain, x), np.size(x) // _BLOCK + 1)
        return np.hstack([self.profile(u, self.scale) for u in blocks]).astype(complex)


def exact_solution(given: Any, l: int, amplitude: Number, context: Context) -> DataSet:
    """For m = 0, from the value of the key `exact`, with its fields at the wall and on future scri."""
    domain = context.domain
    potentials = _potentials(given, read_degree("an exact solution's l", l, MAX_EXACT_DEGREE), domain)
    with at("exact"):
        answer = cached_symbolic(
            SYMBOLIC,
            "exact_solution",
            domain.data.family,
            l,
            potentials,
            dict(context.parameters),
            repr(float(context.rhat_max)),
        )
    if domain.has_origin:
        _require_decay(ExpressionTape.from_json(answer["G"]))
    piece = replace(
        formula_piece(domain, answer["past"], *interval("", None, context), None), weight=amplitude
    )
    data = from_fields(Profile(domain, (piece,), 5), l, context)
    scale = float(abs(data(np.linspace(0, min(data.extent, 1), 34)[1:-1])).max())
    future = Profile(domain, (replace(piece, function=Formula.from_json(answer["future"])),), 5)
    data = replace(data, exact_scri_plus=OnScri(future, scale))
    if domain.has_origin:
        return data
    strength = complex(amplitude.value)
    return replace(
        data, wall=AtWall(ExpressionTape.from_json(answer["wall"]), strength, scale / (abs(strength) or 1))
    )


def _potentials(given: Any, l: int, domain: Domain) -> dict[str, str]:
    if not isinstance(given, Mapping):
        choice(("paper",), "exact, if it is no table of potentials,", given)
        if l != 2 or not domain.has_wall:
            raise InputError("the paper's exact solution has l = 2, in a semi-compactified gauge")
        return {}
    keys = {str(key).lower(): value for key, value in given.items()}
    check_keys(keys, sum(_POTENTIALS.values(), ()))
    if not keys or not set(keys) <= set(_POTENTIALS[domain.inner]):
        names = " and ".join(_POTENTIALS[domain.inner]).upper().replace("AND", "and")
        raise InputError(f"in this family an exact solution is given by {names}, as formulas in z")
    return {key.upper(): formula(key.upper(), value) for key, value in keys.items()}


def _require_decay(G: ExpressionTape) -> None:
    near, far = (abs(G(np.outer([-1, 1], z).ravel())).max() for z in (1.1 ** np.arange(-20, 100), [1e30]))
    if not far <= 1e-12 * near:
        raise InputError("the potential G must die away as z goes to plus and minus infinity")
