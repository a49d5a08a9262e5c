"""The first mesh: it resolves the data, and closes in on the rays where the field has no value."""

from dataclasses import replace

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.block import survey_places
from spin2.evolve.cells import mesh as meshes
from spin2.evolve.cells.divergence import ROUGH, STEEP
from spin2.evolve.cells.mesh import MOST_INTERVALS, ROUNDING, STRIP, Mesh, closing_in
from spin2.evolve.cells.posing import Problem
from spin2.formula.arithmetic import WIDE
from spin2.numerics.piecewise import Pieces
from spin2.numerics.resolve import Resolved, resolve
from spin2.signals import merged

_FEW_DIGITS = 1e-9  # below this tolerance, l = 2 needs more than the fewest nodes; errors grow as l^4
_NO_WAVE = 1e-12  # a psi_0 that is below this share of the data is rounding
_NEAR = 1 / 32  # of L: nearer to the cylinder, only the solution can tell the data's detail from their noise
_NOISIEST = 1e-10  # the data say how noisy they are: a larger tail is a faint wave, however slowly it falls
# The tolerance over the data's tail, and the narrowest interval over L, below which their places lack digits.
# An origin focuses what is missed, and with one the data are functions of 1 - p.
_OFF_WALL, _FOCUSED = (40, 2.0**-54), (320, 2.0**-44)


class Survey:
    """The data at places that show all of them. Their `sizes` are infinite for what does not count."""

    def __init__(self, problem: Problem) -> None:
        self.problem, block, size = problem, problem.block, problem.equations.size
        hints = block.domain.rhat_at(merged(one.inner_places for one in block.signals))
        p = np.append(survey_places(problem.settings, block.signals), hints)
        self.places = np.unique(p[problem.off_breaks(p, STRIP)])
        values = self._quantities(self.places.astype(WIDE)[None])[:, :, 0]
        self.sizes = sizes = block.shared(np.abs(values).max(axis=2)) + 1e-300  # (M, quantities + 2)
        largest = sizes[:, :size].max(axis=1, keepdims=True)
        sizes[:, size:-2] = np.where(sizes[:, :1] > _NO_WAVE * largest + 1e-300, sizes[:, size:-2], np.inf)
        sizes[:, :size], sizes[:, -2:] = largest, np.maximum(sizes[:, -2:], largest)
        self.values = values / sizes[..., None]
        self.margin, narrowest = _FOCUSED if (origin := block.domain.has_origin) else _OFF_WALL
        self.bare = Mesh(problem.breaks, problem.breaks, problem.breaks, origin, narrowest * problem.extent)

    def _quantities(self, p: Real) -> Complex:
        """After them psi_0 as it would leave the inner end, and the inflow."""
        problem, psi, factors = self.problem, self.problem.data(p), self.problem.equations.factors
        rhat, r = p.astype(float), np.maximum(problem.extent - p, 1e-30).astype(float)
        away, lead = rhat + _NEAR * problem.extent, [problem.equations.lead]
        leaving = psi[:, 0] * (factors(lead, away, r) / factors(lead, r, away))[:, 0]
        others = np.stack([leaving, problem.inflow(p)], axis=1)
        return problem.block.as_modes(np.hstack([problem.with_radiation(psi, rhat, r), others]))

    def _allowed(self, pieces: Pieces, sizes: Real, _: Real) -> Real:
        """The tail that each may have. No detail is resolved that is below the data's noise.

        By aliasing, a fast wave's error can exceed its whole potential, however faint the wave is there.
        """
        block, equations, size = self.problem.block, self.problem.equations, self.problem.equations.size
        noise = np.maximum(block.shared(np.array([[one.accuracy] for one in block.signals])) / 5, ROUNDING)
        allowed = np.full(sizes.shape, share := self.problem.settings.tolerance / self.margin)
        with np.errstate(all="ignore"):
            gain = 50 * equations.coupling**2 * self.sizes[:, [size]] / self.sizes[:, [-3]]
            aliased = np.sqrt(share * sizes[:, size] / (gain * (pieces.ends - pieces.starts)))
        allowed[:, size] = np.fmin(share, np.maximum(aliased, 6 * noise))
        return np.maximum(allowed, noise[..., None]) * np.maximum(sizes, 1)  # more, where data diverge

    def _resolved(self, start: Mesh) -> Resolved:
        """With the fewest nodes that need few enough intervals."""
        few = self.problem.allowance.tolerances.min() < _FEW_DIGITS * (self.problem.block.l / 2) ** 4
        narrowest = max(start.narrowest, self.problem.divergence.narrowest(self.problem.settings.tolerance))
        share = self.problem.settings.tolerance / self.margin
        for n in list(MOST_INTERVALS)[bool(few) :]:
            found = resolve(
                lambda p: (self._quantities(p) / self.sizes[..., None, None], 0.0),
                start.edges[::-1],
                self._allowed,
                seen=(self.places, self.values),
                limit=len(start) + MOST_INTERVALS[n],
                nodes=n,
                narrowest=narrowest,
                noisiest=lambda *where: _NOISIEST * (self._allowed(*where) >= share),  # not an aliased wave
                where=lambda pieces: meshes.middles(pieces.ends, pieces.starts),
            )
            if not len(found.unresolved):
                break
        return found

    def first_mesh(self) -> tuple[Mesh, Real]:
        """And the jumps that an origin focuses. The cells that touch such a focus are wrong, but their error
        stays in the strip that leaves it, and so that strip is made very narrow."""
        problem, mesh, breaks, l = self.problem, self.bare, self.problem.breaks, self.problem.block.l
        tolerance, divergence = problem.allowance.tolerances.min(), problem.divergence
        start = mesh.with_edges(breaks, breaks, breaks[0] / max(8, min(2 * l, 16), l / 2))
        data = self._resolved(start).series
        limits = data[:, [0, problem.equations.size]].limits()
        steps = np.abs(limits[..., 1:, 0] - limits[..., :-1, 1]).max(axis=(0, 1))
        jumps = np.intersect1d(data.edges[1:-1][steps * mesh.has_origin > tolerance], breaks)

        scri_edges = mesh.with_edges(data.edges, breaks).edges
        edges = meshes.with_layers(scri_edges, l, np.interp(np.log10(tolerance), [-8, -4], [4, 7]))
        ends = breaks[[-1, 0]][divergence.orders[::2].min(axis=(1, 2)) < ROUGH]
        edges = closing_in(edges, np.append(jumps, ends), divergence.strip)
        if divergence.orders[1].min() < STEEP:
            scri_edges = closing_in(scri_edges, np.zeros(1), divergence.strip)
        return replace(mesh.with_edges(edges, scri_edges), nodes=len(data.basis)), jumps
