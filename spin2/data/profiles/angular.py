"""psi_0(r, theta, phi) as a profile for each of its modes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.harmonics import Grid, all_modes
from spin2.data.keys import Context, interval, read_degree
from spin2.data.profiles.formulas import formula_piece
from spin2.data.profiles.functions import call, function_piece
from spin2.data.profiles.pieces import require_inside
from spin2.data.profiles.profile import Piece, Profile
from spin2.data.scri_coordinate import Formula, to_u, to_x
from spin2.data.solvers.chebyshev import Series
from spin2.data.solvers.mesh import first_cells, tabulate
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.values import at, formula, integer

MAX_L = 48
NOISE = 2e-15  # of the projection, relative to the largest mode
ABSENT = 1e-13  # a mode below this, relative to the largest, is left out
_TRUNCATION = 1e-9
_FINE_BAND, _CHECKED_CELLS = 211, 4
_BLOCK = 2**16  # values that are computed at once


@dataclass
class _Projection:
    """The modes up to l_max as functions of u. It keeps a record of what they leave out."""

    on_grid: Callable[[Real, Real, Real], Complex]
    grid: Grid
    l_max: int
    largest: float = field(default=0.0, init=False)
    left_out: float = field(default=0.0, init=False)

    def __call__(self, u: Real, scale: Real | float = 0.0) -> Complex:
        grid, amplitudes = self.grid, []
        block = max(1, _BLOCK // (grid.theta.size * grid.phi.size))
        l, m = all_modes(self.l_max).T
        for start in range(0, u.size, block):
            for values in self.on_grid(u[start : start + block, None, None], grid.theta[:, None], grid.phi):
                spectrum = grid.analyse(values, 2)
                amplitudes.append(spectrum[l, m])
                spectrum[self.l_max + 1 :] = 0
                self.largest = max(self.largest, abs(values).max())
                self.left_out = max(self.left_out, abs(values - grid.synthesise(spectrum, 2)).max())
        return np.array(amplitudes).T

    estimate = __call__

    def check_between(self, u: Real, values: Complex) -> None:
        """Hold the modes against a finer grid, since on their own a higher mode can pass for one of them."""
        band = max(_FINE_BAND, 2 * self.grid.theta.size)
        fine = Grid("GL", band + 1, band, band)
        l, m = all_modes(self.l_max).T
        for given, modes in zip(
            self.on_grid(u[:, None, None], fine.theta[:, None], fine.phi), values.T, strict=True
        ):
            spectrum = np.zeros((band + 1, 2 * band + 1), complex)
            spectrum[l, m] = modes
            self.left_out = max(self.left_out, abs(given - fine.synthesise(spectrum, 2)).max())


@dataclass(frozen=True)
class _Mode:
    domain: Domain
    series: Series

    def __call__(self, x: Real) -> Complex:
        return self.series(to_u(self.domain, x))[0]


def mode_profiles(
    entry: Mapping[str, Any], context: Context
) -> tuple[dict[tuple[int, int], Profile], list[str]]:
    """The modes that are present, and warnings."""
    for key in ("l", "m", "pieces", "deltas", "table", "bump", "design", "constants"):
        if key in entry:
            raise InputError(f"l_max is for a psi0 that depends on theta and phi, and excludes {key}")
    domain, l_max = context.domain, read_degree("l_max", integer("l_max", entry["l_max"]), MAX_L)
    piece, on_grid = _read(entry, context)
    if not np.isfinite(piece.end.value):
        raise InputError("a psi0 that depends on theta and phi needs a bounded support")
    band = max(l_max + 16, 3 * l_max // 2)  # so that modes above l_max are not folded into those below
    projection, modes = _Projection(on_grid, Grid("GL", band + 1, band, band), l_max), all_modes(l_max)
    whole = Profile(domain, (replace(piece, function=projection, noise=0.0),), len(modes))
    require_inside(whole, context)
    projection(first_cells(whole, None, graded=False).nodes[:, ::16].ravel())  # for the size of all of psi0
    mesh = tabulate(
        whole.with_parts(replace(whole.parts[0], noise=NOISE * projection.largest / 4)), graded=False
    )
    strongest = np.argsort(abs(mesh.values[..., 0]).max(axis=0))[-_CHECKED_CELLS:]
    projection.check_between(mesh.cells.nodes[strongest, 0], mesh.values[:, strongest, 0])
    sizes, profiles = abs(mesh.values).max(axis=(1, 2)), {}
    edges = to_x(domain, mesh.cells.low)
    for i in np.flatnonzero(sizes > ABSENT * projection.largest):
        function = _Mode(domain, Series.through(mesh.cells, mesh.values[i : i + 1]))
        part = function_piece(
            domain, function, piece.start, piece.end, (NOISE + mesh.noise) * float(sizes.max())
        )
        part = replace(part, breaks=(*piece.breaks, *mesh.kinks), marks=edges)
        profiles[int(modes[i, 0]), int(modes[i, 1])] = Profile(domain, (part,))
    if not profiles and projection.largest:
        raise InputError(
            f"psi0 has no mode with 2 <= l <= l_max = {l_max}. Raise l_max, and see that its dependence on "
            "theta and phi is that of a field of spin weight 2."
        )
    if projection.left_out <= _TRUNCATION * projection.largest:
        return profiles, []
    return profiles, [
        f"the modes up to l_max = {l_max} miss psi0 by {projection.left_out / projection.largest:.1g} of its "
        "largest value. Raise l_max, and see that psi0 is regular at the poles for a field of spin weight 2."
    ]


def _read(entry: Mapping[str, Any], context: Context) -> tuple[Piece, Callable[[Real, Real, Real], Complex]]:
    given, domain = entry["psi0"], context.domain
    start, end = interval("support", entry.get("support"), context)
    if callable(given):
        return Piece(None, start, end), lambda u, *angles: call(given, to_x(domain, u).astype(float), *angles)
    with at("psi0"):
        answer = cached_symbolic(
            SYMBOLIC, "angular_formula", domain.data.family, formula("psi0", given), dict(context.parameters)
        )
    tapes = Formula.from_json(answer["values"]).tapes

    def on_grid(u: Real, theta: Real, phi: Real) -> Complex:
        values = np.zeros((len(u), theta.size, phi.size), complex)
        for tape, half in zip(tapes, (np.signbit(u.ravel()), ~np.signbit(u.ravel())), strict=False):
            values[half] = tape.values(u[half], theta, phi)[0]
        return values

    return formula_piece(domain, answer, start, end, None), on_grid
