"""`spin2 equations`."""

from argparse import ArgumentParser, Namespace

import spin2
from spin2.commands.options import add_gauge_options, gauge_or_family_from
from spin2.errors import InputError
from spin2.gauge_files import gauge_names


def add_arguments(parser: ArgumentParser) -> None:
    """A gauge or a family, and the format."""
    parser.epilog = "--family without --kappa means that family with kappa and f general."
    add_gauge_options(parser)
    parser.add_argument("--format", type=str.lower, choices=("text", "latex", "c"), default="text")


def run(arguments: Namespace) -> int:
    """Print the equations. Nothing is compiled."""
    if (subject := gauge_or_family_from(arguments)) is None:
        raise InputError(f"name a gauge with --gauge ({', '.join(gauge_names())}), or give --family")
    if isinstance(subject, str) and arguments.format == "c":
        raise InputError("C needs a gauge's own kappa: give --gauge, or --kappa beside --family")
    if isinstance(subject, str):
        print(format(spin2.equations(family=subject), arguments.format))
    else:
        print(spin2.format_equations(subject, arguments.format))
    return 0
