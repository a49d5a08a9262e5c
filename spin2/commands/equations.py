"""`spin2 equations`."""

from argparse import ArgumentParser, Namespace

from spin2.commands.options import add_gauge_options, required_gauge


def add_arguments(parser: ArgumentParser) -> None:
    add_gauge_options(parser)
    parser.add_argument("--format", type=str.lower, choices=("text", "latex"), default="text")


def run(arguments: Namespace) -> int:
    gauge = required_gauge(arguments)
    from spin2.derive.printing import format_equations

    print(format_equations(gauge, style=arguments.format))
    return 0
