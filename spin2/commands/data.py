"""`spin2 data`."""

from argparse import ArgumentParser, Namespace

import spin2
from spin2.commands.options import add_force


def add_arguments(parser: ArgumentParser) -> None:
    """A run, and an output that may be left out."""
    parser.add_argument("run", metavar="RUN.toml", help="a run file, or an earlier result")
    parser.add_argument("-o", "--output", metavar="OUT.h5", help="without it, only the report is printed")
    add_force(parser)


def run(arguments: Namespace) -> int:
    """Print each mode's report on its regularity."""
    result = spin2.run_data(arguments.run, arguments.output, overwrite=arguments.force)
    modes = zip(result.modes.tolist(), result.regularity, strict=True)
    print("\n\n".join(f"mode (l, m) = ({l}, {m})\n{report}" for (l, m), report in modes))
    if arguments.output:
        print(f"\nwrote {arguments.output}")
    return 0
