"""The compiled kernel of a black hole against its derivation."""

import numpy as np

from spin2.codegen.build import load_hole
from spin2.derive.background import Background
from spin2.derive.fields import FIELDS
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.holes import exact_parts
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.domain import domain_of
from spin2.field import field_of
from spin2.verification.reference import agree

REGULAR = Background("static", "Bardeen", F="1 - 2*r^2/(r^2 + 1/4)^(3/2)")


@claim("kernel.master", ("schwarzschild", "static"), field="any")
def master(subject: SpecialisedSystem) -> Steps:
    """The kernel finds r from u and v, and gives each master equation's U there, from 1e-30 M off the horizon
    out to 1e20 M. Without an F of the user's, the kernel for any F is tried on a regular hole."""
    given = subject.gauge or (REGULAR if subject.family.name == "static" else Background(subject.family.name))
    heights, stars, own = np.geomspace(1e-30, 1e20, 51), np.empty(51), getattr(given, "F", "")
    matter = [field for field in FIELDS.values() if field.spin < 2]
    for field in matter if own and subject.field.spin > 1 else [subject.field]:
        kernel = load_hole(domain_of(given, field_of(field.name)))
        tortoise, potentials = exact_parts(own or "1 - 2/r", given.parameters, field.spin, heights.tolist())
        kernel.tortoise_of(heights, stars)
        yield agree(f"{field.name}, r*", stars, np.array(tortoise), heights, 1 + np.abs(stars))
        for (parity, l), exact in potentials.items():
            compiled = np.empty((len(heights), 1))
            for star, out in zip(np.array(tortoise)[:, None], compiled, strict=True):
                kernel.potential(parity, l, 1, -star, star, out)
            yield agree(f"{field.name}, l = {l}", compiled[:, 0], np.array(exact), heights, np.abs(exact))
