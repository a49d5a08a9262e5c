"""The errors that a run may have: its tolerance, and more only where no mesh could do better.

Each is relative to its own quantity's size. The quantities are the components, and then the radiation.
"""

from dataclasses import dataclass

import numpy as np

from spin2.arrays import Real
from spin2.evolve.block import Block
from spin2.evolve.cells.equations import Equations
from spin2.evolve.cells.mesh import ROUNDING

_NOISE_GAIN = 100  # the error that a table's noise leaves in the solution, over that noise
WIGGLE_GAIN = 1000  # the same for the wiggles of its spline, which no mesh resolves
_MOST_WIGGLES = 1e-6
_RADIATION_STALLS = 1e-9  # the waveforms carry estimates of their own


@dataclass(frozen=True)
class Allowance:
    """For the modes of a block."""

    tolerances: Real  # (M): the run's own, or more for data that have fewer digits
    sought: Real  # (M, quantities), on future scri
    excused: Real  # (M, quantities): a run that stalls below these has converged, with a note
    rounding: float  # of a polynomial's last terms on future scri, over the least tolerance
    focused: float  # inside the spacetime: an origin focuses all errors
    cause: str  # of that


def allowance_of(tolerance: float, equations: Equations, block: Block) -> Allowance:
    """An origin magnifies rounding as l^3, and as l^6 beside i^+, which integrates what it has focused. The
    radiation passes from psi_0 to the last component and back on its way through, which makes that l^8."""
    noise, error = np.array([(signal.accuracy, signal.error[0]) for signal in block.signals]).T
    tolerances = np.maximum(tolerance, np.minimum(_NOISE_GAIN * noise, 0.1))
    radiation = np.repeat([0, 1], [equations.size, len(equations.radiation)])
    l, focuses = equations.l, block.domain.has_origin
    rounding = min(3e-20 * l**8, 1e-4) * focuses
    sought = np.maximum(tolerances[:, None], rounding * radiation)
    most = np.maximum(_MOST_WIGGLES, 3 * error[:, None] * radiation)  # a waveform's error includes the data's
    wiggles = np.minimum(WIGGLE_GAIN * error[:, None], most)
    excused = np.maximum(np.maximum(sought, wiggles), max(_RADIATION_STALLS, 30 * rounding) * radiation)
    inside = (2e-12 * l**3, "rounding errors"), (min(_NOISE_GAIN * error.max(), 0.1), "the data's own errors")
    tails = max(ROUNDING, 2e-18 * l**6 * focuses) / tolerances.min()
    return Allowance(tolerances, sought, excused, tails, max(inside)[0] * focuses, max(inside)[1])
