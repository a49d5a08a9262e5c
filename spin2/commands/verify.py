"""`spin2 verify`."""

import os
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from spin2.commands.options import add_force, add_gauge_options, gauge_or_family_from
from spin2.derive.families import family_named, family_names
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.outputs import Kind, check_output, marked
from spin2.replacing import replacing

if TYPE_CHECKING:
    from spin2.verification.results import Verification

_KINDS = {
    "json": Kind("a verification", marked(rb'(?s)\A{\s*"version": .*"gauge": .*"passed": .*"claims": ')),
    "latex": Kind("a report", marked(rb"\A% Written by spin2 verify")),
}
_POTENTIALS = {"H": "ingoing potential", "J": "outgoing potential", "G": "potential regular at the origin"}


def add_arguments(parser: ArgumentParser) -> None:
    """The claims by name, a gauge, and at most one of --list, --check and --solution."""
    parser.epilog = "--family without --kappa means that family with kappa and f general."
    parser.add_argument(
        "claims", nargs="*", metavar="CLAIM", help="a name or a part of one, such as theorems"
    )
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--list", action="store_true", help="print the claims without checking them")
    task.add_argument(
        "--check", metavar="FILE", help="check your own solution: a TOML file of l and psi0 .. psi4"
    )
    task.add_argument(
        "--solution",
        nargs="?",
        const="potentials",
        type=str.lower,
        metavar="KIND",
        help="print an exact solution: potentials (default), paper, or the data set polynomial, sin6, sin2",
    )
    parser.add_argument("--json", metavar="FILE", help="write the results as JSON; - is standard output")
    parser.add_argument("--report", metavar="FILE.tex", help="write a LaTeX report")
    parser.add_argument(
        "-q", "--quiet", action="store_true", help="show no progress, and no claim that passes"
    )
    add_force(parser)
    add_gauge_options(parser)
    group = parser.add_argument_group("with --solution")
    group.add_argument("-l", "--l", type=int, help="the harmonic's degree (default: 2)")
    for name, meaning in _POTENTIALS.items():
        group.add_argument(f"--{name}", metavar="FORMULA", help=f"the {meaning}, in z")


def run(arguments: Namespace) -> int:
    """The exit status is 1 if a claim fails or stays undecided."""
    _refuse_idle_flags(arguments)
    scope = gauge_or_family_from(arguments)
    if arguments.list:
        from spin2.verification.selection import select

        print(
            *(f"{claim.name:<36} {claim.statement}" for claim, _ in select(scope, arguments.claims)), sep="\n"
        )
        return 0
    if arguments.solution is not None:
        from spin2.verification.solutions import exact_solution

        given = {
            name: value for name in ("l", *_POTENTIALS) if (value := getattr(arguments, name)) is not None
        }
        print(exact_solution(_required(scope), arguments.solution, **given))
        return 0
    with ExitStack() as files:  # opened first, so that a bad path is refused before the work
        paths = {"json": None if arguments.json == "-" else arguments.json, "latex": arguments.report}
        drafts = {
            kind: files.enter_context(replacing(check_output(path, _KINDS[kind], arguments.force)))
            for kind, path in paths.items()
            if path is not None
        }
        verification = _examine(arguments, scope)
        for kind, draft in drafts.items():
            draft.write_text(getattr(verification, kind)(), encoding="utf-8")
    print(verification.json().rstrip() if arguments.json == "-" else verification.summary)
    return 0 if verification.passed else 1


def _examine(arguments: Namespace, scope: Gauge | str | None) -> "Verification":
    from spin2.derive.theorems.checking.claims import Outcome
    from spin2.verification.checking import run_claims
    from spin2.verification.own_solution import check_file

    def show(outcome: Outcome) -> None:
        if arguments.json != "-" and not (arguments.quiet and outcome.passed):
            print(outcome, flush=True)

    if arguments.check is None:
        return run_claims(scope, arguments.claims, not arguments.quiet, show)
    verification = check_file(_required(scope), arguments.check)
    for outcome in verification.outcomes:
        show(outcome)
    return verification


def _required(scope: Gauge | str | None) -> Any:
    """A family goes on as its record, since a gauge may have the same name."""
    if scope is None:
        raise InputError("a solution belongs to a gauge: give --gauge, or --family with or without --kappa")
    return family_named(scope) if isinstance(scope, str) and scope in family_names() else scope


def _refuse_idle_flags(arguments: Namespace) -> None:
    given = {name for name, value in vars(arguments).items() if value is not None and value is not False}
    if "solution" not in given and (idle := sorted(given & {"l", *_POTENTIALS})):
        raise InputError(f"--{idle[0]} goes with --solution only")
    if (task := given & {"solution", "list"}) and (idle := sorted(given & {"json", "report"})):
        raise InputError(f"--{task.pop()} checks nothing, so it does not go with --{idle[0]}")
    if arguments.claims and (task := given & {"solution", "check"}):
        raise InputError(f"--{task.pop()} does not go with names of claims, such as {arguments.claims[0]!r}")
    if arguments.report is not None and not arguments.report.lower().endswith(".tex"):
        raise InputError(
            f"--report writes LaTeX for pdflatex, so it takes a name in .tex, not {arguments.report!r}"
        )
    paths = [os.path.realpath(getattr(arguments, name)) for name in given & {"check", "json", "report"}]
    if len(set(paths)) < len(paths):
        raise InputError("--check, --json and --report must name different files")
