"""An exact solution's psi_4 at the wall, as a function of the horizontal gauge's t."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.solvers.chebyshev import Cells, Series, remainder
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.formula.tape import ExpressionTape

_SHIFT = 2  # a Series lives on positive places
_TOLERANCE = 4e-15  # above the tape's own
_NARROWEST = 2.0**-44
_MAX_CELLS = 2000


@dataclass(frozen=True)
class AtWall:
    """The formula cancels for high l, and a run asks for it at every step: so it is tabulated, once."""

    tape: ExpressionTape
    amplitude: complex
    scale: float

    def __call__(self, t: Real) -> Complex:
        times = np.asarray(t, WIDE).ravel()
        values = self._series(times + _SHIFT)[0].astype(complex)
        if (beyond := abs(times) > 1).any():
            values[beyond] = self._formula(times[beyond])
        return self.amplitude * values.reshape(np.shape(t))

    def _formula(self, t: Real) -> Complex:
        return self.tape(t, 1, self.scale)[0]

    @cached_property
    def _series(self) -> Series:
        cells = Cells(np.array([_SHIFT - 1], WIDE), np.array([_SHIFT + 1], WIDE))
        done: list[tuple[Real, Real, Complex]] = []
        while len(cells):
            values = np.array([self._formula(nodes - _SHIFT) for nodes in cells.nodes])
            allowed = _TOLERANCE * np.maximum(abs(values).max(axis=1), self.scale)
            kept = (remainder(values[None]) <= allowed) | (cells.half < _NARROWEST)
            done.append((cells.low[kept], cells.high[kept], values[kept]))
            cells = cells[~kept].halved()
            if not np.isfinite(values).all() or len(cells) > _MAX_CELLS:
                raise InputError("at the wall the exact solution is undefined, or varies too quickly")
        low, high, values = map(np.concatenate, zip(*done, strict=True))
        order = np.argsort(low)
        return Series.through(Cells(low, high)[order], values[None, order])
