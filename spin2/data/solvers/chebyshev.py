"""Functions on scri as Chebyshev series, cell by cell."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from spin2.arrays import Complex, Real
from spin2.formula.arithmetic import WIDE, wide_constant

ORDER = 32  # resolves any power of u to rounding on a cell [u, 2u]
MANY = 2**17  # values, above which doubles take the place of long doubles, for speed
_CHUNK = 1024  # points that stay in the processor's cache

_ANGLES = wide_constant("pi") * (np.arange(ORDER, dtype=WIDE)[::-1] + 0.5) / ORDER
NODES = np.cos(_ANGLES)  # none lies on an edge, where a function may jump or be singular
_TO_COEFFICIENTS = np.cos(np.outer(_ANGLES, np.arange(ORDER))) * np.where(np.arange(ORDER), 2, 1) / ORDER
_PRIMITIVES = chebyshev.chebint(_TO_COEFFICIENTS.T, lbnd=-1)
_TO_NODES, _TO_END = chebyshev.chebval(NODES, _PRIMITIVES), _PRIMITIVES.sum(axis=0)


def _times(values: Complex, matrix: Real) -> Complex:
    if np.iscomplexobj(values):
        return _times(values.real, matrix) + 1j * _times(values.imag, matrix)
    kind = float if values.size > MANY else WIDE
    product = np.dot(values.reshape(-1, ORDER).astype(kind, copy=False), matrix.astype(kind, copy=False))
    return product.reshape(*values.shape[:-1], *matrix.shape[1:])


def coefficients(values: Complex) -> Complex:
    """Of the Chebyshev series through values (..., ORDER) at the NODES."""
    return _times(values, _TO_COEFFICIENTS)


def remainder(values: Complex) -> Real:
    """For values (outputs, cells, ORDER), the size of what each cell's series leave out."""
    return abs(_times(values, _TO_COEFFICIENTS[:, -4:])).max(axis=(0, 2))


@dataclass(frozen=True)
class Cells:
    """Intervals of u, in the order from the far past to the cylinder."""

    low: Real
    high: Real

    @property
    def half(self) -> Real:
        return (self.high - self.low) / 2

    @property
    def nodes(self) -> Real:
        return ((self.low + self.high) / 2)[:, None] + self.half[:, None] * NODES

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, chosen: Real | slice) -> "Cells":
        return Cells(self.low[chosen], self.high[chosen])

    def halved(self) -> "Cells":
        middle = (self.low + self.high) / 2
        return Cells(np.stack([self.low, middle], 1).ravel(), np.stack([middle, self.high], 1).ravel())

    def integrals(self, values: Complex) -> Complex:
        """Over each cell."""
        return _times(values, _TO_END) * self.half

    def primitives(self, values: Complex) -> Complex:
        """From the start of each cell to its nodes."""
        return _times(values, _TO_NODES) * self.half[:, None]


@dataclass(frozen=True)
class Series:
    """Functions of u that vanish before the first cell. From the last cell to an end they are constant."""

    cells: Cells  # sorted by u
    terms: Complex  # (cells, ORDER, outputs)
    first: Real  # the u at which they begin

    @classmethod
    def through(cls, cells: Cells, values: Complex) -> "Series":
        order = np.argsort(cells.low)
        terms = coefficients(values).transpose(1, 2, 0)[order]
        with np.errstate(under="ignore"):
            stored = np.ascontiguousarray(terms, complex if np.iscomplexobj(terms) else float)
        return cls(cells[order], stored, cells.low[0])

    def __call__(self, u: Real) -> Complex:
        parts = [self._sum(u[start : start + _CHUNK]) for start in range(0, max(u.size, 1), _CHUNK)]
        return np.concatenate(parts).T

    def _sum(self, u: Real) -> Complex:
        low, near = self.cells.low, np.count_nonzero(self.cells.low < 0)
        index = np.searchsorted(low, u, side="right") - 1
        index = np.where(np.signbit(u), index.clip(0, near - 1), index.clip(near, None)).clip(0, len(low) - 1)
        cells = self.cells[index]
        x = ((u - cells.low) / cells.half - 1).clip(-1, 1).astype(float)
        basis, terms = chebyshev.chebvander(x, ORDER - 1), self.terms.view(float)[index]
        values = (np.ascontiguousarray(basis)[:, None] @ terms)[:, 0].view(self.terms.dtype)
        if self.first < 0:
            values[(u < self.first) | ~np.signbit(u)] = 0
        elif self.first > 2.0**-60:
            values[(u < self.first) & ~np.signbit(u)] = 0
        return values
