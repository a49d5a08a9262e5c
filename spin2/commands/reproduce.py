"""`spin2 reproduce`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import spin2
from spin2.commands.options import add_force


def add_arguments(parser: ArgumentParser) -> None:
    """A folder is required, since some forty files are written."""
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="FOLDER", help="where to write")
    parser.add_argument("--quick", action="store_true", help="coarser evolutions, and no PDF files")
    add_force(parser)


def run(arguments: Namespace) -> int:
    """The exit status is 1 if a number differs for no known reason."""
    made = spin2.reproduce(arguments.output, quick=arguments.quick, progress=True, overwrite=arguments.force)
    print(made, f"wrote {made.index}", sep="\n")
    return 0 if made.ok else 1
