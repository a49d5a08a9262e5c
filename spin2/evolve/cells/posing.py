"""A block as a problem for the cells: its data at the nodes, and a mesh that resolves them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.block import Block, survey_places
from spin2.evolve.cells import mesh as meshes
from spin2.evolve.cells.allowance import Allowance, allowance_of
from spin2.evolve.cells.crossing import Crossing
from spin2.evolve.cells.direct import DirectCells
from spin2.evolve.cells.divergence import Divergence, growth_of
from spin2.evolve.cells.equations import Equations, equations_of
from spin2.evolve.cells.mesh import MOST_INTERVALS, ROUNDING, SCRI_END, STRIP, Mesh, closing_in, joined
from spin2.evolve.settings import Settings
from spin2.formula.arithmetic import WIDE
from spin2.numerics.piecewise import Pieces
from spin2.numerics.resolve import Resolved, resolve

_FEW_DIGITS = 1e-9  # below this tolerance, l = 2 needs more than the fewest nodes; errors grow as l^4
_NO_WAVE = 1e-12  # a psi_0 that is below this share of the data is rounding
_NOISIEST = 1e-10  # the data say how noisy they are: a larger tail is a faint wave, however slowly it falls
_OFF_WALL, _FOCUSED = 40, 320  # the tolerance over the data's tail: an origin focuses what is missed


@dataclass(frozen=True)
class Survey:
    """The data at places that show all of them."""

    places: Real  # values of p, ascending
    values: Real  # (C, quantities, places), over their sizes
    sizes: Real  # (C, quantities); infinite for those that do not count


@dataclass(frozen=True)
class Problem:
    """The modes of one l."""

    settings: Settings
    block: Block

    @cached_property
    def equations(self) -> Equations:
        return equations_of(self.block.domain, int(self.block.modes[0, 0]))

    @cached_property
    def allowance(self) -> Allowance:
        return allowance_of(self.settings.tolerance, self.equations, self.block)

    @cached_property
    def divergence(self) -> Divergence:
        return Divergence(growth_of(self.block), self.settings.extent)

    @cached_property
    def direct(self) -> Callable[[int], DirectCells]:
        return cache(partial(DirectCells, self.equations))

    def from_data(self, r: Real) -> Real:
        """psi of the level gauge over that in the gauge of the data."""
        return load_kernel(self.block.domain.level, self.block.domain.field).geometry(r).from_data

    def data(self, p: Real) -> Real:
        """psi of the level gauge on past scri, (C, size, ...), at p in long doubles."""
        psi = self.block.scri(p.ravel()) * self.from_data(1 - p.ravel())
        return psi.reshape(*psi.shape[:2], *p.shape)

    def inflow(self, p: Real) -> Real:
        """(C, ...): what enters at the wall, where the rays p arrive."""
        times = (1 - 2 * p.ravel() / self.settings.extent).astype(float)
        return self.block.inflow(times).reshape(-1, *p.shape)

    def crossing(self, mesh: Mesh, n: int, neglect: float) -> Crossing:
        p = meshes.nodes_between(mesh.edges.astype(WIDE), n)
        parts = self.data(p).transpose(2, 0, 1, 3), self.inflow(p).swapaxes(0, 1), self.block.reflection
        return Crossing(self.equations, mesh.edges, mesh.scri_edges, *parts, neglect, self.direct(n))

    def with_radiation(self, psi: Real, rhat: Real, r: Real, side: int = -1) -> Real:
        """(..., quantities, pieces, n): the components on past or future scri, and then their radiation."""
        factors = self.equations.factors(self.equations.radiation, rhat, r).swapaxes(0, 1)
        return np.concatenate([psi, psi[:, ::-side][:, : len(factors)] * factors], axis=1)

    def _quantities(self, p: Real) -> Real:
        return self.with_radiation(self.data(p), p.astype(float), (self.settings.extent - p).astype(float))

    @cached_property
    def breaks(self) -> Real:
        """The p at which the data are not smooth, and both ends."""
        extent, places = self.settings.extent, [x for signal in self.block.signals for x in signal.breaks]
        p = self.block.domain.rhat_at(np.array(places))
        p = joined(p[(p > 1e-14 * extent) & (p < extent * (1 - 1e-14))], np.array([0, extent]))
        return p[np.append(True, -np.diff(p) > 1e-14 * p[:-1])]

    def off_breaks(self, p: Real, margin: float) -> Real:
        """Which places are further than margin times L from every break."""
        index = meshes.containing(self.breaks, p)
        return np.minimum(self.breaks[index] - p, p - self.breaks[index + 1]) > margin * self.settings.extent

    @cached_property
    def survey(self) -> Survey:
        signals, size = self.block.signals, self.equations.size
        hints = [np.convolve(one.edges, [0.47, 0.53], "valid") for one in signals if one.edges[1:]]
        p = np.concatenate([survey_places(self.settings, signals), *map(self.block.domain.rhat_at, hints)])
        p = np.unique(p[self.off_breaks(p, STRIP)])
        values = self._quantities(p.astype(WIDE)[None])[:, :, 0]
        # The imaginary part of a real mode's table is only noise, so a column counts by its mode's size.
        sources = (self.block.from_modes != 0).astype(int)
        sizes = (np.abs(values).max(axis=2) * (sources @ sources.T > 0)[..., None]).max(axis=1) + 1e-300
        largest = sizes[:, :size].max(axis=1, keepdims=True)
        sizes[:, size:] = np.where(sizes[:, :1] > _NO_WAVE * largest + 1e-300, sizes[:, size:], np.inf)
        sizes[:, :size] = largest
        return Survey(p, values / sizes[..., None], sizes)

    def _as_it_leaves(self, p: Real) -> Real:
        """What psi_0 at p would be as it leaves the inner end, over what it is."""
        r = self.settings.extent - p
        return (self.equations.factors([1], p, r) / self.equations.factors([1], r, p))[0]

    def _allowed(self, pieces: Pieces, sizes: Real, _: Real) -> Real:
        """The tail that each of the quantities, and the inflow, may have: (C, quantities + 1, pieces).

        Two things come out larger than they go in. One is psi_0 beside the cylinder. The other is a fast
        wave's error, in the potential: by aliasing it can exceed all of that, however faint the wave.
        But no detail is resolved that is below the data's noise, since a finer mesh would magnify it.
        """
        equations, survey, size = self.equations, self.survey, self.equations.size
        accuracy = np.array([signal.accuracy for signal in self.block.signals]) * (self.block.from_modes != 0)
        noise = np.maximum(accuracy.max(axis=1, keepdims=True) / 5, ROUNDING)
        share = self.settings.tolerance / (_FOCUSED if equations.has_origin else _OFF_WALL)
        allowed = np.full(sizes.shape, share)
        leaving = np.abs(survey.values[:, 0] * self._as_it_leaves(survey.places)).max(axis=1, initial=1)
        allowed[:, 0] *= np.minimum(leaving[:, None] / self._as_it_leaves(pieces.middles), 1)
        with np.errstate(all="ignore"):
            gain = (
                np.nan_to_num(survey.sizes[:, [size]] / survey.sizes[:, -1:], nan=0) * equations.coupling**2
            )
            aliased = np.sqrt(share * sizes[:, size] / (50 * gain * (pieces.ends - pieces.starts)))
        allowed[:, size] = np.fmin(share, np.maximum(aliased, 6 * noise))
        return np.maximum(allowed, noise[..., None])

    def _resolved(self, start: Mesh, n: int) -> Resolved:
        survey = self.survey

        def sample(p: Real) -> tuple[Real, float]:
            scaled = self._quantities(p) / survey.sizes[..., None, None]
            return np.concatenate([scaled, self.inflow(p)[:, None]], axis=1), 0.0

        return resolve(
            sample,
            start.edges[::-1],
            self._allowed,
            seen=(survey.places, np.concatenate([survey.values, np.nan * survey.values[:, :1]], axis=1)),
            limit=len(start) + MOST_INTERVALS[n],
            nodes=n,
            narrowest=start.narrowest,
            noisiest=_NOISIEST,
            where=lambda pieces: meshes.middles(pieces.ends, pieces.starts),
        )

    @cached_property
    def _data_mesh(self) -> tuple[Mesh, Real]:
        """The fewest nodes that resolve the data in few enough intervals; and where psi_0 jumps."""
        l, tolerance, breaks = self.equations.l, self.allowance.tolerances.min(), self.breaks
        start = Mesh(breaks, breaks, breaks, self.equations.has_origin, 0)
        start = start.with_edges(breaks, breaks, breaks[0] / max(8, min(2 * l, 16), l / 2))
        for n in list(MOST_INTERVALS)[bool(tolerance < _FEW_DIGITS * (l / 2) ** 4) :]:
            if not len((found := self._resolved(start, n)).unresolved):
                break
        edges, limits = found.series.edges, found.series[:, [0, self.equations.size]].limits()
        jumps = np.abs(limits[..., 1:, 0] - limits[..., :-1, 1]).max(axis=(0, 1)) > tolerance
        mesh = replace(start, nodes=n).with_edges(edges[::-1], edges[::-1])
        return mesh.with_edges(mesh.edges, mesh.edges), np.intersect1d(edges[1:-1][jumps], breaks)

    @property
    def focused_jumps(self) -> Real:
        """Where a jump meets the origin the field is infinite, and the cells that touch that event are wrong.

        Their error stays in the strip of cells that leaves it, and so that strip is made very narrow.
        """
        return self._data_mesh[1] if self.equations.has_origin else np.zeros(0)

    def first_mesh(self) -> Mesh:
        """It resolves the data, and closes in on the rays where the field has no value."""
        mesh, extent, (at_scri, at_end) = self._data_mesh[0], self.settings.extent, self.divergence.growth
        phase = np.interp(np.log10(self.allowance.tolerances.min()), [-8, -4], [4, 7])
        edges = meshes.with_layers(mesh.edges, self.equations.l, phase)
        singular = np.append(self.focused_jumps, [0.0] * bool(at_scri.any() or at_end.any()))
        scri_edges = closing_in(mesh.scri_edges, np.zeros(int(at_end.any())), 2 * SCRI_END * extent)
        return mesh.with_edges(closing_in(edges, singular, STRIP * extent / 2), scri_edges)
