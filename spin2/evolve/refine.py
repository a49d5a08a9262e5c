"""The one loop that refines a mesh until a run meets its tolerance, and the one rule for giving up."""

from typing import Protocol, TypeVar

import numpy as np

from spin2.arrays import Real

_PATIENCE = 2  # attempts in a row: one may only bring out a feature, which the next resolves
_GAIN = 2  # if together they gain less, rounding, noise or a singularity has taken over


class Attempt(Protocol):
    """A solution on one mesh."""

    @property
    def misses(self) -> Real:
        """Its estimated errors over what they may be, in any shape. Infinite while there is no estimate."""


Mesh = TypeVar("Mesh")
Tried = TypeVar("Tried", bound=Attempt)


class Engine(Protocol[Mesh, Tried]):
    """A method, with the block that it is to evolve and its tolerance."""

    def first(self) -> Mesh:
        """The mesh that the data ask for."""

    def attempt(self, mesh: Mesh, earlier: Tried | None) -> Tried:
        """Solve on it. The estimate may be a difference to the attempt before."""

    def finer(self, tried: Tried) -> Mesh | None:
        """The mesh to try next; None if there is none, or if it would be too much work."""


def converged(tried: Attempt) -> bool:
    return bool(np.all(tried.misses <= 1))


def _shortfall(tried: Attempt) -> float:
    """How far it is from converging. The worst miss counts as much as all of them together.

    So one quantity that is stuck does not hide what the others gain, nor is it given up for their sake.
    """
    logarithms = np.log(np.nan_to_num(np.maximum(tried.misses, 1), nan=np.inf, posinf=np.inf))
    return float(np.exp((logarithms.max() + logarithms.mean()) / 2))


def refine(engine: Engine[Mesh, Tried]) -> Tried:
    """The first attempt that converges, or else the best: a finer mesh never makes the answer worse."""
    best = latest = engine.attempt(engine.first(), None)
    record = [_shortfall(best)]
    while not converged(best) and (mesh := engine.finer(latest)) is not None:
        latest = engine.attempt(mesh, latest)
        best = min(latest, best, key=_shortfall)
        record.append(_shortfall(best))
        if len(record) > _PATIENCE and record[-1] >= record[-1 - _PATIENCE] / _GAIN:
            break
    return best
