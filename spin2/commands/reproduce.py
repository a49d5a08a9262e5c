"""`spin2 reproduce`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import spin2


def add_arguments(parser: ArgumentParser) -> None:
    """A folder is required, since some forty files are written."""
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="FOLDER", help="where to write")
    parser.add_argument("--quick", action="store_true", help="coarser evolutions, and no PDF files")


def run(arguments: Namespace) -> int:
    """The exit status is 1 if a number differs for no known reason, or if something is left out."""
    reproduction = spin2.reproduce(arguments.output, quick=arguments.quick, progress=True)
    print(reproduction, f"wrote {reproduction.index}", sep="\n")
    return 0 if reproduction.ok else 1
