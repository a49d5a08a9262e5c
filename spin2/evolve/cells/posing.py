"""The modes of one l as a problem for the cells: their data at the nodes, and a mesh that resolves them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.block import Block, survey_places
from spin2.evolve.cells.crossing import Crossing
from spin2.evolve.cells.direct import DirectCells
from spin2.evolve.cells.equations import Equations
from spin2.evolve.cells.intervals import joined, nodes_between
from spin2.evolve.cells.mesh import MOST_INTERVALS, ROUNDING, Mesh, first_mesh, resolved, tails, with_layers
from spin2.evolve.problem import Settings
from spin2.formula.arithmetic import WIDE
from spin2.numerics.basis import gauss_basis

_FEW_DIGITS = 1e-9  # below this tolerance, l = 2 needs more than the fewest nodes; errors grow as l^4
_NOISE_GAIN = 100  # the error that a table's noise leaves in the solution, over that noise
ERROR_GAIN = 1000  # the same for the wiggles of its spline, which no mesh resolves
_RADIATION_STALLS = 1e-9  # the waveforms carry estimates of their own
_FAST = 1e5  # the Weyl scalar over the strain, in a wave of some 700 cycles
_NO_WAVE = 1e-12  # a psi_0 that is below this share of the data is rounding


@dataclass(frozen=True)
class Survey:
    """The data at places that show all of them."""

    places: Real  # values of p, ascending
    values: Real  # (C * 9, places): the `Problem.quantities`, over their sizes
    sizes: Real  # (C, 9); infinite for those that do not count


@dataclass(frozen=True)
class Problem:
    """The modes of one l."""

    settings: Settings
    equations: Equations
    columns: Block

    @cached_property
    def tolerances(self) -> Real:
        """(M): the run's own, or more for data that have fewer digits."""
        noise = np.array([wave.accuracy for wave in self.columns.signals])
        return np.maximum(self.settings.tolerance, np.minimum(_NOISE_GAIN * noise, 0.1))

    @property
    def _rounding(self) -> float:
        """In the radiation: psi_0 is found from psi_4 in the block, and later psi_4 from psi_0."""
        return min(3e-20 * self.equations.l**8, 1e-4) * self.equations.has_origin

    @cached_property
    def sought(self) -> Real:
        """(M, 8): the errors to reach in psi_k and in the radiation, each of which has its own scale."""
        return np.maximum(self.tolerances[:, None], np.repeat([0, self._rounding], [5, 3]))

    @cached_property
    def excused(self) -> Real:
        """(M, 8): a run that stalls below these has converged, with a note."""
        of_data = np.minimum(ERROR_GAIN * np.array([[wave.error[0]] for wave in self.columns.signals]), 1e-6)
        radiated = max(_RADIATION_STALLS, 30 * self._rounding)
        return np.maximum(self.tolerances[:, None], np.maximum(of_data, np.repeat([0, radiated], [5, 3])))

    @cached_property
    def direct(self) -> Callable[[int], DirectCells]:
        return cache(partial(DirectCells, self.equations))

    def data(self, p: Real) -> Real:
        """psi of the level gauge on past scri, (intervals, C, 5, n), at p (intervals, n) in long doubles."""
        factor = load_kernel(self.settings.domain.level).geometry(1 - p.ravel()).from_data
        return (self.columns.scri(p.ravel()) * factor).reshape(-1, 5, *p.shape).transpose(2, 0, 1, 3)

    def inflow(self, p: Real) -> Real:
        """(intervals, C, n): what enters at the wall, where the rays p arrive."""
        times = (1 - 2 * p.ravel() / self.settings.extent).astype(float)
        return self.columns.inflow(times).reshape(-1, *p.shape).swapaxes(0, 1)

    def crossing(self, mesh: Mesh, n: int, neglect: float) -> Crossing:
        p = nodes_between(mesh.edges.astype(WIDE), n)
        parts = self.data(p), self.inflow(p), self.columns.reflection
        return Crossing(self.equations, mesh.edges, mesh.scri_edges, *parts, neglect, self.direct(n))

    def quantities(self, p: Real) -> Real:
        """(intervals, C, 9, n), for a mesh to resolve: psi, the radiation, and psi_0 as it would leave."""
        equations, psi = self.equations, self.data(p)
        rhat, r = p.astype(float), (self.settings.extent - p).astype(float)
        there, back = (equations.factors(equations.from_origin, *pair) for pair in ((rhat, r), (r, rhat)))
        radiation = psi[:, :, :3] * equations.radiation_factors(rhat, r)[:, None]
        return np.concatenate([psi, radiation, psi[:, :, :1] * (there / back)[:, None, :1]], axis=2)

    @cached_property
    def breaks(self) -> Real:
        """The p at which the data are not smooth, and both ends."""
        extent = self.settings.extent
        p = self.settings.domain.rhat_at(np.array([x for wave in self.columns.signals for x in wave.breaks]))
        p = joined(p[(p > 1e-14 * extent) & (p < extent * (1 - 1e-14))], np.array([0, extent]))
        return p[np.append(True, -np.diff(p) > 1e-14 * p[:-1])]

    def off_breaks(self, p: Real, margin: float) -> Real:
        """Which places are further than margin times L from every break."""
        breaks = self.breaks[::-1]
        index = np.searchsorted(breaks, p).clip(1, len(breaks) - 1)
        return np.minimum(p - breaks[index - 1], breaks[index] - p) > margin * self.settings.extent

    @cached_property
    def survey(self) -> Survey:
        settings, waves = self.settings, self.columns.signals
        hints = [np.convolve(wave.edges, [0.47, 0.53], "valid") for wave in waves if wave.edges[1:]]
        p = np.concatenate([survey_places(settings, waves), *map(settings.domain.rhat_at, hints)])
        p = np.unique(p[self.off_breaks(p, 1e-9)])
        values = self.quantities(p.astype(WIDE)[None])[0]
        # The imaginary part of a real mode's table is only noise, so a column counts by its mode's size.
        sources = (self.columns.from_modes != 0).astype(int)
        sizes = (np.abs(values).max(axis=2) * (sources @ sources.T > 0)[..., None]).max(axis=1)
        largest = np.maximum(sizes[:, :5].max(axis=1, keepdims=True), 1e-300)
        sizes[:, 5:8] = np.where(sizes[:, :1] > _NO_WAVE * largest, sizes[:, 5:8] + 1e-300, np.inf)
        sizes[:, :5], sizes[:, 8:] = largest, np.maximum(sizes[:, 8:], largest)
        return Survey(p, (values / sizes[..., None]).reshape(-1, len(p)), sizes)

    @cached_property
    def _thresholds(self) -> Real:
        """(C): how well each column's data are to be resolved. The origin focuses what is missed."""
        noise = np.array([wave.accuracy for wave in self.columns.signals]) * (self.columns.from_modes != 0)
        share = self.settings.tolerance / (64 if self.equations.has_origin else 8)
        return np.maximum(noise.max(axis=1), max(share, 4 * ROUNDING))

    def _aliased(self, weyl: Real) -> Real:
        """What an interval of unit width adds to the strain, by its error in the Weyl scalar's integral.

        Where a fast wave is too faint to be resolved for its own sake, that can exceed its whole strain.
        """
        sizes, noise = self.survey.sizes, max(ROUNDING, *(wave.accuracy for wave in self.columns.signals))
        gain = np.divide(sizes[:, 5], sizes[:, 7], out=np.zeros(len(sizes)), where=np.isfinite(sizes[:, 7]))
        if (most := self.equations.coupling**2 * gain.max()) < _FAST:
            return np.zeros(len(weyl))
        tail = tails(weyl[:, [gain.argmax()]])[0]
        return (
            10 * most * (tail > 30 * noise) * tail**2 / (np.abs(weyl[:, gain.argmax()]).max(axis=1) + 1e-300)
        )

    def _misfit(self, n: int, high: Real, low: Real) -> Real:
        """By how much fewer nodes miss the data in each interval, or n nodes miss a feature of them."""
        basis, survey = gauss_basis(n), self.survey
        p = low[:, None].astype(WIDE) + (high - low)[:, None].astype(WIDE) * basis.nodes
        values = (self.quantities(p) / survey.sizes[..., None]).reshape(len(p), -1, n)
        weights = np.repeat(self._thresholds.min() / self._thresholds, 9)[:, None]
        misses = np.maximum(tails(values * weights)[0], tails(self.inflow(p))[0])
        misses = np.maximum(misses, self._aliased(values[:, 5::9]) * (high - low))
        starts, stops = np.searchsorted(survey.places, [low, high])
        for i in np.flatnonzero((stops > starts) & (misses <= self._thresholds.min())):
            own = slice(starts[i], stops[i])
            fitted = values[i] @ basis.at((survey.places[own] - low[i]) / (high[i] - low[i])).T
            misses[i] = max(misses[i], np.abs((fitted - survey.values[:, own]) * weights).max() / 4)
        return misses

    def first_mesh(self) -> Mesh:
        """With edges at the data's breaks, and the fewest nodes that resolve them in few enough cells."""
        l, tolerance = self.equations.l, self.tolerances.min()
        start = first_mesh(self.breaks, l, self.equations.has_origin)
        for n in list(MOST_INTERVALS)[bool(tolerance < _FEW_DIGITS * (l / 2) ** 4) :]:
            mesh, whole = resolved(start, n, partial(self._misfit, n), float(self._thresholds.min()))
            if whole:
                break
        return with_layers(mesh, l, np.interp(np.log10(tolerance), [-8, -4], [4, 7]))
