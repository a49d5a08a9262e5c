"""A wave's profile along scri: a weighted sum of pieces and of delta peaks."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.scri_coordinate import Scale, scri_end, to_x, to_y
from spin2.domain import Domain
from spin2.formula.arithmetic import WIDE

Function = Callable[[Real, Scale], Complex]  # from u (n) to (outputs, n)


@dataclass(frozen=True)
class Number:
    """A constant, with the text from which SymPy can have it exactly."""

    value: Any
    text: str


ONE = Number(WIDE(1), "1")  # the weight of a piece that was given none, which `design` may choose


@dataclass(frozen=True)
class Piece:
    """A function on start <= x < end. With no function it is a delta peak at start."""

    function: Function | None
    start: Number
    end: Number
    weight: Number = ONE
    text: str | None = None  # its formula, if it has one
    breaks: tuple[Any, ...] = ()  # the places inside where it may not be smooth
    marks: Real = field(default_factory=lambda: np.zeros(0))  # other places where a cell should end
    sights: Real = field(default_factory=lambda: np.zeros(0))  # a function's: where a search saw it
    alive: tuple[Any, Any] = (0.0, np.inf)  # it is zero outside these values of y
    smoothness: float = np.inf  # away from its breaks
    noise: float | None = None  # its absolute error beyond rounding; None if it is known in any precision
    misfit: float | None = None  # a table's: the error of a spline through every other sample


@dataclass(frozen=True)
class Profile:
    """The sum of its parts, each times its weight, as a function of u."""

    domain: Domain
    parts: tuple[Piece, ...]
    outputs: int = 1  # psi_0 alone, or all five fields, or many modes

    @property
    def pieces(self) -> list[Piece]:
        return [part for part in self.parts if part.function is not None]

    @property
    def peaks(self) -> list[Piece]:
        return [part for part in self.parts if part.function is None]

    @property
    def support(self) -> tuple[Any, Any]:
        return min(p.start.value for p in self.parts), max(p.end.value for p in self.parts)

    @property
    def breaks(self) -> list[Any]:
        """In x, without the ends of scri."""
        places = {x for p in self.parts for x in (p.start.value, p.end.value, *p.breaks)}
        return sorted(x for x in places if 0 < x < scri_end(self.domain))

    @property
    def in_doubles(self) -> bool:
        return any(piece.noise is not None for piece in self.pieces)

    @property
    def sights(self) -> Real:
        return np.concatenate([piece.sights for piece in self.parts])

    @property
    def noise(self) -> float:
        return float(sum(abs(piece.weight.value) * (piece.noise or 0) for piece in self.pieces))

    def with_parts(self, *parts: Piece) -> "Profile":
        return replace(self, parts=parts)

    def __call__(self, u: Real, scale: Real | float = 0.0) -> Complex:
        return self.sample(u, scale)[0]

    @np.errstate(all="ignore")
    def sample(self, u: Real, scale: Scale) -> tuple[Complex, Real]:
        """The values (outputs, *u.shape), and the size of the terms that were added to make them.

        They are right to rounding of that size or of `scale`. With no scale they are a quick estimate.
        """
        flat = u.ravel()
        x = np.minimum(to_x(self.domain, flat).astype(WIDE), np.nextafter(scri_end(self.domain), 0))
        values, sizes = np.zeros((self.outputs, flat.size), WIDE), np.zeros(flat.size, WIDE)
        y, scales = to_y(self.domain, flat), np.broadcast_to(0 if scale is None else scale, u.shape).ravel()
        for piece in self.pieces:
            inside, weight = (piece.start.value <= x) & (x < piece.end.value), piece.weight.value
            inside &= (piece.alive[0] <= y) & (y <= piece.alive[1])
            if piece.function and weight and inside.any():
                own = None if scale is None else scales[inside] / abs(weight)
                term = weight * piece.function(flat[inside], own)
                values = values.astype(np.result_type(values, term), copy=False)
                values[:, inside] += term
                sizes[inside] += abs(term).max(axis=0)
        return values.reshape(self.outputs, *u.shape), sizes.reshape(u.shape)
