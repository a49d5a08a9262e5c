"""The compiled kernel of a black hole against its derivation."""

import numpy as np
import sympy as sp

from spin2.codegen.build import BACKGROUND_EMITTER
from spin2.codegen.modules import load_module
from spin2.derive.families.schwarzschild import M
from spin2.derive.symbols import r, t
from spin2.derive.system.master import perturbations_of
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.verification.reference import agree, values


@claim("kernel.master", "schwarzschild")
def master(subject: SpecialisedSystem) -> Steps:
    """The kernel finds r from u and v, and gives each parity's U there, from 1e-30 M off the horizon out to
    1e20 M."""
    derived, kernel = perturbations_of(subject.family), load_module(*BACKGROUND_EMITTER, subject.family.name)
    heights = np.geomspace(1e-30, 1e20, 51)
    expressions = [derived.tortoise, *(derived.masters[parity].U for parity in kernel.PARITIES)]
    # The height takes the place of the time, which is read with all its digits.
    by_height = sp.Tuple(*expressions).subs(r, derived.horizon + t).subs(M, 1)
    for degree in 2, 3, 40:
        tortoise, *exact = values(by_height, degree, list(heights), [0] * len(heights))
        compiled = np.empty((len(exact), len(heights), 1))
        for parity, i in np.ndindex(len(exact), len(heights)):
            kernel.potential(parity, degree, 1, -tortoise[[i]], tortoise[[i]], compiled[parity, i])
        yield agree(f"l = {degree}", compiled[..., 0], np.array(exact), 2 + heights, np.abs(exact))
