"""From a run's keys to its gauge and Settings. A key that would have no effect is refused."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from spin2.derive.families import family_names
from spin2.derive.gauge import Gauge, as_gauge
from spin2.errors import InputError
from spin2.evolve.problem import BOUNDARIES, METHODS, PASSAGES, STARTS, Settings
from spin2.run.parameters import used_by
from spin2.values import at, check_keys, choice, flag, formula, integer, number, table

SCHEMES = {"default": {}, "paper": {"start": "euler", "passage": "radial"}}
READERS: dict[str, Callable[[str, object], Any]] = {
    "method": partial(choice, METHODS),
    "points": integer,
    "tolerance": number,
    "rhat_max": number,
    "boundary": partial(choice, BOUNDARIES),
    "scheme": partial(choice, SCHEMES),
    "start": partial(choice, STARTS),
    "passage": partial(choice, PASSAGES),
    "cfl": number,
    "threads": integer,
    "estimate": flag,
    "slices": integer,
    "dense": flag,
    "checkpoint_seconds": number,
}
ONLY_FOR_METHOD = {
    "fd": ("scheme", "start", "passage", "cfl", "threads", "estimate"),
    "spectral": ("tolerance", "dense"),
}
ONLY_FOR_SEMI = ("rhat_max", "boundary")
FEW_MODES = 8  # with more, by default no expansion is kept, and fewer slices: each mode's take 10 MB
SLICES_OF_MANY = 21
SPECTRAL_SMOOTHNESS = 3  # with fewer continuous derivatives in the data, finite differences do better


def read_gauge(value: object, parameters: Mapping[str, str]) -> Gauge:
    if isinstance(value, str):
        return as_gauge(value)
    with at("gauge"):
        if isinstance(value, Gauge):
            own = value
        else:
            keys = table("if it is no name, it", value)
            check_keys(keys, ("family", "kappa", "f", "name"))
            if missing := [key for key in ("family", "kappa") if key not in keys]:
                raise InputError(f"it needs {' and '.join(missing)}")
            family = choice(family_names(), "family", keys["family"])
            kappa, f = formula("kappa", keys["kappa"]), formula("f", keys.get("f", "t"))
            own = Gauge(family, kappa, f, str(keys.get("name", "")))
        # Only those that it uses, so that a scan over the data needs one kernel.
        used = used_by([own.kappa, own.f], {**dict(own.parameters), **parameters})
    return Gauge(own.family, own.kappa, own.f, own.name, tuple(used.items()))


def read_options(keys: Mapping[str, Any], family: str) -> dict[str, Any]:
    """The fields of Settings that the run gives, and its method if they decide it."""
    options = {key: read(key, keys[key]) for key, read in READERS.items() if key in keys}
    if family != "semi" and (walled := [key for key in ONLY_FOR_SEMI if key in options]):
        raise InputError(f"{walled[0]} does not apply to a fully compactified gauge, which has no wall")
    if method := _implied_method(options, family):
        options["method"] = method
    scheme = options.pop("scheme", None)
    if scheme and options.keys() & {"start", "passage"}:
        raise InputError("scheme sets start and passage: give it or them, not both")
    return options | SCHEMES[scheme or "default"]


def _implied_method(options: Mapping[str, Any], family: str) -> str | None:
    named = {method: key for method, keys in ONLY_FOR_METHOD.items() for key in keys if key in options}
    if "method" in options:
        for method, key in named.items():
            if method != options["method"]:
                raise InputError(f"{key} applies only to method = {method!r}, not to {options['method']!r}")
        return options["method"]
    if len(named) > 1:
        raise InputError(
            f"{named['fd']} is for method = 'fd' and {named['spectral']} for 'spectral': drop one"
        )
    if named:
        return next(iter(named))
    if family != "semi":
        return "spectral"
    return "fd" if "points" in options else None


def complete_settings(gauge: Gauge, options: Mapping[str, Any], smoothness: float, modes: int) -> Settings:
    """The Settings, with the defaults that depend on the data."""
    method = options.get("method", "fd" if smoothness < SPECTRAL_SMOOTHNESS else "spectral")
    by_size = {"dense": method == "spectral"} if modes <= FEW_MODES else {"slices": SLICES_OF_MANY}
    defaults: dict[str, Any] = {"method": method, **by_size}
    return Settings(gauge, **{**defaults, **options})


def settings_keys(settings: Settings) -> dict[str, Any]:
    """The keys that give these Settings again, whatever a later version's defaults are."""
    idle = [key for method, keys in ONLY_FOR_METHOD.items() if method != settings.method for key in keys]
    idle += ONLY_FOR_SEMI if settings.gauge.family != "semi" else ()
    return {key: value for key, value in vars(settings).items() if key in READERS and key not in idle}
