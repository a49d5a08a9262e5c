"""`spin2 build`."""

from argparse import ArgumentParser, Namespace

from spin2.commands.options import add_gauge_options, required_gauge


def add_arguments(parser: ArgumentParser) -> None:
    add_gauge_options(parser)
    parser.add_argument("--force", action="store_true", help="build even if the kernel is up to date")


def run(arguments: Namespace) -> int:
    from spin2.codegen.build import build

    print(build(required_gauge(arguments), force=arguments.force))
    return 0
