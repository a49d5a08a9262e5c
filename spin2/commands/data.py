"""`spin2 data`."""

from argparse import ArgumentParser, Namespace

from spin2.commands.options import add_force


def add_arguments(parser: ArgumentParser) -> None:
    """A run, and an output that may be left out."""
    parser.add_argument("run", metavar="RUN.toml", help="a run file, or an earlier result")
    parser.add_argument("-o", "--output", metavar="OUT.h5", help="without it, only the report is printed")
    add_force(parser)


def run(arguments: Namespace) -> int:
    """Print each mode's report on its regularity."""
    from spin2.run.initial_data import run_data
    from spin2.run.summary import describe_data

    print(describe_data(run_data(arguments.run, arguments.output, overwrite=arguments.force)))
    if arguments.output:
        print(f"\nwrote {arguments.output}")
    return 0
