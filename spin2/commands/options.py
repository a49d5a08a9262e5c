"""The flags that several commands share: those that choose a gauge, and --force."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from spin2.derive.background import Background, Spacetime
from spin2.derive.families import BACKGROUNDS, family_names
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.formula.tokens import canonical_name, tokenize
from spin2.gauge_files import as_gauge, gauge_names

_PARTS = ("family", "kappa", "f", "parameter")


def add_force(parser: ArgumentParser) -> None:
    """--force, which is `overwrite` in Python."""
    parser.add_argument(
        "--force", action="store_true", help="replace any file, and not only an earlier output of this kind"
    )


def add_gauge_options(parser: ArgumentParser) -> None:
    """The flags that `gauge_from` reads."""
    group = parser.add_argument_group(
        "gauge", "Give --gauge, or --family and --kappa. With --gauge, the others replace parts of it."
    )
    known = ", ".join(gauge_names()).replace("%", "%%")
    group.add_argument("--gauge", metavar="NAME", help=f"a file gauges/NAME.toml ({known}), or a file's path")
    families = *family_names(), *BACKGROUNDS
    group.add_argument(
        "--family", type=str.lower, choices=families, help="a compactification, or a black hole"
    )
    group.add_argument("--kappa", metavar="FORMULA", help="kappa, in terms of r or rhat = 1 - r")
    group.add_argument("--f", metavar="FORMULA", help="f(t), in a family that has one (default: t)")
    group.add_argument("--name", help="a name for this gauge; `build` saves it as gauges/NAME.toml")
    group.add_argument(
        "--parameter", action="append", metavar="NAME=VALUE", help="a constant in kappa or f; may be repeated"
    )


def gauge_from(arguments: Namespace) -> Spacetime | None:
    """The gauge that the flags describe, or None where there are none."""
    parts = {flag: value for flag in _PARTS if (value := getattr(arguments, flag)) is not None}
    if arguments.gauge is None and arguments.name is None and not parts:
        return None
    if parts.get("family") in BACKGROUNDS:
        if len(parts) > 1 or arguments.gauge or arguments.name:
            raise InputError(f"{arguments.family} is a background, with no gauge to choose: give it alone")
        return Background(arguments.family)
    parameters = _split_parameters(parts.pop("parameter", []))
    if arguments.gauge is None:
        if missing := [f"--{flag}" for flag in ("family", "kappa") if flag not in parts]:
            raise InputError(f"a gauge of your own needs {' and '.join(missing)} as well, or --gauge")
        return Gauge(**parts, name=arguments.name or "", parameters=tuple(parameters.items()))
    named = as_gauge(arguments.gauge)
    changed = replace(named, **parts, parameters=tuple((dict(named.parameters) | parameters).items()))
    used = (
        {token.text for text in (changed.kappa, changed.f) for token in tokenize(text)} if parameters else ()
    )
    if idle := [name for name in parameters if canonical_name(name) not in used]:
        raise InputError(f"--parameter {idle[0]} would change nothing: it stands in neither kappa nor f")
    return replace(changed, name=arguments.name or (named.name if changed == named else ""))


def gauge_or_family_from(arguments: Namespace) -> Gauge | str | None:
    """As `gauge_from`, but --family alone gives that family's name: kappa and f stay general."""
    given = [flag for flag in ("gauge", "name", *_PARTS) if getattr(arguments, flag) is not None]
    gauge = None if given == ["family"] else gauge_from(arguments)
    return gauge if isinstance(gauge, Gauge) else arguments.family


def _split_parameters(assignments: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for assignment in assignments:
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not name or not value:
            raise InputError(f"--parameter takes NAME=VALUE, not {assignment!r}")
        if name in values:
            raise InputError(f"--parameter {name} is given twice")
        values[name] = value
    return values
