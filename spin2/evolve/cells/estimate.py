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
    ROUNDING,
    STRIP,
    Mesh,
    nodes_between,
    refined,
    tails,
)
from spin2.evolve.cells.posing import Problem
from spin2.evolve.cells.sweep import Runner
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import applied

BESIDE = 1e-4  # of L: the neighbourhood of a break
_EVENTS_A_CELL = 200  # so many cost about as much to sample as one more crossing does
_MARGIN = 1.5  # the estimate over the difference, which understates errors that fall slowly with the nodes
_FLOOR = 2.5e-14  # the data's own rounding is alike in both crossings, so their difference cannot show it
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
    psi: Complex  # (M, size, places) on future scri, in the run's gauge, and weighted where it diverges
    outgoing: Real  # the `tails` on future scri, as multiples of the error allowed
    arriving: Real  # likewise of S phi_0, where it reaches the origin or the wall
    sampled: Real | None  # the finer crossing's fields and constraints, if they were taken along

    @property
    def tail(self) -> float:
        return float(max(self.outgoing[0].max(), self.arriving[0].max()))


@dataclass(frozen=True)
class Cells:
    """The engine. The events `wanted`, as t and rhat, are sampled on the way unless that is dear."""

    problem: Problem
    probes: Probes
    run: Runner
    wanted: Real | None = None

    def first(self) -> Mesh:
        return self.problem.first_mesh()

    def finer(self, tried: Attempt) -> Mesh | None:
        """Halve where the tails are high, and take more nodes if they do not explain the error."""
        allowance, most_nodes = self.problem.allowance, max(MOST_INTERVALS)
        mesh = refined(tried.mesh, tried.outgoing, tried.arriving, ROUNDING / allowance.tolerances.min())
        if mesh.counts == tried.mesh.counts or tried.misses.max() > _HIDDEN * tried.tail:
            mesh = replace(mesh, nodes=min(mesh.nodes + FEWER, most_nodes))
        return (
            None if mesh.counts == tried.mesh.counts or len(mesh) > 2 * MOST_INTERVALS[most_nodes] else mesh
        )

    def attempt(self, mesh: Mesh, earlier: Attempt | None = None) -> Attempt:
        """Compare on all of future scri, at the nodes and edges of its intervals, and at the probes."""
        problem, (t, rhat, factor), wanted = self.problem, self._regular_probes(), self.wanted
        block, allowance, extent, n = problem.block, problem.allowance, problem.settings.extent, mesh.nodes
        size, tolerance = problem.equations.size, float(allowance.tolerances.min())
        coarse = problem.crossing(mesh.less_graded(), n - FEWER, tolerance / 50).cross(t, rhat, run=self.run)
        crossing = problem.crossing(mesh, n, tolerance / 400)
        if wanted is None or wanted.shape[1] > min(_EVENTS_A_CELL * len(mesh) ** 2, crossing.batch // 2):
            fine, sampled = crossing.cross(t, rhat, run=self.run), None
        else:
            fine = crossing.cross(np.append(t, wanted[0]), np.append(rhat, wanted[1]), True, self.run)
            fine, sampled = replace(fine, fields=fine.fields[:, :size, : len(t)]), fine.fields[..., len(t) :]
        factor = factor * ~problem.divergence.undefined(t, rhat)
        inside, inside_gaps = (
            np.abs(block.as_modes(fields) * factor).max(axis=2, initial=0)
            for fields in (fine.fields, fine.fields - coarse.fields)
        )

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

        outgoing = on_scri(fine)
        psi = outgoing[:, :size].reshape(len(outgoing), size, -1)
        sizes = self._sizes(crossing, psi, outgoing)
        gaps = np.maximum(_MARGIN * np.abs(outgoing - on_scri(coarse)) / sizes[..., None, None], _FLOOR)
        errors = Errors(
            gaps.max(axis=(2, 3)),
            (gaps * problem.off_breaks(r, BESIDE)).max(axis=(2, 3)),
            _MARGIN * inside_gaps / np.maximum(sizes[:, 0], block.shared(inside.max(axis=1)))[:, None],
            float(r.flat[gaps.max(axis=(0, 1)).argmax()]),
        )
        misses = errors.over(allowance.sought, allowance.focused)
        allowed = np.maximum(sizes * allowance.sought, 1e-305)[..., None, None]
        leaving, arriving = tails(outgoing[..., :n] / allowed), self._arriving(mesh, fine, gauge, allowed)
        return Attempt(mesh, crossing, fine, coarse, errors, misses, psi, leaving, arriving, sampled)

    def _regular_probes(self) -> Probes:
        """The field has no value where the origin focuses a kink, nor on the ray on which a jump leaves."""
        problem, (t, rhat, _), extent = self.problem, self.probes, self.problem.settings.extent
        regular = (rhat < extent) | problem.off_breaks(rhat * (1 - t) / 2, STRIP)
        for jump in problem.focused_jumps:
            regular &= np.abs(extent - rhat * (1 + t) / 2 - jump) > 4 * STRIP * extent
        return Probes(*(part[regular] for part in self.probes))

    def _sizes(self, crossing: Crossing, psi: Complex, outgoing: Complex) -> Real:
        """(M, quantities). Radiation is measured by what comes in or goes out, if any comes in."""
        problem, block, size = self.problem, self.problem.block, psi.shape[1]
        p = nodes_between(crossing.edges, crossing.nodes)
        ingoing = problem.with_radiation(crossing.data.transpose(1, 2, 0, 3), p, crossing.extent - p)[
            :, size:
        ]
        peaks = [np.abs(wave).max(axis=(2, 3)) for wave in (block.as_modes(ingoing), outgoing[:, size:])]
        counts = np.abs(block.to_modes) @ np.isfinite(problem.survey.sizes[:, size:]) > 0
        radiation = np.where(counts, block.shared(np.maximum(*peaks)) + 1e-300, np.inf)
        return np.hstack([np.repeat(block.scale(psi)[:, None], size, axis=1), radiation])

    def _arriving(self, mesh: Mesh, crossed: Crossed, gauge: Real, allowed: Real) -> Real:
        """What arrives goes out as the last component, and counts as it would at the nearest node of scri."""
        equations, own = self.problem.equations, np.searchsorted(-mesh.scri_edges[1:-1], -mesh.edges[1:])
        nearest = nodes_between(mesh.scri_edges, mesh.nodes)[own, -1]
        r = np.maximum((mesh.edges[:-1] + mesh.edges[1:]) / 2, nearest)
        to_lead, to_radiation = equations.factors([1, equations.radiation[0]], mesh.edges[0] - r, r)[
            ..., None
        ]
        field, radiation = allowed[:, equations.size - 1], allowed[:, equations.size]
        weight = np.maximum(gauge[own].max(axis=1, keepdims=True) / field, to_radiation / radiation) / to_lead
        sizes = tails(self.problem.block.as_modes(crossed.arrival.swapaxes(0, 1)) * weight)
        return sizes * mesh.divisible(mesh.edges[:-1], mesh.edges[1:])
