"""One file a family or background: all that is known of it. The file NAME.py defines NAME in capitals."""

import pkgutil
from importlib import import_module
from typing import Any

BACKGROUNDS = ("schwarzschild", "kerr", "static")  # curved spacetimes, which have no kappa to choose


def family_names() -> tuple[str, ...]:
    """The families of Minkowski space: the other files here. Finding them does not import SymPy."""
    names = (module.name for module in pkgutil.iter_modules(__path__))
    return tuple(name for name in names if name not in ("family", *BACKGROUNDS))


def family_named(name: str) -> Any:
    """The record that the file of this name defines."""
    return getattr(import_module(f"{__name__}.{name}"), name.upper())
