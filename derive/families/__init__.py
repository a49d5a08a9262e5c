"""One file a family or background: all that is known of it. The file NAME.py defines NAME in capitals."""

import pkgutil
from importlib import import_module
from typing import Any


def family_names() -> tuple[str, ...]:
    """The names of the files here. Finding them does not import SymPy."""
    return tuple(module.name for module in pkgutil.iter_modules(__path__) if module.name != "family")


def family_named(name: str) -> Any:
    """The record that the file of this name defines."""
    return getattr(import_module(f"{__name__}.{name}"), name.upper())
