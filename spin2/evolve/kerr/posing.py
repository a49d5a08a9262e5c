"""The problem that the modes of one |m| pose to a spinning hole.

A reflection in the equator and a conjugation turn the equation of -m into that of m. So both sides are
vectors of spherical modes l for the one equation of m >= 0, and are combinations of one or two waves. Each
wave gives a column of the radiating component, and one of its Hertz potential: that is what crosses the
horizon, and what the mass sends from m into -m. A scalar is its own Hertz potential.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spin2.arrays import Complex, Integer
from spin2.errors import InputError
from spin2.evolve.black_hole import posing
from spin2.evolve.black_hole.mesh import reach_of
from spin2.evolve.black_hole.posing import EVOLVED, units
from spin2.evolve.block import Block
from spin2.evolve.kerr.mesh import Mesh, choose_mesh, lattice_size
from spin2.evolve.settings import Settings
from spin2.kerr import Teukolsky, teukolsky
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Piecewise
from spin2.records import Radiation
from spin2.signals import Signal

_MOST_CELLS, _MOST_ROWS = 1e8, 2.5e5  # each times the modes: an hour or two, and a GB of radiation
_SPARE = 10  # a run's own error need not lie further below that of its data
_INDEPENDENT = 1e-14  # a second wave that is weaker is rounding


@dataclass(frozen=True)
class Problem(posing.Problem[Mesh]):
    """Its `data` are the waves' derivatives (waves, L, orders), from the potential's on."""

    m: int
    degrees: Integer  # (L)
    equation: Teukolsky
    until: float  # in the mesh's time. The mesh goes on until the horizon has reached it too

    def as_modes(self, sides: Complex) -> Complex:
        """From the two sides (2, L, ...) to (M, ...)."""
        l, m = self.block.modes.T
        both = np.array([sides[0], (self.equation.reflection * sides[1].T).T.conj()])
        return both[(m < 0).astype(int), l - self.degrees[0]]

    def columns(self, n: int, hertz: int = 1) -> Complex:
        """X on past scri, (L, C, columns, n). The second kind is the waves' derivative of order `hertz`."""
        v, equation, field = self.mesh.columns, self.equation, self.settings.field
        given = Piecewise(self.mesh.v, self.data(v.places(gauss_basis(n).nodes)), v.middles)

        def term(matrix: Complex, order: int, known: int) -> Complex:
            known = min(max(order, 0), known)
            return np.einsum("kl,wl...->kw...", matrix, derivative(given[:, :, known], order - known).values)

        # The news is differentiated on the cells, so that what they miss of its slope has no mean.
        own = np.sum([term(matrix, order, 1) for order, matrix in equation.data.items()], axis=0)
        return np.hstack([own, term(np.diag(equation.reflection), hertz, field.order)]) if field.spin else own


def derivative(series: Piecewise, order: int) -> Piecewise:
    """As the cells take it: upwind, so that a jump counts. A negative order integrates."""
    for _ in range(order):
        limits = series.limits()
        entering = np.concatenate([limits[..., :1, 0], limits[..., :-1, 1]], axis=-1)
        slopes = series.values @ series.basis.upwind.T - entering[..., None] * series.basis.lift
        series = series.holding(slopes / series.pieces.rates(series.basis.nodes))
    return derivative(series.integral(), order + 1) if order < 0 else series


def frequency(ingoing: Radiation, mass: float) -> float:
    """M omega, as the peaks of the leading quantity and of its integral give it."""
    peaks = ingoing.peaks.max(axis=0) + 1e-300
    return float(mass * peaks[0] / peaks[1])


def pose(settings: Settings, signals: Sequence[Signal], top: int, far: float = 0) -> Problem:
    """With all l up to `top`, and scri no nearer than `far`. Refuses a run that would not fit or finish."""
    field, spin, m, modes = settings.field, settings.spin, abs(signals[0].m), [(x.l, x.m) for x in signals]
    degrees, orders = np.arange(max(m, field.l_min), top + 1), sorted({x.m for x in signals}, reverse=True)
    equation, count = teukolsky(field, spin, m, degrees), len(field.quantities)
    added = [(k, order) for order in orders for k in degrees.tolist() if (k, order) not in modes]
    nothing = Signal(0, lambda v: np.zeros((count, len(v)), complex), error=(0.0,) * count)
    signals = [*signals, *(replace(nothing, l=k, m=order) for k, order in added)]
    every, ingoing = np.array([*modes, *added]), posing.ingoing_of(signals)
    values, l = ingoing.values, int(every[ingoing.peaks[:, -1] > 0, 0].max(initial=degrees[0]))

    sides = np.zeros((2, len(degrees), *values.shape[1:]), complex)
    sides[(every[:, 1] < 0).astype(int), every[:, 0] - degrees[0]] = (values / units(settings))[:, ::-1]
    sides[1] = (equation.reflection * sides[int(m > 0)].T).T.conj()
    shares, sizes, _ = np.linalg.svd(sides[:, :, 1].reshape(2, -1), full_matrices=False)
    shares = shares[:, : max(1, np.count_nonzero(sizes > _INDEPENDENT * sizes[0]))]
    scale = np.abs(sides[:, :, 1]).max() or 1.0
    maps = shares.T.conj() / scale, shares * scale
    block = Block(every, signals, settings, *maps, parity=np.zeros(shares.shape[1]), dtype=complex)

    # Each mode is resolved as far as its own digits go, and the largest say how many the run can have.
    peaks = ingoing.peaks[:, EVOLVED]
    noise = np.array([max(x.accuracy, x.error[EVOLVED] / _SPARE, settings.tolerance) for x in signals])
    tolerance = max(settings.tolerance, (noise * peaks).max() / (peaks.max() + 1e-300))
    weights = np.minimum(tolerance / noise, 1) / (peaks + 1e-300)
    news = ingoing.series.holding((weights * values[:, EVOLVED].T).T[: len(modes)])
    size, waves = lattice_size(l, top, spin), block.as_columns(sides)
    steps, origin, data, _ = posing.on_lattice(settings, signals, l, news, size)
    rates = data.holding(waves[:, :, 1].reshape(-1, *waves.shape[-2:]))
    reach, corner = reach_of(rates, 12, tolerance / 4)
    nodes, until = 8 if tolerance >= 1e-5 else 12 if tolerance >= 1e-9 else 16, steps * size
    last = until + size * np.ceil(equation.lag / size)
    far = max(far, 100 * corner, 30 * l**2 * reach / tolerance**0.5)
    mesh = choose_mesh(equation, (l, top), last, data, nodes, tolerance / 4, far)
    cells = len(mesh.rows) * (len(mesh.columns) / 2 + mesh.depth / size)
    if max(cells / _MOST_CELLS, len(mesh.rows) / _MOST_ROWS) * len(degrees) > 1:
        raise InputError(
            f"this run would take some {cells:.0e} cells of {len(degrees)} modes each, with steps down to "
            f"{np.diff(mesh.v).min():.2g} M over {until:.3g} M. Lower until, or smooth the wave"
        )
    common = settings, block, ingoing, tolerance, nodes, data.holding(waves), mesh, origin, -reach
    return Problem(*common, m, degrees, equation, until)
