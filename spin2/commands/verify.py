"""`spin2 verify`."""

import os
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from typing import Any

import spin2
from spin2.commands.options import add_field, add_force, add_gauge_options, gauge_or_family_from, given_flags
from spin2.derive.families import family_named, family_names
from spin2.errors import InputError
from spin2.outputs import Kind, check_output, marked
from spin2.replacing import replacing

_KINDS = {
    "json": Kind("a verification", marked(rb'(?s)\A{\s*"version": .*"gauge": .*"passed": .*"claims": ')),
    "report": Kind("a report", marked(rb"\A% Written by spin2 verify")),
}
_POTENTIALS = {"H": "ingoing potential", "J": "outgoing potential", "G": "potential regular at the origin"}
_OF_A_SOLUTION = ("l", *_POTENTIALS)


def add_arguments(parser: ArgumentParser) -> None:
    """The claims by name, a gauge, and at most one of --list, --check and --solution."""
    parser.epilog = "--family without --kappa means that family with kappa and f general."
    add, task = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("claims", nargs="*", metavar="CLAIM", help="a name or a part of one, such as theorems")
    task("--list", action="store_true", default=None, help="print the claims without checking them")
    task("--check", metavar="FILE", help="check your own solution: a TOML file of l and psi0 .. psi4")
    kinds = "print an exact solution: potentials (default), paper, or the data set polynomial, sin6, sin2"
    task("--solution", nargs="?", const="potentials", metavar="KIND", help=kinds)
    add("--json", metavar="FILE", help="write the results as JSON; - is standard output")
    add("--report", metavar="FILE.tex", help="write a LaTeX report")
    add("-q", "--quiet", action="store_true", help="show no progress, and no claim that passes")
    add_force(parser)
    add_field(parser)
    add_gauge_options(parser)
    group = parser.add_argument_group("with --solution")
    group.add_argument("-l", "--l", type=int, help="the harmonic's degree (default: 2)")
    for name, meaning in _POTENTIALS.items():
        group.add_argument(f"--{name}", metavar="FORMULA", help=f"the {meaning}, in z")


def run(arguments: Namespace) -> int:
    """The exit status is 1 if a claim fails or stays undecided."""
    from spin2.verification.selection import select

    _refuse_idle_flags(arguments)
    scope = gauge_or_family_from(arguments)
    # A family goes on as its record, since a gauge may have the same name.
    subject: Any = family_named(scope) if scope in family_names() else scope
    if arguments.list:
        for claim, _ in select(scope, arguments.claims, arguments.field):
            print(f"{claim.name:<36} {claim.statement}")
    elif arguments.solution is not None:
        choices = given_flags(arguments, ["field", *_OF_A_SOLUTION])
        print(spin2.exact_solution(subject, arguments.solution, **choices))
    elif not _examine(arguments, scope, subject):
        return 1
    return 0


def _examine(arguments: Namespace, scope: Any, subject: Any) -> bool:
    from spin2.verification.checking import run_claims
    from spin2.verification.own_solution import check_file

    def show(*outcomes: Any) -> None:
        for outcome in outcomes:
            if arguments.json != "-" and not (arguments.quiet and outcome.passed):
                print(outcome, flush=True)

    with ExitStack() as files:  # opened first, so that a bad path is refused before the work
        drafts = {
            flag: files.enter_context(replacing(check_output(path, _KINDS[flag], arguments.force)))
            for flag, path in given_flags(arguments, _KINDS).items()
            if path != "-"
        }
        if arguments.check is None:
            verification = run_claims(scope, arguments.claims, arguments.field, not arguments.quiet, show)
        else:
            show(*(verification := check_file(subject, arguments.check, arguments.field)).outcomes)
        for flag, draft in drafts.items():
            draft.write_text(verification.json() if flag == "json" else verification.latex(), "utf-8")
    print(verification.json().rstrip() if arguments.json == "-" else verification.summary)
    return verification.passed


def _refuse_idle_flags(arguments: Namespace) -> None:
    given = set(given_flags(arguments, vars(arguments)))
    if "solution" not in given and (idle := sorted(given & set(_OF_A_SOLUTION))):
        raise InputError(f"--{idle[0]} goes with --solution only")
    if (task := given & {"solution", "list"}) and (idle := sorted(given & set(_KINDS))):
        raise InputError(f"--{task.pop()} checks nothing, so it does not go with --{idle[0]}")
    if arguments.claims and (task := given & {"solution", "check"}):
        raise InputError(f"--{task.pop()} does not go with names of claims, such as {arguments.claims[0]!r}")
    if "report" in given and not arguments.report.lower().endswith(".tex"):
        raise InputError(f"--report writes LaTeX, so it takes a name in .tex, not {arguments.report!r}")
    paths = [*map(os.path.realpath, given_flags(arguments, ["check", *_KINDS]).values())]
    if len(set(paths)) < len(paths):
        raise InputError("--check, --json and --report must name different files")
