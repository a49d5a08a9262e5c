"""`spin2 export`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import spin2
from spin2.commands.options import add_force


def add_arguments(parser: ArgumentParser) -> None:
    """A result, a direction, and the arguments of `spin2.export`."""
    parser.add_argument("result", type=Path, help="a result of `spin2 evolve` or `spin2 data`")
    parser.add_argument("--format", required=True, type=str.lower, help="sxs, kuibit or csv")
    parser.add_argument("-o", "--output", required=True, type=Path, help="a folder; or one .h5 or CSV file")
    parser.add_argument("--quantity", type=str.lower, help="sxs: psi4, news or strain alone")
    add = parser.add_mutually_exclusive_group().add_argument
    for name, place in ("ingoing", "on past scri"), ("absorbed", "through a black hole's horizon"):
        add(f"--{name}", dest="way", action="store_const", const=name, help=f"csv: the radiation {place}")
    parser.add_argument(
        "--times", nargs=3, type=float, metavar=("START", "STOP", "STEP"), help="resample at even times"
    )
    add_force(parser)


def run(arguments: Namespace) -> int:
    """Write the files, and print the waveform's summary and what each holds."""
    from spin2.io.exports.export import contents

    wave = spin2.waveform(spin2.load(arguments.result, slices=False), arguments.way or "outgoing")
    output, format, quantity = arguments.output, arguments.format, arguments.quantity
    spin2.export(wave, output, format, quantity=quantity, times=arguments.times, overwrite=arguments.force)
    written = [f"wrote {file}, with {held}" for file, held in contents(output, format, quantity).items()]
    print(wave, *written, sep="\n")
    return 0
