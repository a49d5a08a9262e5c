"""`spin2 build`, which is also `python build.py`."""

import json
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial
from typing import Any

import spin2
from spin2.cache import digest, shipped_folder, source_digest
from spin2.commands.options import add_field, add_force, add_gauge_options, gauge_from, given_flags
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.gauge_files import (
    as_spacetime,
    background_names,
    gauge_names,
    new_file_for,
    without_taken_name,
    write_gauge_file,
)


def add_arguments(parser: ArgumentParser) -> None:
    """A gauge, which may be left out, and --force."""
    parser.epilog = "Without a gauge, every one in gauges/ and each background is built if it is stale."
    add_field(parser)
    add_gauge_options(parser)
    add_force(parser, "build even if up to date; with --name, replace that file")


def run(arguments: Namespace) -> int:
    """Build one gauge or all, and say what was done."""
    build: partial[Any] = partial(spin2.build, **given_flags(arguments, ["field"]))
    if (gauge := gauge_from(arguments)) is None:
        names = dict.fromkeys([*gauge_names(), *background_names()])
        return max(_renew(name, arguments.force, build) for name in names)
    if isinstance(gauge, Gauge) and arguments.name:
        _build_and_save(gauge, arguments.force, build)
    else:
        print(build(without_taken_name(gauge) if isinstance(gauge, Gauge) else gauge, force=arguments.force))
    return 0


def _build_and_save(gauge: Gauge, force: bool, build: partial[Any]) -> None:
    """The file is written only once the gauge has proved admissible."""
    path = new_file_for(gauge, overwrite=force)
    seconds = build(replace(gauge, name=""), force).seconds
    if path:
        write_gauge_file(gauge, path)
    built = replace(build(gauge), seconds=seconds)
    print(f"{built}\n  gauge    {path.absolute()}" if path else built)


def _renew(name: str, force: bool, build: partial[Any]) -> int:
    """A file with a fault does not hold up the others.

    gauges/built.json says from what each of spin2's own was last built. While that holds, its source in
    generated/ is right, and its library can wait for the first run that needs it.
    """
    stamps = json.loads((record := shipped_folder("gauges") / "built.json").read_text())
    generated = record.parents[1] / "generated"
    try:
        stamp = digest(repr(as_spacetime(name)), source_digest())
        built = build(name, force) if force or build.keywords or stamps.get(name) != stamp else None
    except InputError as error:
        print(f"spin2: {name} is not built: {error}", file=sys.stderr)
        return error.exit_status
    if built and name in stamps and built.source == generated / f"{name}.pyx":
        record.write_text(json.dumps(stamps | {name: stamp}, indent=0) + "\n")
    print(built if built and (built.seconds or built.written) else f"{name}: up to date", flush=True)
    return 0
