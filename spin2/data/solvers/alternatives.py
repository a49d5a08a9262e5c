"""The solvers that a mode may ask for in place of the default: exact integration, and the paper's."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet
from spin2.data.harmonics import on_sphere
from spin2.data.keys import Context, interval
from spin2.data.profiles.design import source
from spin2.data.profiles.features import formula_piece
from spin2.data.profiles.profile import Number, Profile
from spin2.data.scri_coordinate import scri_end
from spin2.data.solvers.closed_forms import on_scri
from spin2.errors import InputError
from spin2.values import integer, number

_NOT_FOR_EVOLUTION = (
    "I^+ amplifies the errors of the solver on the sphere, so psi_0 on future scri may not converge, "
    "whatever its estimate. For an evolution, take the default solver."
)


def by_exact_integration(
    sets: list[DataSet], profile: Profile, constants: Sequence[Number] | None, context: Context
) -> list[DataSet]:
    """The same data sets, with fields from their closed forms."""
    if not (text := source(profile)):
        raise InputError("exact integration needs formulas in r alone, or deltas")
    given, domain = [C.text for C in constants] if constants else None, context.domain
    vanishing = int(np.cumprod([moment == 0 for moment in sets[0].regularity.moments]).sum())

    def solved(data: DataSet) -> DataSet:
        answers = context.ask("integrated", text, data.l, given, vanishing)
        parts = [formula_piece(domain, a, *interval("a piece", a["ends"], context), None) for a in answers]
        spans = [(f"on [{float(a['ends'][0]):.6g}, {float(a['ends'][1]):.6g}]", a["text"]) for a in answers]
        lines = [f"{span}: psi_{k} = {x}" for span, texts in spans for k, x in enumerate(texts) if x != "0"]
        fields = on_scri(Profile(domain, tuple(parts), domain.field.size), data)
        return replace(data, fields=fields).remarked(lines)

    return list(map(solved, sets))


def _between_steps(spline: Any, accurate: DataSet, x: Real) -> Complex:
    """A mode of the solution on the sphere. psi_0 is given, and so are the ends at which a field diverges."""
    values = accurate(x)
    solved = np.nan_to_num(spline(x.astype(float), extrapolate=False)).T
    values[1:] = np.where(np.isnan(values), np.nan, solved)[1:]
    return values


def on_the_sphere(sets: list[DataSet], cfl: Any = 0.05, angles: Any = 32) -> list[DataSet]:
    """The same data sets, with fields from one solution on the sphere for the sum of them."""
    from scipy.interpolate import make_interp_spline

    from spin2.data.solvers.sphere import solve_on_sphere

    cfl, angles = number("cfl", cfl), integer("angles", angles)
    domain, modes = sets[0].domain, np.array([(data.l, data.m) for data in sets])
    if sets[0].peaks:
        raise InputError("no grid resolves a delta peak: take the default solver, or the exact one")
    start = max([0, *(x for data in sets for x in data.breaks)]) * (endless := np.isinf(scri_end(domain)))
    if endless and (not start or any(data(start * np.array([1.001, 1.1, 2])).any() for data in sets)):
        raise InputError("the solver on the sphere needs a bounded support, at whose end it starts")
    if modes[:, 0].max() >= angles:
        raise InputError(f"l = {modes[:, 0].max()} needs more than angles = {angles} on the sphere")

    def psi0(x: Real, theta: Real, phi: Real) -> Complex:
        return on_sphere(modes, [data(x.ravel())[:1] for data in sets], theta[0], phi[0])[0]

    solution = solve_on_sphere(psi0, domain.name, start, cfl=cfl, angles=angles, m_max=abs(modes[:, 1]).max())
    x, spectra = np.sort(solution.x), solution.spectra()[:, np.argsort(solution.x)]

    def solved(data: DataSet) -> DataSet:
        values, accurate = spectra[..., data.l, data.m], data(x)
        error = np.nanmax(abs(values - accurate)) / (np.nanmax(abs(accurate)) or 1)
        note = f"solved on the sphere in {len(x) - 1} steps, with errors up to {error:.1e} of the peak"
        fields = partial(_between_steps, make_interp_spline(x, values.T, 5), data)
        return replace(data, fields=fields).remarked([note], [_NOT_FOR_EVOLUTION])

    return list(map(solved, sets))
