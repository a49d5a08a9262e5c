"""`spin2 build`, which is also `python build.py`."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from spin2.commands.options import add_gauge_options, gauge_from
from spin2.derive.families import BACKGROUNDS
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.gauge_files import gauge_names, new_file_for, without_taken_name, write_gauge_file


def add_arguments(parser: ArgumentParser) -> None:
    """A gauge, which may be left out, and --force."""
    parser.epilog = "Without a gauge, every one in gauges/ and each background is built if it is stale."
    add_gauge_options(parser)
    parser.add_argument(
        "--force", action="store_true", help="build even if up to date; with --name, replace that file"
    )


def run(arguments: Namespace) -> int:
    """Build one gauge or all, and say what was done."""
    from spin2.codegen.build import build

    if (gauge := gauge_from(arguments)) is None:
        return _build_all(arguments.force)
    if not isinstance(gauge, Gauge):
        print(build(gauge, arguments.force))
    elif arguments.name:
        _build_and_save(gauge, arguments.force)
    else:
        print(build(without_taken_name(gauge), arguments.force))
    return 0


def _build_and_save(gauge: Gauge, force: bool) -> None:
    """The file is written only once the gauge has proved admissible."""
    from spin2.codegen.build import build

    path = new_file_for(gauge, overwrite=force)
    seconds = build(replace(gauge, name=""), force).seconds
    if path:
        write_gauge_file(gauge, path)
    print(replace(build(gauge), seconds=seconds))
    if path:
        print(f"  gauge    {path.absolute()}")


def _build_all(force: bool) -> int:
    """A file with a fault does not hold up the others."""
    from spin2.codegen.build import build

    status = 0
    for name in dict.fromkeys([*gauge_names(), *BACKGROUNDS]):
        try:
            built = build(name, force)
        except InputError as error:
            print(f"spin2: {name} is not built: {error}", file=sys.stderr)
            status = error.exit_status
        else:
            print(built if built.seconds or built.written else f"{name}: up to date", flush=True)
    return status
