"""The cells as an engine for `refine`: cross twice on one mesh, with n nodes and with fewer, and compare.

The fields count relative to their largest value. That alone would overlook a pulse whose psi is small only
because of where on scri it lies. So the radiation's quantities count too, each against its own.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.cells.crossing import Crossed, Crossing
from spin2.evolve.cells.mesh import (
    FEWER,
    MOST_INTERVALS,
    SCRI_END,
    STRIP,
    Mesh,
    nodes_between,
    refined,
    tails,
)
from spin2.evolve.cells.posing import Problem
from spin2.evolve.cells.survey import Survey
from spin2.evolve.cells.sweep import Runner
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import applied

BESIDE = 1e-4  # of L: the neighbourhood of a break
_MARGIN = 1.5  # the estimate over the difference, which understates errors that fall slowly with the nodes
_FLOOR = 2.5e-14  # the data's own rounding is alike in both crossings, so their difference cannot show it
_MOST_CELLS = 6000  # a side
_HIDDEN = 100  # an error so far above all tails arises inside the cells, where more nodes gain most


class Probes(NamedTuple):
    """Events inside the spacetime at which crossings are compared."""

    t: Real  # of the level gauge
    rhat: Real
    factor: Real  # psi of the run's gauge over that of the level gauge


@dataclass(frozen=True)
class Errors:
    """Relative to each mode's largest value on future scri, or its partner's at a wall if that is larger."""

    on_scri: Real  # (M, quantities)
    off_breaks: Real  # the same, except beside the rays from the data's breaks and ends
    inside: Real  # (M, size): at the probes, relative to the largest value there if that is larger still
    worst: float  # the L - rhat on future scri with the largest error
    scale: Real  # (M): what the components' errors are relative to

    def over(self, allowed: Real, focused: float) -> Real:
        """The worst mode's errors over what each may be: on future scri, off its breaks, and inside."""
        inside = self.inside / np.maximum(allowed[:, : self.inside.shape[1]], focused)
        return np.hstack([self.on_scri / allowed, self.off_breaks / allowed, inside]).max(axis=0)


@dataclass(frozen=True)
class Attempt:
    """Two crossings on one mesh."""

    mesh: Mesh
    crossing: Crossing  # the finer
    fine: Crossed
    coarse: Crossed
    errors: Errors
    misses: Real
    psi: Real  # (M, size, intervals): its peaks on future scri in the run's gauge, weighted if it diverges
    outgoing: Real  # the `tails` on future scri, as multiples of the error allowed
    arriving: Real  # likewise of S phi_0, where it reaches the origin or the wall
    stalled: bool  # whether something that it misses off the breaks is hardly better than the attempt before

    @property
    def tail(self) -> float:
        return float(max(self.outgoing[0].max(), self.arriving[0].max()))


