"""From a run's keys to its gauge and Settings. A key that would have no effect is refused."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from spin2.data.keys import constant
from spin2.derive.background import Background
from spin2.derive.families import BACKGROUNDS
from spin2.derive.gauge import Gauge
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.evolve.methods import KEYS, SCHEMES, applies, choose_method, method_named
from spin2.evolve.problem import Settings
from spin2.formula.tokens import is_symbolic
from spin2.gauge_files import as_gauge, gauge_from_table
from spin2.values import at, choice, table

FEW_MODES = 8  # with more, by default no expansion is kept, and fewer slices: each mode's take 10 MB
SLICES_OF_MANY = 21
AFTERMATH = 300  # masses from the end of the wave to the default `until`, in which the ringing falls by 1e-11


def read_gauge(value: object, folder: Path) -> Gauge:
    """The value of a run's `gauge`: a table, a Gauge, or a name that is looked for from the run's folder."""
    if isinstance(value, Gauge | str | os.PathLike):
        return as_gauge(value, folder)
    with at("gauge"):
        return gauge_from_table(table("if it is no name, it", value))


def read_background(keys: Mapping[str, Any]) -> Background | None:
    """The black hole of a run; None in Minkowski space."""
    name = choice(("minkowski", *BACKGROUNDS), "background", keys.get("background", "minkowski"))
    if name not in BACKGROUNDS:
        return None
    if keys.get("gauge", own := Background(name)) != own:
        raise InputError(
            f"gauge does not apply to the background {name}, which is evolved in u and v: drop it"
        )
    return own


def real_constant(key: str, value: object, parameters: Mapping[str, str]) -> object:
    """The number that a formula in the parameters stands for. Anything else is left as it is."""
    if not (isinstance(value, str) or is_symbolic(value)):
        return value
    if (number := complex(constant(key, value, parameters).value)).imag:
        raise InputError(f"{key} must be real, not {value}")
    return number.real


def read_options(keys: Mapping[str, Any], domain: Domain) -> dict[str, Any]:
    """The fields of Settings that the run gives, and its method."""
    options = {name: key.read(name, keys[name]) for name, key in KEYS.items() if name in keys}
    for name in options:
        if domain.has_horizon and not applies(name, method_named(choose_method({}, domain), domain), domain):
            raise InputError(
                f"{name} is a key for Minkowski space, and does not apply to a black hole: drop it"
            )
        if (needs := KEYS[name].needs) not in (None, domain.inner):
            hint = f': for that, write background = "{BACKGROUNDS[0]}" in place of the gauge' * (
                needs == "horizon"
            )
            raise InputError(f"{name} does not apply to a {domain.title} gauge, which has no {needs}{hint}")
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


def timed_for(settings: Settings, spans: Sequence[tuple[float, float]]) -> Settings:
    """The Settings of a black hole, for waves that come in over these spans of v."""
    arrival, last = min(first for first, _ in spans), max(last for _, last in spans)
    until = last + AFTERMATH * settings.mass if settings.until is None else settings.until
    if until <= arrival:
        raise InputError(
            f"until = {until:g} lies before the wave arrives, at v = {arrival:.6g}. It has come in by "
            f"{last:.6g}: raise until, or leave it out"
        )
    return replace(settings, until=float(until), arrival=float(arrival))


def settings_keys(settings: Settings) -> dict[str, Any]:
    """The keys that give these Settings again, whatever a later version's defaults are."""
    method, domain = settings.integrator, settings.domain
    return {
        key: value for key, value in vars(settings).items() if key in KEYS and applies(key, method, domain)
    }
