"""The compiled kernel of a spinning hole against its derivation."""

import numpy as np
import sympy as sp

from spin2.codegen.build import KERR_EMITTER
from spin2.codegen.modules import load_module
from spin2.derive.families.kerr import a
from spin2.derive.symbols import l, r, t
from spin2.derive.system.hertz import chain_in_cells
from spin2.derive.system.jets import m
from spin2.derive.system.kerr import height, horizons, outer, spacetime_of, x
from spin2.derive.system.teukolsky import in_cells
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.families.kerr import SPINS
from spin2.verification.reference import agree, values


@claim("kernel.kerr", "kerr")
def coefficients(subject: SpecialisedSystem) -> Steps:
    """The kernel's height and coefficients are the derived ones, from 1e-30 M off the horizon to 1e20 M."""
    spacetime, kernel = spacetime_of(subject.family), load_module(*KERR_EMITTER)
    places, spins = np.geomspace(1e-30, 1e20, 51), np.resize([0.3, -0.9, 0.998], 51)
    for s in SPINS:
        chains = [c for k in range(1, 2 * s) for c in chain_in_cells(spacetime, s, k, spacetime.g)]
        rows = sp.Tuple(*height(spacetime), *in_cells(spacetime, s, spacetime.g), *chains)
        # In place of l, t and r, `values` reads m, the distance and the spin with all their digits.
        rows = rows.subs(r, outer + x).subs(horizons(spacetime)).subs({m: l, x: t, a: r})
        exact = values(rows, 3, places, spins)
        compiled = [kernel.tabulate(s, spin, 3, y) for spin, y in zip(spins, places, strict=True)]
        yield agree(f"s = {s}", np.transpose(compiled), exact, places, np.abs(exact) + 1e-300)
