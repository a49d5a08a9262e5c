"""The text of a family's compiled sweep, from its null form."""

from itertools import accumulate

import sympy as sp

from spin2.codegen.rendering import render
from spin2.derive.families import family_named
from spin2.derive.fields import field_named
from spin2.derive.symbols import rhat
from spin2.derive.system.null_form import RayEquation, exponents, null_form

_ORDER = 26  # of the series for S: exact to rounding over three quarters of the way to the origin


def _links(chain: tuple[RayEquation, ...]) -> list[dict[str, object]]:
    return [
        vars(link) | {"exponent": exponent, "name": f"{'D' if link.neighbour < link.k else 'N'}_{link.k}"}
        for link, exponent in zip(chain, exponents(chain), strict=True)
    ]


def emit_sweep(name: str, field: str) -> str:
    """For a field, in the level gauge of the family of this name."""
    family = family_named(name)
    form = null_form(family, field_named(field))
    slopes = accumulate(range(1, _ORDER), lambda slope, n: slope.diff(rhat) / n, initial=form.scale)
    terms = sp.Poly([slope.subs(rhat, 0) for slope in slopes][::-1], rhat).all_coeffs()[::-1]
    assert not any(terms[::2]), "S is odd about each end"
    return render(
        "sweep.pyx.j2",
        gauge=family.level,
        scale=form.scale,
        weight=form.weight,
        series=[float(term) for term in terms[1::2]],
        chains=[_links(chain) for chain in form.chains],
    )