class Cells:
    """The engine. The field has no value where the origin focuses a kink, nor on the ray on which a jump
    leaves it, so such probes are left out."""

    def __init__(self, problem: Problem, probes: Probes, run: Runner) -> None:
        self.problem, self.run, self.survey = problem, run, Survey(problem)
        (self.start, jumps), (t, rhat, _) = self.survey.first_mesh(), probes
        regular = (rhat < problem.extent) | problem.off_breaks(rhat * (1 - t) / 2, STRIP)
        regular &= (np.abs(problem.extent - rhat * (1 + t) / 2 - jumps[:, None]) > 4 * STRIP).all(axis=0)
        self.probes = Probes(*(part[regular] for part in probes))

    def first(self) -> Mesh:
        return self.start

    def finer(self, tried: Attempt) -> Mesh | None:
        """Halve where the tails are high. Take more nodes too if they do not explain the error.

        But not for a singular point on which the mesh has closed in: there they would only hide the error.
        A smooth wave that misses by little takes more nodes alone, since this crossing is then the coarser.
        """
        mesh = refined(old := tried.mesh, tried.outgoing, tried.arriving, self.problem.allowance.rounding)
        split = len(mesh) + len(mesh.scri_edges) > len(old) + len(old.scri_edges)
        singular = np.sort(np.abs(old.edges - tried.errors.worst))[1] < SCRI_END * old.edges[0]
        if tried.stalled or (not singular and (not split or tried.misses.max() > _HIDDEN * tried.tail)):
            mesh = replace(mesh, nodes=min(mesh.nodes + FEWER, max(MOST_INTERVALS)))
        if mesh.nodes > old.nodes and tried.misses.max() < _HIDDEN and len(old.less_graded()) == len(old):
            mesh = mesh if tried.stalled else replace(old, nodes=mesh.nodes)
        return mesh if (split or mesh.nodes > old.nodes) and len(mesh) <= _MOST_CELLS else None

    def attempt(self, mesh: Mesh, earlier: Attempt | None) -> Attempt:
        """Compare on all of future scri, at the nodes and edges of its intervals, and at the probes."""
        problem, (t, rhat, factor), n = self.problem, self.probes, mesh.nodes
        block, allowance, extent = problem.block, problem.allowance, problem.extent
        size, tolerance = problem.equations.size, float(allowance.tolerances.min())
        if earlier and earlier.mesh.edges is mesh.edges:
            coarse, neglect = earlier.fine, earlier.crossing.neglect
        else:
            neglect = tolerance / 50
            coarse = problem.crossing(mesh.less_graded(), n - FEWER, neglect).cross(t, rhat, run=self.run)
        fine = (crossing := problem.crossing(mesh, n, neglect / 8)).cross(t, rhat, run=self.run)
        pair = (problem.as_modes(psi * factor, t, rhat) for psi in (fine.fields, fine.fields - coarse.fields))
        inside, inside_gaps = (np.fmax.reduce(np.abs(psi), axis=2, initial=0) for psi in pair)

        along, widths = np.append(gauss_basis(n).nodes, [0, 1]), -np.diff(mesh.scri_edges)[:, None]
        r = np.maximum(mesh.scri_edges[1:, None] + widths * (1 - along), 1e-30)
        rhat = np.maximum((extent - mesh.scri_edges[:-1, None]) + widths * along, 1e-30)
        kernel = load_kernel(problem.settings.gauge, block.domain.field)
        gauge = np.nan_to_num(kernel.geometry(1 - rhat.ravel()).from_level).reshape(r.shape)

        def on_scri(crossed: Crossed) -> Complex:
            psi = block.as_modes(applied(crossed.trace.basis.at(along), crossed.trace.values))
            quantities = problem.with_radiation(psi * problem.divergence.weights(r), rhat, r, 1)
            quantities[:, :size] *= gauge
            return quantities

        gaps = _MARGIN * np.abs((outgoing := on_scri(fine)) - on_scri(coarse))
        sizes = self._sizes(np.maximum(np.abs(outgoing) - gaps, 0).max(axis=(2, 3)))
        gaps = np.maximum(gaps / sizes[..., None, None], _FLOOR)
        inside_gaps *= _MARGIN / np.maximum(sizes[:, 0], block.shared(inside.max(axis=1)))[:, None]
        on_all, off_breaks = (part.max(axis=(2, 3)) for part in (gaps, gaps * problem.off_breaks(r, BESIDE)))
        errors = Errors(on_all, off_breaks, inside_gaps, r.flat[gaps.max(axis=(0, 1)).argmax()], sizes[:, 0])

        misses, psi = errors.over(allowance.sought, allowance.focused), np.abs(outgoing[:, :size]).max(axis=3)
        stalled = earlier is not None and any((misses > np.maximum(earlier.misses / 2, 1))[sizes.shape[1] :])
        allowed = np.maximum(sizes * allowance.sought, 1e-305)[..., None, None]
        leaving, arriving = tails(outgoing[..., :n] / allowed), self._arriving(mesh, fine, gauge, allowed)
        return Attempt(mesh, crossing, fine, coarse, errors, misses, psi, leaving, arriving, stalled)

    def _sizes(self, peaks: Real) -> Real:
        """(M, quantities), from the peaks on which both crossings agree: an error is not its own measure.

        Radiation is measured by what comes in or goes out, and not at all if none comes in.
        """
        block, size = self.problem.block, self.problem.equations.size
        radiation = block.shared(np.maximum(self.survey.sizes[:, :-2], peaks)[:, size:])
        return np.hstack([np.repeat(block.scale(peaks[:, :size, None])[:, None], size, axis=1), radiation])

    def _arriving(self, mesh: Mesh, crossed: Crossed, gauge: Real, allowed: Real) -> Real:
        """What arrives goes out as the last component, and counts as it would at the nearest node of scri."""
        equations, own = self.problem.equations, np.searchsorted(-mesh.scri_edges[1:-1], -mesh.edges[1:])
        nearest = nodes_between(mesh.scri_edges, mesh.nodes)[own, -1]
        r = np.maximum((mesh.edges[:-1] + mesh.edges[1:]) / 2, nearest)
        powers = [equations.lead, equations.radiation[0]]
        lead, radiated = equations.factors(powers, mesh.edges[0] - r, r)[..., None]
        field, radiation = allowed[:, equations.size - 1], allowed[:, equations.size]
        weight = np.maximum(gauge[own].max(axis=1, keepdims=True) / field, radiated / radiation) / lead
        sizes = tails(self.problem.block.as_modes(crossed.arrival.swapaxes(0, 1)) * weight)
        sizes *= (r / mesh.edges[0]) ** -self.problem.divergence.orders[:2].min(initial=0)
        sizes[:, -1] *= not self.problem.rough  # else the last cell is never resolved, nor need be
        return sizes * mesh.divisible(mesh.edges[:-1], mesh.edges[1:])
