"""`spin2 plot`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import spin2
from spin2.commands.options import add_force, add_gauge_options, gauge_from
from spin2.errors import InputError

KINDS = (
    "overview (the default), waveform, modes, spacetime or peeling; on flat space also crossing, scri or "
    "gauge; for a black hole also ringdown, tails or reflection; with no result, penrose or families"
)


def add_arguments(parser: ArgumentParser) -> None:
    """A result or a gauge, and the arguments of `spin2.plot`."""
    parser.add_argument("result", nargs="*", help="a result, or several to overlay; or else name a gauge")
    parser.add_argument("-o", "--output", required=True, type=Path, help="a .png, .pdf or .svg file")
    parser.add_argument("--kind", type=str.lower, help=KINDS)
    parser.add_argument("--mode", nargs=2, type=int, metavar=("L", "M"), help="default: the largest")
    parser.add_argument("--components", nargs="+", type=int, metavar="K", help="default: the first and last")
    parser.add_argument("--part", help="over the spacetime: real, imag or abs")
    parser.add_argument("--no-title", dest="title", action="store_false", help="leave the title to a caption")
    parser.add_argument("--dpi", type=float, default=200, help="dots per inch (default: 200)")
    add_gauge_options(parser)
    add_force(parser)


def run(arguments: Namespace) -> int:
    """Draw, and for a waveform also print its notes."""
    from spin2.plots import overlay
    from spin2.waveforms.radiation import directions, waveform

    if (gauge := gauge_from(arguments)) and arguments.result:
        raise InputError("give either a result or a gauge to draw")
    options = {key: vars(arguments)[key] for key in ("kind", "mode", "components", "part", "title", "dpi")}
    results = [spin2.load(path, slices=len(arguments.result) == 1) for path in arguments.result]
    subject: Any = results[0] if len(results) == 1 else results or gauge
    if len(results) > 1 and "result 1" in overlay.named(results):  # only their files tell them apart
        subject = dict(zip(arguments.result, results, strict=True))
    spin2.plot(subject, arguments.output, overwrite=arguments.force, **options)
    if arguments.kind == "waveform" and isinstance(subject, spin2.Result):
        for note in dict.fromkeys(x for way in directions(subject) for x in waveform(subject, way).notes):
            print(f"note: {note}")
    print(f"wrote {arguments.output}")
    return 0
