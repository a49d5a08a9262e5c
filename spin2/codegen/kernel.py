"""A compiled kernel, for NumPy arrays. Equations read  dt d_t psi + dr d_r psi + value psi = 0."""

import threading
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.codegen.build import build
from spin2.codegen.compiler import compile_source, load_library
from spin2.derive.gauge import Gauge
from spin2.gauge_files import as_gauge, without_taken_name


@dataclass(frozen=True)
class Coefficients:
    dt: Real  # (5, n)
    dr: Real  # (5, n)
    value: Real  # (5, 5, n)


@dataclass(frozen=True)
class Geometry:
    kappa: Real
    radius: Real  # of the spheres, in the conformal metric
    scri: Real  # f on future scri
    degeneracy_time: Real  # the f at which psi_0's equation degenerates; psi_4's does at -f
    from_data: Real  # psi_k here over psi_k in the gauge in which data are given
    from_level: Real  # psi_k here over psi_k in the family's level gauge
    retarded: Real  # time on future scri
    advanced: Real  # time on past scri
    to_physical: Real  # R Psi_4 / psi_4 on future scri, and R Psi_0 / psi_0 on past scri


def doubles(values: ArrayLike) -> Real:
    return np.ascontiguousarray(values, dtype=np.float64)


@dataclass(frozen=True)
class Kernel:
    module: ModuleType

    def _apply(
        self, name: str, rows: int, l: int, t: ArrayLike, r: ArrayLike, fields: Real | None = None
    ) -> Real:
        r = doubles(r)
        out = np.zeros((rows, r.size))
        times = doubles(np.broadcast_to(t, r.shape))
        getattr(self.module, name)(l, r.size, times, r, None if fields is None else doubles(fields), out)
        return out

    def _linear(self, name: str, rows: int, l: int, t: ArrayLike, r: ArrayLike, fields: Complex) -> Complex:
        out = self._apply(name, rows, l, t, r, fields.real)
        return out + 1j * self._apply(name, rows, l, t, r, fields.imag) if np.iscomplexobj(fields) else out

    def rhs(
        self, l: int, t: ArrayLike, r: ArrayLike, psi: Complex, dr_psi: Complex, origin: bool = False
    ) -> Complex:
        """d_t psi, (5, n). With `origin`, in the reduction for radius * psi."""
        return self._linear("origin_rhs" if origin else "rhs", 5, l, t, r, np.concatenate([psi, dr_psi]))

    def constraints(self, l: int, t: ArrayLike, r: ArrayLike, psi: Complex, dr_psi: Complex) -> Complex:
        return self._linear("constraints", 3, l, t, r, np.concatenate([psi, dr_psi]))

    def coefficients(self, l: int, t: ArrayLike, r: ArrayLike, origin: bool = False) -> Coefficients:
        out = self._apply("origin_coefficients" if origin else "coefficients", 35, l, t, r)
        return Coefficients(out[:5], out[5:10], out[10:].reshape(5, 5, -1))

    def transport(self, l: int, r: ArrayLike, side: int = -1) -> tuple[Real, Real]:
        """`diagonal` and `source`, each (4, n): of psi_1..4 on past scri, or of psi_0..3 on future scri."""
        diagonal, source = self._apply("transport", 16, l, 0.0, r).reshape(2, 2, 4, -1)[int(side > 0)]
        return diagonal, source

    def geometry(self, r: ArrayLike) -> Geometry:
        return Geometry(*self._apply("geometry", 9, 2, 0.0, r))

    def rk4_tables(self, l: int, spacing: float, r: Real) -> Real:
        tables = np.empty((self.module.table_count, len(r)))
        self.module.tables(l, spacing, len(r), r, tables)
        return tables

    def rk4(self, *arguments: object) -> None:
        self.module.rk4(*arguments)

    def ladder(self, l: int) -> Real:
        return np.array(self.module.ladder(l))

    def clock(self, t: ArrayLike) -> Real:
        """f(t)."""
        out = np.empty(np.shape(t))
        self.module.clock(out.size, doubles(t), out.reshape(-1))
        return out

    def time(self, f: ArrayLike) -> Real:
        """The inverse of `clock`, to the last bit."""
        f = np.asarray(f, dtype=float)
        if np.isinf(self.module.last_time):
            return f.copy()
        # Positive doubles are ordered as their bits are, so bisecting those takes 63 steps at any scale.
        low = np.zeros(f.shape, np.int64)
        high = np.full(f.shape, np.float64(self.module.last_time).view(np.int64))
        for _ in range(63):
            middle = np.asarray(low + (high - low) // 2)
            short = self.clock(middle.view(np.float64)) < np.abs(f)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(np.isnan(f), np.nan, np.sign(f) * high.view(np.float64))


_loaded: dict[Path, Kernel] = {}
_by_gauge: dict[Gauge, Kernel] = {}
_loading = threading.Lock()


def load_kernel(gauge: Gauge | str) -> Kernel:
    """The gauge's kernel, built first if need be."""
    gauge = as_gauge(gauge)
    with _loading:
        if gauge not in _by_gauge:
            library = build(without_taken_name(gauge)).library
            if library not in _loaded:
                _loaded[library] = Kernel(load_library(library))
            _by_gauge[gauge] = _loaded[library]
        return _by_gauge[gauge]


def kernel_from_source(text: str, folder: Path) -> Kernel:
    """Compile and load a kernel's text past the cache, as after an edit by hand."""
    return Kernel(load_library(compile_source(text, Path(folder))))
