"""The flags that several commands share: those that choose a gauge, and --force."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from spin2.derive.background import Spacetime
from spin2.derive.families import BACKGROUNDS, family_names
from spin2.derive.fields import FIELDS
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.formula.tokens import canonical_name
from spin2.gauge_files import as_background, as_gauge, gauge_names
from spin2.run.parameters import names_in

_FLAGS = ("gauge", "family", "kappa", "f", "name", "parameter", "background")


def add_force(parser: ArgumentParser, meaning: str = "replace any file, not only an earlier output") -> None:
    """--force, which is `overwrite` in Python."""
    parser.add_argument("--force", action="store_true", help=meaning)


def add_gauge_options(parser: ArgumentParser) -> None:
    """The flags that `gauge_from` reads."""
    usage = "Give --gauge, or --family and --kappa. With --gauge, the others replace parts of it."
    add, known = parser.add_argument_group("gauge", usage).add_argument, ", ".join(gauge_names())
    add("--gauge", metavar="NAME", help=f"a file gauges/NAME.toml ({known.replace('%', '%%')}), or a path")
    add("--family", type=str.lower, choices=family_names() + BACKGROUNDS, help="a compactification or a hole")
    add("--kappa", metavar="FORMULA", help="kappa, in terms of r or rhat = 1 - r")
    add("--f", metavar="FORMULA", help="f(t), in a family that has one (default: t)")
    add("--background", metavar="NAME", help="in place of a gauge: backgrounds/NAME.toml, or a path")
    add("--name", help="a name for this gauge; `build` saves it as gauges/NAME.toml")
    add("--parameter", action="append", metavar="NAME=VALUE", help="a constant in kappa or f; repeatable")


def add_field(parser: ArgumentParser) -> None:
    """--field, which is None where it is left out."""
    parser.add_argument("--field", type=str.lower, choices=FIELDS, help="by default gravitational")


def given_flags(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The values of those of these flags that stand on the command line."""
    return {name: value for name in names if (value := vars(arguments)[name]) is not None}


def gauge_from(arguments: Namespace) -> Spacetime | None:
    """The gauge or background that the flags describe, or None where there are none."""
    if not (parts := given_flags(arguments, _FLAGS)):
        return None
    parameters = _split_parameters(parts.pop("parameter", []))
    if hole := arguments.background or (arguments.family in BACKGROUNDS and arguments.family):
        own = as_background(hole)
        if len(parts) > 1 or parameters.keys() - names_in(own.formulas):
            raise InputError(f"{hole} is a background: it takes no gauge, and only the parameters of an F")
        return replace(own, parameters=tuple((dict(own.parameters) | parameters).items()))
    if "gauge" not in parts:
        if missing := [f"--{flag}" for flag in ("family", "kappa") if flag not in parts]:
            raise InputError(f"a gauge of your own needs {' and '.join(missing)} as well, or --gauge")
        return Gauge(**parts, parameters=tuple(parameters.items()))
    named = as_gauge(parts.pop("gauge"))
    changed = replace(named, **parts, parameters=tuple((dict(named.parameters) | parameters).items()))
    if idle := [name for name in parameters if canonical_name(name) not in names_in(changed.formulas)]:
        raise InputError(f"--parameter {idle[0]} would change nothing: it stands in neither kappa nor f")
    return replace(changed, name=arguments.name or (named.name if changed == named else ""))


def gauge_or_family_from(arguments: Namespace) -> Spacetime | str | None:
    """As `gauge_from`, but --family alone gives that family's name: kappa and f stay general."""
    gauge = None if given_flags(arguments, _FLAGS).keys() == {"family"} else gauge_from(arguments)
    return arguments.family if gauge is None else gauge if gauge.formulas else gauge.family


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
