"""`spin2 equations`."""

from argparse import ArgumentParser, Namespace

import spin2
from spin2.commands.options import add_field, add_gauge_options, gauge_or_family_from, given_flags
from spin2.errors import InputError
from spin2.gauge_files import gauge_names


def add_arguments(parser: ArgumentParser) -> None:
    """A gauge or a family, and the format."""
    parser.epilog = "--family without --kappa means that family with kappa and f general."
    add_field(parser)
    add_gauge_options(parser)
    formats = ("text", "latex", "c")
    parser.add_argument("--format", type=str.lower, choices=formats, default="text", help="c is for a gauge")
    parser.add_argument("--cylinder", type=int, metavar="L", help="the solution at the cylinder, for this l")
    parser.add_argument("--order", type=int, help="with --cylinder: the highest power of rhat; by default l")


def run(arguments: Namespace) -> int:
    """Print the equations. Nothing is compiled."""
    subject, field = gauge_or_family_from(arguments), given_flags(arguments, ["field"])
    if arguments.cylinder is not None or arguments.order is not None:
        in_horizontal = getattr(subject, "name", subject) in (None, "horizontal")
        if arguments.cylinder is None or arguments.format == "c" or not in_horizontal:
            raise InputError("--cylinder L prints text or LaTeX in the horizontal gauge, up to its --order")
        expansion = spin2.cylinder_expansion(arguments.cylinder, arguments.order, **field)
        print(format(expansion, arguments.format))
        return 0
    if subject is None:
        raise InputError(f"name a gauge with --gauge ({', '.join(gauge_names())}), or give --family")
    if arguments.format == "c" and not isinstance(subject, spin2.Gauge):
        raise InputError("C is for flat space, in a gauge's own kappa: give --gauge, or --family and --kappa")
    if isinstance(subject, str):
        print(format(spin2.equations(family=subject, **field), arguments.format))
    else:
        print(spin2.format_equations(subject, arguments.format, **field))
    return 0
