"""Every claim, in the order of the report."""

from spin2.derive.theorems import (
    black_hole,
    boundary,
    closed_forms,
    conditions,
    cylinder,
    equations,
    examples,
    geometry,
    laws,
    misprints,
    regularity,
)
from spin2.derive.theorems.checking.claims import Claim

_MODULES = (
    geometry,
    boundary,
    equations,
    laws,
    closed_forms,
    conditions,
    regularity,
    examples,
    cylinder,
    black_hole,
    misprints,
)
CLAIMS = tuple(value for module in _MODULES for value in vars(module).values() if isinstance(value, Claim))
