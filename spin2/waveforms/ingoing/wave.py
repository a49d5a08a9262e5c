"""An ingoing wave in the user's advanced time v."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.waveforms.ingoing.series import NEWS, STRAIN, WEYL, History

QUANTITIES = {"weyl": WEYL, "news": NEWS, "strain": STRAIN}  # each key of a mode, and its row of a `History`


@dataclass(frozen=True, eq=False)
class IngoingWave:
    """One mode on past scri, with weyl = -d(news)/dv and news = d(strain)/dv, as in `spin2.waveform`.

    All three are zero before `edges[0]`. After `edges[-1]` the strain rests at `memory`.
    """

    history: History = field(repr=False)
    edges: Real = field(repr=False)  # ascending; between two, 32 nodes resolve the wave to its `accuracy`
    breaks: tuple[float, ...] = ()  # the few v at which it may not be smooth
    span: tuple[float, float] = (-1.0, 1.0)  # outside, news and Weyl scalar are below 1e-3 of their peaks
    errors: tuple[float, float, float] = (0.0, 0.0, 0.0)  # of weyl, news and strain, relative to their peaks
    error: float = 0.0  # of the one that was given
    accuracy: float = 0.0  # relative: finer detail of the Weyl scalar is noise
    smoothness: float = np.inf  # the Weyl scalar has at least so many continuous derivatives; -1 if it jumps
    falloffs: tuple[float, float] = (np.inf, np.inf)  # the strain settles as |v|^-these, before and after
    source: tuple[str, ...] = ()  # how what was given was taken: a run says this too, not only the report
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    l: int = 2
    m: int = 0

    @property
    def memory(self) -> complex:
        return complex(self.history.final[STRAIN] + 0)

    def strain(self, v: ArrayLike) -> Complex:
        return self.history(v)[STRAIN]

    def news(self, v: ArrayLike) -> Complex:
        return self.history(v)[NEWS]

    def weyl(self, v: ArrayLike) -> Complex:
        return -self.history(v)[WEYL]


def no_wave(warnings: tuple[str, ...] = ()) -> IngoingWave:
    """A wave that is zero at all times."""
    return IngoingWave(History((), -1.0, 1.0), np.array([-1.0, 1.0]), warnings=warnings)
