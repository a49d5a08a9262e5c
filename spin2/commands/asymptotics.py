"""`spin2 asymptotics`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import spin2


def add_arguments(parser: ArgumentParser) -> None:
    """A result, and the arguments of `spin2.asymptotics`."""
    parser.add_argument("result", type=Path, help="a result of `spin2 evolve`")
    parser.add_argument("--ingoing", action="store_true", help="towards past scri, in place of future scri")
    parser.add_argument("--time", type=float, help="the u or v of the ray; by default one within the wave")


def run(arguments: Namespace) -> int:
    """Print what each mode does. The status is 3 if the run did not converge."""
    result = spin2.load(arguments.result)
    print(spin2.asymptotics(result, "ingoing" if arguments.ingoing else "outgoing", arguments.time))
    return 0 if result.converged else 3
