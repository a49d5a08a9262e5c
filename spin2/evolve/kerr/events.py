"""The physical components at any events outside a spinning hole, from the wave that came in alone.

The last is a multiple of the field that a run evolves, and the first a sum over the chain of its Hertz
potential: see derive/system/hertz.py. Both are solved anew as far as the events.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.build import KERR_EMITTER
from spin2.codegen.modules import load_module
from spin2.evolve.kerr.posing import Problem, pose
from spin2.evolve.kerr.sweep import Level, T, X, Y, sweep
from spin2.evolve.settings import Settings, read_values
from spin2.kerr import physical
from spin2.records import Result
from spin2.signals import Signal

_FARTHEST = 1e10  # beyond this the first component of an outgoing wave has no correct digit
_WITH_MEMORY = 1e3  # and beyond this, behind a strain that keeps a memory, it has fewer than three
_MORE = 2  # degrees than the run kept: near the hole the field is spread over more l than on scri
_TOLERANCE = 1e-9  # at most: the chain differentiates the solution, and loses some digits
_BEYOND = 1e4  # scri over the square of the farthest event, up to where r^5 Psi_0 is lost to rounding


def _sampled(problem: Problem, u: Real, v: Real) -> Complex:
    """(C, L, fields, events), at times of the mesh. Before it starts they are zero."""
    mesh, spin, n = problem.mesh, problem.settings.field.spin, problem.nodes + 4
    chain = {2 * k: 2 ** (k - 1) * problem.columns(n, k - spin) for k in range(2, 2 * spin + 1)}
    coarse = Level(problem, {X: problem.columns(n - 4, 1 - spin)}, {}, "")
    finest = Level(problem, {X: problem.columns(n, 1 - spin), **chain}, {}, "")
    rows, along_u = mesh.rows.locate(np.minimum(u, v + mesh.depth))
    rows, v = np.where(v > 0, rows, -1), v.clip(max=mesh.v[-1])
    found = np.zeros((len(finest.planes), len(u), finest.planes.shape[-1]))
    planes = finest.planes[:, :-1].reshape(len(found), n + 1, n + 1, -1)[:, 1:, 1:]  # a view of the last cell
    for row, cell in sweep(problem, [coarse, finest], (rows, v)):
        own = (rows == row) & (cell.starts < v) & (v <= cell.ends)
        weights = finest.basis.at(along_u[own]), finest.basis.at(cell.along(0, v[own]))
        found[:, own] = np.einsum("ei,ej,fijw->few", *weights, planes, optimize=True)
    return finest.modes(found)


def _outermost(problem: Problem, u: Real, v: Real, x: Real) -> Complex:
    """The first and the last component (M, 2, events), in units of the mass."""
    field, equation, waves = problem.settings.field, problem.equation, len(problem.block)
    found = _sampled(problem, u, v)
    own, hertz = problem.block.as_modes(found[:waves]), problem.block.as_modes(found[-waves:])
    first, last = physical(field, problem.mesh.spin, problem.m, problem.degrees, x)
    chain = hertz[:, :, [Y, X, *range(4, 4 * field.spin + 1, 2)][: len(first)]]
    first = np.einsum("l,ke,slke->sle", equation.reflection, first, chain)
    last = np.einsum("ekl,sle->ske", last, own[:, :, Y] + equation.mirror * hertz[::-1, :, T])
    return problem.as_modes(np.stack([first, last], axis=2))


def components(result: Result, time: Real, radius: Real) -> Complex:
    """(M, size, events). Teukolsky's equation gives those of the spin weights +-s, and the rest are NaN."""
    settings = Settings(result.gauge, **read_values(result.attributes["settings"]))
    field, mass, kernel = settings.field, settings.mass, load_module(*KERR_EMITTER)
    x = radius / mass - 1 - np.sqrt(1 - settings.spin**2)
    psi = np.full((len(result.modes), field.size, len(x)), complex(np.nan, np.nan))
    inside = (x > 0) & (x <= _FARTHEST) & np.isfinite(time)
    height = np.array([kernel.tabulate(0, settings.spin, 0, each)[0] for each in x[inside]])
    ends, tolerance = field.last // 2 + np.array([-1, 1]) * field.spin, min(settings.tolerance, _TOLERANCE)
    for ingoing in result.radiation["ingoing"].values() if inside.any() else ():
        waves, edges, noise = ingoing.series, tuple(ingoing.edges[1:-1]), np.max(ingoing.data_error)
        signal = partial(Signal, edges=edges, accuracy=noise)
        signals = [signal(m, waves[row], l=l) for row, (l, m) in enumerate(ingoing.modes)]
        until = (time[inside] - mass * abs(height)).max() + mass
        top, far = max(ingoing.modes)[0] + _MORE, _BEYOND * abs(height).max() ** 2
        problem = pose(replace(settings, until=until, tolerance=tolerance), signals, top, far)
        own = ((time[inside] - problem.origin) / mass).astype(float)
        rows = [result.modes.tolist().index(list(mode)) for mode in ingoing.modes]
        found = _outermost(problem, own - height, own + height, x[inside])
        if field.spin > 1 and ingoing.values[:, -1, -1].any():
            found[:, 0, (x[inside] > _WITH_MEMORY) & (own + height > problem.data.edges[-2])] = np.nan
        psi[np.ix_(rows, ends, inside)] = found[: len(rows)]
    return psi / mass**field.spin
