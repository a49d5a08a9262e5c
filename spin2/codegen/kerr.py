"""The kernel of a spinning hole: its derived pair of equations, as the coefficients of a tilted cell."""

import sympy as sp

from spin2.codegen.rendering import render
from spin2.derive.families.kerr import KERR
from spin2.derive.fields import FIELDS
from spin2.derive.system.hertz import chain_in_cells
from spin2.derive.system.kerr import height, horizons, spacetime_of
from spin2.derive.system.teukolsky import in_cells


def emit_kerr() -> str:
    """The Cython text for every field, spin and m, with M = 1."""
    spacetime, spins = spacetime_of(KERR), sorted({0, *(field.spin for field in FIELDS.values())})
    g = sp.Symbol("g")  # it is computed from x, which keeps the digits that Delta loses beside the horizon
    return render(
        "kerr.pyx.j2",
        horizons=horizons(spacetime),
        height=height(spacetime),
        coefficients={s: in_cells(spacetime, s, g) for s in spins},
        chains={(s, k): chain_in_cells(spacetime, s, k, g) for s in spins for k in range(1, 2 * s)},
    )
