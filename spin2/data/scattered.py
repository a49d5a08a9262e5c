"""The data of a run on a black hole: the ingoing wave itself, from which nothing need be computed."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet
from spin2.data.regularity.report import Regularity
from spin2.domain import Domain
from spin2.waveforms.ingoing.series import NEWS, STRAIN, WEYL
from spin2.waveforms.ingoing.wave import IngoingWave, no_wave


@dataclass(frozen=True)
class _Report(Regularity):
    def __str__(self) -> str:
        return "\n  ".join([*self.notes, *(f"warning: {warning}" for warning in self.warnings)])


@dataclass(frozen=True, eq=False, repr=False)
class _WaveData(DataSet):
    def __call__(self, x: ArrayLike) -> Complex:
        return self.fields(np.ravel(x)).reshape(-1, *np.shape(x))


def _radiation(wave: IngoingWave, v: Real) -> Complex:
    return (wave.history(v)[[WEYL, NEWS, STRAIN]] * [[-1], [1], [1]]).astype(complex)


def scattered_data(domain: Domain, wave: IngoingWave) -> DataSet:
    """Data whose coordinate is v, and whose fields are the Weyl scalar, the news and the strain."""
    notes = ("The wave comes in from v = {:.6g} to {:.6g}.".format(*wave.span), *wave.source, *wave.notes)
    return _WaveData(
        wave.m,
        partial(_radiation, wave),
        family=domain.name,
        l=wave.l,
        regularity=_Report(domain, "regular", (), (), None, np.inf, np.inf, notes, wave.warnings),
        breaks=wave.breaks,
        edges=tuple(wave.edges.astype(float).tolist()),
        accuracy=wave.accuracy,
        error=wave.errors,
        wave=wave,
    )


def no_scattered_data(domain: Domain, l: int, m: int) -> DataSet:
    """A mode in which nothing comes in. It has no edges, which would say where to look for it."""
    data = scattered_data(domain, replace(no_wave(), l=l, m=m))
    return replace(
        data, regularity=replace(data.regularity, notes=("Nothing comes in.",)), edges=(), wave=None
    )
