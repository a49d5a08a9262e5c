"""From a run's keys to its gauge and Settings. A key that would have no effect is refused."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from spin2.derive.gauge import Gauge
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.evolve.methods import KEYS, SCHEMES, applies, choose_method
from spin2.evolve.problem import Settings
from spin2.gauge_files import as_gauge, gauge_from_table
from spin2.values import at, table

FEW_MODES = 8  # with more, by default no expansion is kept, and fewer slices: each mode's take 10 MB
SLICES_OF_MANY = 21


def read_gauge(value: object, folder: Path) -> Gauge:
    """The value of a run's `gauge`: a table, a Gauge, or a name that is looked for from the run's folder."""
    if isinstance(value, Gauge | str | os.PathLike):
        return as_gauge(value, folder)
    with at("gauge"):
        return gauge_from_table(table("if it is no name, it", value))


def read_options(keys: Mapping[str, Any], domain: Domain) -> dict[str, Any]:
    """The fields of Settings that the run gives, and its method."""
    options = {name: key.read(name, keys[name]) for name, key in KEYS.items() if name in keys}
    for name in options:
        if (needs := KEYS[name].needs) not in (None, domain.inner):
            raise InputError(f"{name} does not apply to a {domain.title} gauge, which has no {needs}")
    options["method"] = choose_method(options, domain)
    scheme = options.pop("scheme", None)
    if scheme and options.keys() & {"start", "passage"}:
        raise InputError("scheme sets start and passage: give it or them, not both")
    return options | SCHEMES[scheme or "default"]


def sized_for(settings: Settings, given: Mapping[str, Any], modes: int) -> Settings:
    """The Settings with the defaults that depend on the number of modes, for the keys that are not given."""
    defaults = settings.integrator.few_modes if modes <= FEW_MODES else {"slices": SLICES_OF_MANY}
    missing: dict[str, Any] = {key: value for key, value in defaults.items() if key not in given}
    return replace(settings, **missing)


def settings_keys(settings: Settings) -> dict[str, Any]:
    """The keys that give these Settings again, whatever a later version's defaults are."""
    method, domain = settings.integrator, settings.domain
    return {
        key: value for key, value in vars(settings).items() if key in KEYS and applies(key, method, domain)
    }
