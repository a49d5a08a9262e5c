"""`spin2 export`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import spin2


def add_arguments(parser: ArgumentParser) -> None:
    """A result, a direction, and the arguments of `spin2.export`."""
    parser.add_argument("result", type=Path, help="a result of `spin2 evolve` or `spin2 data`")
    parser.add_argument("--format", required=True, type=str.lower, help="sxs, kuibit or csv")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=Path,
        help="sxs: a folder or an .h5 file; kuibit: a folder; csv: a file",
    )
    parser.add_argument("--quantity", type=str.lower, help="sxs: psi4, news or strain alone")
    directions = parser.add_mutually_exclusive_group()
    for name, place in ("ingoing", "on past scri"), ("absorbed", "through a black hole's horizon"):
        directions.add_argument(
            f"--{name}",
            action="store_const",
            const=name,
            dest="direction",
            help=f"csv: the radiation {place}",
        )
    parser.add_argument(
        "--times", nargs=3, type=float, metavar=("START", "STOP", "STEP"), help="resample at even times"
    )


def run(arguments: Namespace) -> int:
    """Write the files, and print the waveform's summary."""
    result, output = spin2.load(arguments.result, slices=False), arguments.output
    wave = spin2.waveform(result, arguments.direction or "outgoing")
    files = spin2.export(wave, output, arguments.format, quantity=arguments.quantity, times=arguments.times)
    print(wave, *(f"wrote {file}" for file in files), sep="\n")
    return 0
