"""When finite differences step a substitute in place of the run's gauge, why, and how a result says so."""

from dataclasses import replace

import numpy as np

from spin2.codegen.kernel import load_kernel
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.evolve.fd.segments import LEAST_KEPT, GaugeGrid
from spin2.evolve.settings import Settings
from spin2.records import SUBSTITUTED

_SLOPES = (0.5, 30)  # of future scri, in times of I^+ over the grid's length; a gentler one spoils psi_0
_UNEVEN = 20  # the steepest slope over the gentlest
_LONGEST_CELL = 0.1  # the time in which scri crosses the last cell, over that of I^+


def obstacle(grid: GaugeGrid) -> str:
    """What keeps the grid from ending between future scri and the degeneracy behind it, if anything.

    No test here depends on the scale of kappa, or on that of rhat.
    """
    scri, degenerate = grid.geometry.scri, np.abs(grid.geometry.degeneracy_time)
    slopes = -np.diff(scri) / grid.top * (len(scri) - 1)
    low, high = slopes.min(), slopes.max()
    spaced = (degenerate - scri >= 0.5 * (scri - grid.top))[:-1].all()
    coarse = grid.cell_time > _LONGEST_CELL * grid.top
    late = degenerate[:LEAST_KEPT].min() >= scri[0] + grid.cell_time
    obstacles = {
        "is a slice of constant t, where psi_0's equation degenerates": np.allclose(slopes, 0),
        "does not rise all the way from the cylinder to the wall": not low > 0,
        f"rises too slowly: its slope falls to {low:.2g}, and must exceed {_SLOPES[0]}": low <= _SLOPES[0],
        f"rises too steeply: its slope reaches {high:.3g}, the limit being {_SLOPES[1]}": high >= _SLOPES[1],
        f"rises too unevenly: its slopes differ by a factor above {_UNEVEN}": high >= _UNEVEN * low,
        "lies too close to where psi_0's equation degenerates": not spaced,
        f"cannot be followed: {len(scri):,} points are too few": coarse or not late,
    }
    return next((f"future scri {reason}" for reason, holds in obstacles.items() if holds), "")


def rising_grid(settings: Settings, level: GaugeGrid, asked: GaugeGrid) -> tuple[GaugeGrid, list[str]]:
    """The grid that is stepped after t = 0, and a note if it is not the one asked for.

    The substitute is the level gauge with its kappa divided by 1 + rhat, so that future scri is the line
    t = 1 + rhat. rhat is scaled to put the wall at 3, where any grid can follow that line. The level gauge's
    equations, and so its fields, do not change with the scale of rhat: the implicit start asserts that.
    """
    in_time = settings.domain.has_f or asked.kernel.module.rescales_in_time
    reason = "its family has an f(t), or rescales the fields in time" if in_time else obstacle(asked)
    if not reason:
        return asked, []
    if not settings.substitute:
        raise InputError(f"fd cannot step this gauge, and substitute = false forbids another: {reason}")
    rhat, gauge = 1 - level.r, settings.domain.level
    diagonal = load_kernel(Gauge(gauge.family, f"({gauge.kappa})/(2-r)"))
    note = f"{SUBSTITUTED} as a substitute, and transformed back: {reason}"
    return replace(level, kernel=diagonal, r=1 - 3 * rhat / rhat[0]), [note]
