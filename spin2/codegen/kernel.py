"""A compiled kernel, for NumPy arrays."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, cached_property, partial
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.codegen.build import EMITTER, build
from spin2.codegen.modules import LOADING, load_module, load_once
from spin2.derive.background import Spacetime
from spin2.derive.gauge import Gauge
from spin2.field import Field, field_of
from spin2.gauge_files import as_gauge, without_taken_name


class _Function(IntEnum):
    """As in templates/loops.pyx.j2."""

    RHS, ORIGIN_RHS, CONSTRAINTS, COEFFICIENTS, ORIGIN_COEFFICIENTS, TRANSPORT, GEOMETRY = range(7)
    OF_RADIUS, CLOCK, TIME, LEVEL_TIME, LEVEL_CLOCK = range(7, 12)


_RESOLVED = 1e-9  # the most that a factor may change from one double t to the next


@dataclass(frozen=True)
class Coefficients:
    """Of the equations  dt[k] d_t psi_k + dr[k] d_r psi_k + Sum_j value[k, j] psi_j = 0,  at n points."""

    dt: Real  # (components, n)
    dr: Real  # (components, n)
    value: Real  # (components, components, n)


@dataclass(frozen=True)
class Geometry:
    """Functions of r. In some families the radius and the three factors depend on t as well."""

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
    """The values as compiled code takes them: C-contiguous, and with at least one axis."""
    return np.ascontiguousarray(values, dtype=np.float64)


@dataclass(frozen=True)
class Kernel:
    """A gauge's compiled equations. r is (n,), t a number or like r, and fields are (components, n)."""

    module: ModuleType

    @property
    def size(self) -> int:
        """The number of components."""
        return int(self.module.size)

    def _apply(self, function: int, rows: int, t: ArrayLike, r: ArrayLike, l: int = 0, u: Any = None) -> Real:
        t, r = map(doubles, np.broadcast_arrays(t, r))
        out = np.empty((rows, r.size))
        self.module.evaluate(function, rows, l, r.size, t, r, None if u is None else doubles(u), out)
        return out

    def _scalar(self, function: int, t: ArrayLike, r: ArrayLike = 0.0) -> Real:
        return self._apply(function, 1, t, r).reshape(np.broadcast(t, r).shape)

    def _linear(self, function: int, rows: int, l: int, t: ArrayLike, r: ArrayLike, *u: Complex) -> Complex:
        fields, apply = np.concatenate(u), partial(self._apply, function, rows, t, r, l)
        return apply(fields.real) + 1j * apply(fields.imag) if np.iscomplexobj(fields) else apply(fields)

    def rhs(
        self, l: int, t: ArrayLike, r: ArrayLike, psi: Complex, dr_psi: Complex, origin: bool = False
    ) -> Complex:
        """d_t psi, (components, n). With `origin`, in the reduction for radius * psi."""
        function = _Function.ORIGIN_RHS if origin else _Function.RHS
        return self._linear(function, self.size, l, t, r, psi, dr_psi)

    def constraints(self, l: int, t: ArrayLike, r: ArrayLike, psi: Complex, dr_psi: Complex) -> Complex:
        """(constraints, n): one for each component but the first and the last."""
        return self._linear(_Function.CONSTRAINTS, self.size - 2, l, t, r, psi, dr_psi)

    def coefficients(self, l: int, t: ArrayLike, r: ArrayLike, origin: bool = False) -> Coefficients:
        """The equations of `rhs`, term by term."""
        function, n = _Function.ORIGIN_COEFFICIENTS if origin else _Function.COEFFICIENTS, self.size
        out = self._apply(function, n * (n + 2), t, r, l).reshape(n + 2, n, -1)
        return Coefficients(out[0], out[1], out[2:])

    def transport(self, l: int, r: ArrayLike, side: int = -1) -> Real:
        """`diagonal` and `source`, of all components but the first on past scri, or the last on future."""
        t = side * self.time(self.geometry(r).scri) if self.module.rescales_in_time else 0.0
        rows = self._apply(_Function.TRANSPORT, 4 * self.size, t, doubles(r).ravel(), l)
        past, future = rows.reshape(2, 2, self.size, -1)
        return future[:, :-1] if side > 0 else past[:, 1:]

    def geometry(self, r: ArrayLike, t: ArrayLike | None = None, side: int = 1) -> Geometry:
        """At the time t, or else on future or past (side = -1) scri, with `from_data` where the data are."""
        geometry = Geometry(*self._apply(_Function.GEOMETRY, 9, 0.0 if t is None else t, r))
        if t is None and self.module.rescales_in_time:
            on = {s: self._geometry_at_clock(s * geometry.scri, doubles(r).ravel()) for s in (-1, 1)}
            return replace(on[side], from_data=on[-1].from_data)
        return geometry

    def _geometry_at_clock(self, f: Real, r: Real) -> Geometry:
        """With NaN where f diverges so fast that no double t stands for it."""
        t = self.time(f)
        geometry, before = self.geometry(r, t), self.geometry(r, np.nextafter(t, 0))
        unresolved = ~np.isclose(geometry.from_level, before.from_level, rtol=_RESOLVED, atol=0)
        for row in geometry.radius, geometry.from_data, geometry.from_level, geometry.to_physical:
            row[unresolved] = np.nan
        return geometry

    def _factor(self, f: ArrayLike, r: ArrayLike) -> Real:
        shape = np.broadcast(f, r).shape
        if self.module.rescales_in_time:
            return self._geometry_at_clock(*map(doubles, np.broadcast_arrays(f, r))).from_level.reshape(shape)
        return np.broadcast_to(self.geometry(r).from_level.reshape(np.shape(r)), shape)

    def to_level(self, f: ArrayLike, r: ArrayLike) -> tuple[Real, Real]:
        """At events (f, r) of any shape: the level gauge's t, and psi_k here over psi_k there."""
        return self._scalar(_Function.LEVEL_TIME, f, r), self._factor(f, r)

    def from_level(self, level_time: ArrayLike, r: ArrayLike) -> tuple[Real, Real]:
        """At events of the level gauge: f, and the same factor as `to_level` gives."""
        f = self._scalar(_Function.LEVEL_CLOCK, level_time, r)
        return f, self._factor(f, r)

    def clock(self, t: ArrayLike) -> Real:
        """f(t)."""
        return self._scalar(_Function.CLOCK, t)

    def time(self, f: ArrayLike) -> Real:
        """The inverse of `clock`, to the last bit. It stops at a time when f has reached all of scri."""
        return self._scalar(_Function.TIME, f)

    def radial(self, r: ArrayLike) -> Real:
        """The gauge's functions of r, tabulated for the function at `rhs_address`."""
        return self._apply(_Function.OF_RADIUS, self.module.radial_count, 0.0, r)

    def rhs_address(self, origin: bool = False) -> int:
        """Of `rhs` on one slice, for a compiled time loop. The arrays are real, and C-contiguous:

        void rhs(double l, double t, Py_ssize_t n, double* radial, double* psi, double* dr_psi, double* out)
        """
        return int(self.module.rhs_addresses[origin])

    @cached_property
    def rk4_module(self) -> ModuleType:
        """The RK4 loop, which gauges share and only a run that needs it compiles."""
        return load_module(EMITTER, "emit_rk4", self.module.family, self.module.kappa_is_linear)

    def rk4_tables(self, l: int, spacing: float, r: Real) -> Real:
        """What `rk4` needs of a uniform grid."""
        tables = np.empty((self.rk4_module.table_count, len(r)))
        self.rk4_module.tables(self.module.event_addresses, l, spacing, len(r), r, tables)
        return tables

    def rk4(self, *arguments: object) -> None:
        """The function `rk4` of templates/strips.pyx.j2, in this gauge."""
        self.rk4_module.rk4(self.module.event_addresses, *arguments)


@cache
def _of_gauge(gauge: Gauge, field: Field) -> Kernel:
    return Kernel(load_once(build(without_taken_name(gauge), field=field.name).library))


def load_kernel(gauge: Spacetime | str, field: Field | None = None) -> Kernel:
    """The gauge's kernel for a field, or else for gravity, built first if need be."""
    with LOADING:
        return _of_gauge(as_gauge(gauge), field or field_of())
