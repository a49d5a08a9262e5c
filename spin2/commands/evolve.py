"""`spin2 evolve`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from spin2.commands.execution import add_execution_options, execution_from

NOT_CONVERGED = 3


def add_arguments(parser: ArgumentParser) -> None:
    """A run, its output, --resume, and where the tasks go."""
    parser.add_argument("-o", "--output", metavar="OUT.h5", required=True, help="a scan adds -000, -001")
    parser.add_argument("--resume", action="store_true", help="go on from the last checkpoint, if any")
    parser.add_argument("-v", "--verbose", action="store_true", help="also show meshes and each error")
    add_execution_options(parser)


def run(arguments: Namespace) -> int:
    """Write the results, and print a summary of each. The status is 3 if one has not converged."""
    from spin2.io.results.reading import load
    from spin2.run.evolution import write_evolution
    from spin2.run.parameters import combinations
    from spin2.run.reading import read_run
    from spin2.run.summary import describe_evolution

    with execution_from(arguments, arguments.resume) as execution:
        chosen = read_run(arguments.run)
        paths = write_evolution(chosen, arguments.output, execution)
    converged = True
    for path, label in zip(paths, combinations(chosen.scan), strict=True):
        print(describe_evolution(result := load(path, slices=False), arguments.verbose))
        shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        print(f"wrote {shown} for {label}\n" if label else f"wrote {shown}")
        converged &= result.converged
    return 0 if converged else NOT_CONVERGED
