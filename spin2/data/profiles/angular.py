"""psi_0(r, theta, phi) as a profile for each of its modes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.data.dataset import Fields
from spin2.data.harmonics import Grid, all_modes
from spin2.data.keys import Context, interval, refuse
from spin2.data.profiles.features import formula_piece
from spin2.data.profiles.functions import call, with_function
from spin2.data.profiles.pieces import inside
from spin2.data.profiles.profile import Piece, Profile
from spin2.data.scri_coordinate import Formula, Scale, to_x
from spin2.data.solvers.mesh import survey, tabulate
from spin2.errors import InputError
from spin2.values import at, formula

MAX_L = 48
NOISE = 2e-15  # of the projection, relative to the largest mode
ABSENT = 1e-13  # a mode below this, relative to psi_0, is left out
_TRUNCATION = 1e-9
_FINE = 211  # rings for a few spheres, since on one grid a higher mode can pass for a lower one
_BLOCK = 2**18  # values that are computed at once
OnSphere = Callable[[Real, Real, Real], Complex]


@dataclass(frozen=True)
class _Projection:
    """The modes of psi_0, as functions of u."""

    psi0: OnSphere
    spin: int
    modes: Integer
    grid: Grid

    def spheres(self, u: Real, grid: Grid) -> Iterator[Complex]:
        """psi_0 (u, theta, phi), a few spheres at a time."""
        for part in np.array_split(u, min(u.size, u.size * grid.rings * grid.phi.size // _BLOCK + 1)):
            yield self.psi0(part[:, None, None], grid.theta[:, None], grid.phi)

    def __call__(self, u: Real, scale: Scale = None) -> Complex:
        spectra = (self.grid.analyse(spheres, self.spin) for spheres in self.spheres(u, self.grid))
        return np.vstack([spectrum[:, *self.modes.T] for spectrum in spectra]).T

    def missed(self, u: Real, rings: int) -> float:
        """The largest difference between psi_0 and the sum of its modes, on a grid of so many rings."""
        grid = Grid(rings, int(self.modes.max()), rings)
        spectrum, largest = np.zeros((grid.l_max + 1, grid.phi.size), complex), 0.0
        for sphere, amplitudes in zip(chain.from_iterable(self.spheres(u, grid)), self(u).T, strict=True):
            spectrum[*self.modes.T] = amplitudes
            largest = max(largest, abs(sphere - grid.synthesise(spectrum, self.spin)).max())
        return largest


def mode_profiles(entry: Mapping[str, Any], context: Context) -> tuple[dict[Any, Profile], list[str]]:
    """The profile of each (l, m) that is present, and warnings."""
    others = ("l", "m", "pieces", "deltas", "table", "bump", "design", "constants")
    refuse(entry, others, "l_max is for a psi0 that depends on theta and phi")
    domain, l_max = context.domain, context.domain.field.degree(entry["l_max"], MAX_L, "l_max")
    (piece, psi0), field = _read(entry, context), domain.field
    band = max(l_max + 16, 3 * l_max // 2)  # so that modes above l_max are not folded into those below
    grid, modes = Grid(3 * band // 2, band, band), all_modes(l_max, field.l_min)
    projection = _Projection(psi0, field.spin_weights[0], np.array(modes), grid)
    piece = replace(piece, function=projection, noise=0.0)
    whole = inside(Profile(domain, (piece,), len(modes)), context)
    places = survey(whole)
    sizes = np.hstack([abs(spheres).max(axis=(1, 2)) for spheres in projection.spheres(places, grid)])
    mesh = tabulate(whole.with_parts(replace(piece, noise=NOISE * sizes.max() / 4)), graded=False)
    peaks, profiles = abs(mesh.values).max(axis=(1, 2)), {}
    noise = (NOISE + mesh.noise) * float(peaks.max())
    part = Piece(None, piece.start, piece.end, breaks=(*piece.breaks, *mesh.kinks), noise=noise)
    part = replace(part, marks=to_x(domain, mesh.bounds[0]))
    for i in np.flatnonzero(peaks > ABSENT * (largest := max(sizes.max(), peaks.max()))):
        mode = Fields.of(domain, series := mesh.series[i : i + 1], np.array([[0], series(0.0)]))
        profiles[modes[i]] = Profile(domain, (with_function(part, domain, lambda x, mode=mode: mode(x)[0]),))
    advice = f"Raise l_max, and see that psi0 is regular at the poles for spin weight {projection.spin}."
    if not profiles and largest:
        raise InputError(f"psi0 has no mode with {field.l_min} <= l <= l_max = {l_max}. {advice}")
    everywhere, strongest = np.append(places, mesh.u[:, ::16]), places[np.argsort(sizes)[-12::3]]
    missed = max(projection.missed(everywhere, band), projection.missed(strongest, _FINE)) / (largest or 1)
    warning = f"the modes up to l_max = {l_max} miss psi0 by {missed:.1g} of its largest value. {advice}"
    return profiles, [warning] * bool(missed > _TRUNCATION)


def _read(entry: Mapping[str, Any], context: Context) -> tuple[Piece, OnSphere]:
    given, domain = entry["psi0"], context.domain
    start, end = interval("support", entry.get("support"), context)
    if not np.isfinite(end.value):
        raise InputError("a psi0 that depends on theta and phi needs a bounded support")
    if callable(given):
        return Piece(None, start, end), lambda u, *angles: call(given, to_x(domain, u).astype(float), *angles)
    with at("psi0"):
        answer = context.ask("angular_formula", formula("psi0", given))
    function = Formula.from_json(answer["values"])
    return formula_piece(domain, answer, start, end, None), lambda *place: function.plain(*place)[0]
