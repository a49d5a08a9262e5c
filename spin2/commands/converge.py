"""`spin2 converge`."""

from argparse import ArgumentParser, Namespace

from spin2.commands.execution import add_execution_options, execution_from
from spin2.commands.options import given_flags


def add_arguments(parser: ArgumentParser) -> None:
    """A run, its resolutions, a figure, and where the tasks go."""
    add = parser.add_argument
    add("--levels", type=int, default=4, metavar="N", help="how many resolutions (default: 4)")
    add("--points", type=int, metavar="N", help="the run's points: with fd, the coarsest grid")
    add("-o", "--output", metavar="FIGURE", help="draw the errors, as PNG, PDF or SVG")
    add("--format", type=str.lower, choices=("text", "latex"), default="text", help="of the table")
    add_execution_options(parser)


def run(arguments: Namespace) -> int:
    """Print the table of errors and orders, and draw it if asked."""
    from spin2.run.convergence import measure
    from spin2.run.reading import read_run

    if arguments.output:
        from spin2.plots.style import check_figure, save_figure

        check_figure(arguments.output, arguments.force)  # refuse a bad name before the runs, not after them
    with execution_from(arguments) as how:
        chosen = read_run(arguments.run, **given_flags(arguments, ["points"]))
        print(format(found := measure(chosen, arguments.levels, how), arguments.format))
    if arguments.output:
        save_figure(found.figure(), arguments.output, overwrite=arguments.force)
        print("% " * (arguments.format == "latex") + f"wrote {arguments.output}".replace("\n", " "))
    return 0
