"""The solvers that a mode may ask for in place of the default: exact integration, and the paper's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.dataset import ClosedForm, DataSet
from spin2.data.keys import Context, interval
from spin2.data.profiles.design import source
from spin2.data.profiles.formulas import formula_piece
from spin2.data.profiles.profile import Number, Profile
from spin2.data.solvers.closed_forms import OnScri
from spin2.errors import InputError
from spin2.values import check_keys, choice, integer, number

SOLVERS = ("chebyshev", "exact", "sphere")
_NOT_FOR_EVOLUTION = (
    "I^+ amplifies the errors of the solver on the sphere, so psi_0 on future scri may not converge, "
    "whatever its estimate. For an evolution, take the default solver."
)


@dataclass(frozen=True)
class Solver:
    """One of SOLVERS, with the resolution that only the one on the sphere uses."""

    name: str
    cfl: float  # sphere: the radial step over the angular one
    angles: int  # sphere: steps from pole to pole


def read_solver(entry: Mapping[str, Any]) -> Solver:
    """From the key `solver`: a name, or a table with name, cfl and angles."""
    given = entry.get("solver", SOLVERS[0])
    keys = given if isinstance(given, Mapping) else {"name": given}
    name = choice(SOLVERS, "solver", keys.get("name", "sphere"))
    check_keys(keys, ("name", "cfl", "angles") if name == "sphere" else ("name",))
    if name == "sphere" and "constants" in entry:
        raise InputError("the solver on the sphere starts before the wave, and takes no constants")
    return Solver(name, number("cfl", keys.get("cfl", 0.05)), integer("angles", keys.get("angles", 32)))


def by_exact_integration(
    sets: list[DataSet], profile: Profile, constants: Sequence[Number] | None, context: Context
) -> list[DataSet]:
    """The same data sets, with fields from their closed forms."""
    text, domain = source(profile), context.domain
    if text is None:
        raise InputError("exact integration needs formulas in r alone, or deltas")
    given = [C.text for C in constants] if constants else None
    vanishing = int(np.cumprod([moment == 0 for moment in sets[0].regularity.moments]).sum())
    by_degree = {}
    for l in {data.l for data in sets}:
        answers = cached_symbolic(
            SYMBOLIC, "integrated", domain.data.family, text, dict(context.parameters), l, given, vanishing
        )
        answers = sorted(answers, key=lambda answer: float(answer["support"][0]))
        pieces = [
            formula_piece(domain, a, *interval("a piece", a["support"], context), None) for a in answers
        ]
        forms = [(float(a["support"][0]), float(a["support"][1]), tuple(a["text"])) for a in answers]
        by_degree[l] = OnScri(Profile(domain, tuple(pieces), 5), 0.0), tuple(forms)
    return [_with_forms(data, *by_degree[data.l]) for data in sets]


def _with_forms(data: DataSet, fields: OnScri, forms: tuple[ClosedForm, ...]) -> DataSet:
    lines = [
        f"on [{start:.6g}, {end:.6g}]: psi_{k} = {text}"
        for start, end, texts in forms
        for k, text in enumerate(texts)
        if text != "0"
    ]
    scale = float(abs(data(np.linspace(0, max([1, *data.breaks]), 64)[1:-1].clip(0, data.extent))).max())
    regularity = replace(data.regularity, notes=(*data.regularity.notes, *lines))
    return replace(data, fields=replace(fields, scale=scale), closed_form=forms, regularity=regularity)


@dataclass(frozen=True)
class _Interpolated:
    """A mode of the solution on the sphere, between its radial steps."""

    spline: Any
    limits: tuple[float, float]
    accurate: DataSet  # psi_0 is given, and so are the ends at which a field diverges

    def __call__(self, x: Real) -> Complex:
        values = self.accurate(x)
        solved = self.spline(x.astype(float).clip(*self.limits)).T * (
            (self.limits[0] <= x) & (x <= self.limits[1])
        )
        values[1:] = np.where(np.isnan(values), np.nan, solved)[1:]
        return values


def on_the_sphere(sets: list[DataSet], solver: Solver) -> list[DataSet]:
    """The same data sets, with fields from one solution on the sphere for the sum of them."""
    from scipy.interpolate import make_interp_spline

    from spin2.data.harmonics import on_sphere
    from spin2.data.solvers.sphere import solve_on_sphere

    domain, modes = sets[0].domain, np.array([(data.l, data.m) for data in sets])
    if sets[0].peaks:
        raise InputError("no grid resolves a delta peak: take the default solver, or the exact one")
    start = max([0, *(x for data in sets for x in data.breaks)]) if domain.has_wall else 0.0
    if domain.has_wall and (not start or any(data(start * np.array([1.001, 1.1, 2])).any() for data in sets)):
        raise InputError("the solver on the sphere needs a bounded support, at whose end it starts")
    if modes[:, 0].max() >= solver.angles:
        raise InputError(f"l = {modes[:, 0].max()} needs more than angles = {solver.angles} on the sphere")

    def psi0(x: Real, theta: Real, phi: Real) -> Complex:
        radial = np.array([data(x.ravel())[:1] for data in sets])
        return on_sphere(modes, radial, theta[0], phi[0])[0]

    solution = solve_on_sphere(
        psi0, domain.name, start, cfl=solver.cfl, angles=solver.angles, m_max=int(abs(modes[:, 1]).max())
    )
    order, solved = np.argsort(solution.x), []
    x, spectra = solution.x[order], solution.spectra()
    for data in sets:
        values = spectra[:, order, data.l, data.m]
        accurate = data(x)
        error = np.nanmax(abs(values - accurate)) / (np.nanmax(abs(accurate)) or 1)
        note = (
            f"solved on the sphere in {len(x) - 1} steps, with errors up to {error:.1e} of the largest value"
        )
        fields = _Interpolated(make_interp_spline(x, values.T, 5), (x[0], x[-1]), data)
        regularity = replace(
            data.regularity,
            notes=(*data.regularity.notes, note),
            warnings=(*data.regularity.warnings, _NOT_FOR_EVOLUTION),
            smoothness=min(data.smoothness, 0),
        )
        solved.append(replace(data, fields=fields, regularity=regularity))
    return solved
