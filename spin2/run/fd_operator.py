"""`spin2.fd_operator`: the matrix of the method of lines, for its spectrum or for another time stepper."""

import warnings

import numpy as np
from scipy import sparse

from spin2.errors import InputError
from spin2.evolve.fd.method import grids
from spin2.evolve.fd.operators import closures, derivative_matrix
from spin2.evolve.fd.schedule import plan_segments
from spin2.run.plan import plan_evolution
from spin2.run.reading import RunSource, read_run
from spin2.values import choice, number

_REFLECTIONS = {"even": -1, "odd": 1}


def fd_operator(run: RunSource, t: float, *, l: int | None = None, parity: str = "even") -> sparse.csr_matrix:
    """The sparse matrix A in d_t psi = A psi on the grid of an fd run, in its gauge, with the wall's penalty.

    psi is the array (5, points) flattened, with r ascending from the wall. What an exact wall sends in is not
    part of A. From I^+ on the grid ends short of future scri, as the run's does, and A is smaller.

    Args:
        run: as for `run_evolution`, with the method "fd".
        t: a time after that of I^-, and before that at which future scri meets the wall.
        l: the degree; by default that of the run's first mode.
        parity: at a reflecting wall the "even" part of a wave has psi_4 = -psi_0, and the "odd" part
            psi_4 = psi_0. For m = 0 these are the real and the imaginary part.
    """
    plan, t = plan_evolution(read_run(run)), number("t", t)
    if (settings := plan.settings).method != "fd":
        raise InputError(f'only the method "fd" has a matrix, and this run has {settings.method!r}')
    l = plan.data[0].l if l is None else settings.field.degree(l)
    level, grid, rising, notes = grids(settings, l)
    first, last = grid.kernel.time(np.array([-grid.top, grid.top if notes else grid.geometry.scri[0]]))
    if not first < t < last:
        raise InputError(f"t must lie between {first:.6g} and {last:.6g}, not {t:g}")
    if notes:
        warnings.warn(f"this is the matrix of the run's own gauge, but the run is {notes[0]}", stacklevel=2)
    n = settings.points
    if not notes and t >= grid.top:
        steps = next(one for one in plan_segments(settings, level, rising) if one.end >= t).steps
        n = int(steps.points[np.searchsorted(steps.times, t)])
    terms, ends = grid.kernel.coefficients(l, t, grid.r[:n]), closures()
    slopes = sparse.kron(sparse.eye(5), derivative_matrix(n, ends.wall, ends.cylinder), "lil")
    reflection = (settings.wall == "reflect") * _REFLECTIONS[choice(_REFLECTIONS, "parity", parity)]
    slopes[4 * n : 4 * n + 4, [0, 4 * n]] += np.outer(ends.lift, [-reflection, 1])
    couplings = sparse.bmat([[sparse.diags(entry) for entry in row] for row in terms.value])
    spatial = sparse.diags(terms.dr.ravel() / grid.spacing) @ slopes + couplings
    return sparse.csr_matrix(sparse.diags(-1 / terms.dt.ravel()) @ spatial)
