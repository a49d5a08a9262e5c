"""`spin2.kernel`: a gauge's compiled equations, for a user's own code."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.codegen import kernel as compiled
from spin2.derive.fields import GRAVITATIONAL
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.field import Field, field_of
from spin2.gauge_files import as_gauge
from spin2.values import choice


@dataclass(frozen=True, repr=False)
class Kernel:
    """The equations of one mode of degree l, point by point. t and r are numbers, or arrays of n points.

    Attributes:
        gauge: that of the equations.
        field: its record, with the names of its `components` and `constraints`.
    """

    gauge: Gauge
    field: Field

    def __repr__(self) -> str:
        return f"Compiled equations of the {self.field.name} field, in the gauge {self.gauge}"

    def _call(self, name: str, l: int, places: dict[str, Any], *fields: Any, **options: Any) -> Any:
        """Compiled code trusts the shapes that it is given, so they are checked here."""
        l = self.field.degree(l)
        events = [_numbers(key, np.atleast_1d(x), "iuf") for key, x in places.items()]
        if any(x.ndim > 1 for x in events) or len({len(x) for x in events} - {1}) > 1:
            raise InputError(f"t and r must be numbers or of one length, not {[x.shape for x in events]}")
        shape = self.field.size, *np.broadcast(*places.values()).shape
        arrays = [_numbers(key, x, "iufc") for key, x in zip(("psi", "dr_psi"), fields, strict=False)]
        if wrong := [x.shape for x in arrays if x.shape != shape]:
            raise InputError(f"psi and dr_psi must be (components, points) = {shape}, not {wrong[0]}")
        values = getattr(compiled.load_kernel(self.gauge, self.field), name)(l, *events, *arrays, **options)
        return values.reshape(len(values), *shape[1:]) if fields else values

    def rhs(
        self, l: int, t: ArrayLike, r: ArrayLike, psi: ArrayLike, dr_psi: ArrayLike, origin: bool = False
    ) -> Complex:
        """d_t psi, in the shape of psi.

        Args:
            l, t, r: the degree, and the events.
            psi, dr_psi: (components, n), the real or complex fields and their derivatives in r.
            origin: take the reduction that is stable at an origin, for the spheres' radius times psi.
        """
        return self._call("rhs", l, {"t": t, "r": r}, psi, dr_psi, origin=bool(origin))

    def constraints(self, l: int, t: ArrayLike, r: ArrayLike, psi: ArrayLike, dr_psi: ArrayLike) -> Complex:
        """(constraints, n): they vanish on a solution.

        Args:
            l, t, r, psi, dr_psi: as for `rhs`.
        """
        return self._call("constraints", l, {"t": t, "r": r}, psi, dr_psi)

    def coefficients(self, l: int, t: ArrayLike, r: ArrayLike, origin: bool = False) -> compiled.Coefficients:
        """The arrays in `dt[k] d_t psi_k + dr[k] d_r psi_k + Sum_j value[k, j] psi_j = 0`, at n points.

        Args:
            l, t, r, origin: as for `rhs`.
        """
        return self._call("coefficients", l, {"t": t, "r": r}, origin=bool(origin))

    def transport(self, l: int, r: ArrayLike, side: int = -1) -> Real:
        """`diagonal` and `source`, each (components - 1, n), of the equations along a scri.

        On past scri `d psi_k/dr = diagonal psi_k + source psi_(k-1)`, for all k but the first. On future scri
        the source is psi_(k+1), for all k but the last.

        Args:
            l, r: as for `rhs`.
            side: -1 for past scri, and 1 for future scri.
        """
        return self._call("transport", l, {"r": r}, side=int(choice(("-1", "1"), "side", str(side))))


def _numbers(name: str, values: Any, kinds: str) -> Any:
    with suppress(ValueError):  # rows of different lengths
        if (array := np.asarray(values)).dtype.kind in kinds:
            return array
    raise InputError(f"{name} must be an array of {'real ' * ('c' not in kinds)}numbers")


def kernel(gauge: Gauge | str, field: str = GRAVITATIONAL.name) -> Kernel:
    """A gauge's compiled equations, to call on NumPy arrays. They are built first if need be.

    Args:
        gauge: a `Gauge`, or the name of one.
        field: "gravitational", "maxwell" or "scalar".
    """
    compiled.load_kernel(own := as_gauge(gauge), field_of(field))
    return Kernel(own, field_of(field))
