"""The command line: pick a command, run it, and turn each expected failure into a message and a status."""

import argparse
import atexit
import gc
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from spin2 import __version__
from spin2.errors import explanation

COMMANDS = {
    "build": "derive, emit and compile the kernel of a gauge or background, or all that are stale",
    "equations": "print the equations of a gauge, a family or a black hole",
    "verify": "check the mathematics, or a gauge or background and its kernel",
    "data": "compute a run's data set on past null infinity, and say how regular it is",
    "evolve": "evolve a run from past to future null infinity",
    "converge": "repeat a run at rising resolution, and print errors and orders",
    "asymptotics": "say which components of a result peel, and measure their powers and logarithms",
    "plot": "draw a result or a gauge, or overlay several results",
    "export": "write a result's waveforms for sxs or kuibit, or as CSV",
    "reproduce": "recompute the tables and figures of the paper",
}
_NO_PROGRESS = ("data", "asymptotics", "plot")  # of their own, though they may derive or compile
AS_A_SHELL: dict[type, int] = {KeyboardInterrupt: 130, BrokenPipeError: 141}  # reports SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 when done, 1 for a failure, 2 for bad input, and 3 if not converged."""
    atexit.register(gc.freeze)  # or Python would take half a second to dismantle SymPy and Cython
    try:
        status = _run_command(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except (KeyboardInterrupt, Exception) as error:
        if (message := "interrupted" if isinstance(error, KeyboardInterrupt) else explanation(error)) is None:
            raise
        try:
            sys.stdout.flush()
        except OSError:  # Python flushes it again as it exits, and would report the same failure
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            print(f"spin2: {message}", *getattr(error, "__notes__", ()), sep="\n", file=sys.stderr)
        return AS_A_SHELL.get(type(error), getattr(error, "exit_status", 1))
    return status


def _run_command(words: Sequence[str]) -> int:
    chosen = next((word for word in words if not word.startswith("-")), None)
    # argparse takes -1e3 for a flag, unless a space comes first.
    words = [f" {word}" if re.fullmatch(r"-[\d.]+[eE][-+]?\d+", word) else word for word in words]
    try:
        arguments = make_parser(chosen).parse_args(words)
    except SystemExit as stop:  # argparse has printed the help, or what is wrong
        return int(stop.code or 0)
    from spin2.run.execution.progress import stages_shown

    with warnings.catch_warnings(), stages_shown(chosen in _NO_PROGRESS and sys.stderr.isatty()):
        warnings.showwarning = lambda message, *_, **__: print(f"spin2: warning: {message}", file=sys.stderr)
        return arguments.run_command(arguments)


def make_parser(chosen: str | None) -> argparse.ArgumentParser:
    """The parser of all commands. Only the chosen one is imported, and has its arguments."""
    parser = argparse.ArgumentParser(
        prog="spin2",
        description="Gravitational, Maxwell and scalar waves from scri to scri, on flat space or a hole.",
        epilog="`spin2 COMMAND --help` lists a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"spin2 {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"spin2.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run)
    return parser
