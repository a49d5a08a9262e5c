"""The flags that choose a gauge."""

from argparse import ArgumentParser, Namespace

from spin2.derive.families import family_names
from spin2.derive.gauge import NAMED, Gauge, as_gauge
from spin2.errors import InputError


def add_gauge_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("gauge", "Either --gauge, or --family and --kappa.")
    group.add_argument("--gauge", metavar="NAME", help=f"one of {', '.join(NAMED)}")
    group.add_argument("--family", type=str.lower, choices=family_names(), help="semi- or fully compactified")
    group.add_argument("--kappa", metavar="FORMULA", help="kappa, in terms of r or rhat = 1 - r")
    group.add_argument("--f", metavar="FORMULA", help="f(t) of the fully compactified family (default: t)")
    group.add_argument("--name", help="a name for this gauge and its kernel")
    group.add_argument(
        "--parameter", action="append", metavar="NAME=VALUE", help="a constant in kappa or f; may be repeated"
    )


def gauge_from(arguments: Namespace) -> Gauge | None:
    """The gauge that the flags describe, or None where there are none."""
    flags = ("family", "kappa", "f", "name", "parameter")
    custom = [flag for flag in flags if getattr(arguments, flag) is not None]
    if arguments.gauge is not None:
        if custom:
            raise InputError(f"--gauge names a whole gauge, so it does not go with --{custom[0]}")
        return as_gauge(arguments.gauge)
    if not custom:
        return None
    if missing := [f"--{flag}" for flag in ("family", "kappa") if flag not in custom]:
        raise InputError(f"a gauge of your own needs {' and '.join(missing)} as well")
    f = "t" if arguments.f is None else arguments.f
    parameters = split_parameters(arguments.parameter or [])
    return Gauge(arguments.family, arguments.kappa, f, arguments.name or "", parameters)


def required_gauge(arguments: Namespace) -> Gauge:
    if (gauge := gauge_from(arguments)) is None:
        raise InputError(f"name a gauge with --gauge ({', '.join(NAMED)}), or give --family and --kappa")
    return gauge


def split_parameters(assignments: list[str]) -> tuple[tuple[str, str], ...]:
    values: dict[str, str] = {}
    for assignment in assignments:
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not name or not value:
            raise InputError(f"--parameter takes NAME=VALUE, not {assignment!r}")
        if name in values:
            raise InputError(f"--parameter {name} is given twice")
        values[name] = value
    return tuple(values.items())
