"""Every claim, in the order of the report."""

import pkgutil
from importlib import import_module
from types import ModuleType

from spin2.derive.theorems import (
    boundary,
    closed_forms,
    conditions,
    cylinder,
    equations,
    examples,
    families,
    fields,
    geometry,
    laws,
    misprints,
    null_form,
    regularity,
)
from spin2.derive.theorems.checking.claims import Claim

_MODULES = (
    geometry,
    boundary,
    equations,
    laws,
    null_form,
    closed_forms,
    conditions,
    regularity,
    examples,
    cylinder,
    misprints,
)


def claims_of(module: ModuleType) -> list[Claim]:
    """The claims that a module defines. For a folder, those of each file in it: no list names them."""
    files = pkgutil.iter_modules(getattr(module, "__path__", []))
    inner = (claim for file in files for claim in claims_of(import_module(f"{module.__name__}.{file.name}")))
    own = (value for value in vars(module).values() if isinstance(value, Claim))
    return [*(claim for claim in own if claim.steps.__module__ == module.__name__), *inner]


def symbolic_claims() -> list[Claim]:
    """All that need no compiler. Those that a family or background brings come last."""
    general = [claim for module in _MODULES for claim in claims_of(module)]
    return [*general, *fields.of_every_field(), *claims_of(fields), *claims_of(families)]
