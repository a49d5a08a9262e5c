"""`spin2 converge`."""

from argparse import ArgumentParser, Namespace

from spin2.commands.execution import add_execution_options, execution_from


def add_arguments(parser: ArgumentParser) -> None:
    """A run, its resolutions, a figure, and where the tasks go."""
    parser.add_argument("run", metavar="RUN.toml", help="a run file, or an earlier result")
    parser.add_argument(
        "--levels", type=int, default=4, metavar="N", help="how many resolutions (default: 4)"
    )
    parser.add_argument("--points", type=int, metavar="N", help="fd: the coarsest grid (default: the run's)")
    parser.add_argument(
        "-o", "--output", "--plot", metavar="FIGURE", help="draw the errors, as PNG, PDF or SVG"
    )
    add_execution_options(parser)


def run(arguments: Namespace) -> int:
    """Print the table of errors and orders, and draw it if asked."""
    from spin2.run.convergence import converge
    from spin2.run.reading import read_run

    if arguments.output:
        from spin2.plots.convergence import convergence_figure
        from spin2.plots.style import figure_format, save_figure

        figure_format(arguments.output)  # refuse a bad name before the runs, not after them
    with execution_from(arguments) as how:
        if how is None:
            return 0
        chosen = read_run(arguments.run, **({} if arguments.points is None else {"points": arguments.points}))
        convergence = converge(
            chosen, arguments.levels, workers=how.workers, executor=how.executor, progress=how.progress
        )
    print(convergence)
    if arguments.output:
        errors = {name: error.tolist() for name, error in convergence.errors.items()}
        save_figure(
            convergence_figure(convergence.resolutions.tolist(), errors, convergence.key), arguments.output
        )
        print(f"wrote {arguments.output}")
    return 0
