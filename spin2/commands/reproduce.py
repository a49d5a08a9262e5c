"""`spin2 reproduce`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import spin2


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="FOLDER", help="where to write")
    parser.add_argument("--quick", action="store_true", help="coarser evolutions, and no PDF files")


def run(arguments: Namespace) -> int:
    found = spin2.reproduce(arguments.output, quick=arguments.quick, progress=True)
    print(found, f"wrote {found.index}", sep="\n")
    return 0 if found.ok else 1
