"""The flags that say where a run's tasks go."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING

from spin2.commands.options import add_force
from spin2.errors import InputError

if TYPE_CHECKING:
    from spin2.run.evolution import Execution

EXECUTORS = ("threads", "processes", "dask", "mpi")


def add_execution_options(parser: ArgumentParser) -> None:
    """A run, and the flags that `execution_from` reads."""
    add = parser.add_argument
    add("run", metavar="RUN.toml", help="a run file, or an earlier result")
    add("-j", "--workers", type=int, metavar="N", help="tasks at once (default: one a core)")
    add("--executor", type=str.lower, choices=EXECUTORS, help="what runs them (default: threads)")
    add("--scheduler", metavar="ADDRESS", help="a running Dask scheduler, as tcp://host:port")
    add("-q", "--quiet", action="store_true", help="show no progress")
    add_force(parser)


@contextmanager
def execution_from(arguments: Namespace, resume: bool = False) -> Iterator["Execution"]:
    """As the flags say, with an executor that lasts as long as the block."""
    from spin2.run.evolution import Execution
    from spin2.run.execution import executors, progress

    kind = arguments.executor or ("dask" if arguments.scheduler else "threads")
    if arguments.scheduler and kind != "dask":
        raise InputError(f"--scheduler is for Dask, not for --executor {kind}")
    if arguments.workers is not None and (arguments.scheduler or kind == "mpi"):
        raise InputError("--workers does not apply here: the Dask scheduler or mpiexec has the workers")
    local = Execution(arguments.workers, None, resume, not arguments.quiet, arguments.force)
    pools: dict[str, Callable[[], AbstractContextManager]] = {
        "threads": nullcontext,  # a run has its own
        "processes": lambda: executors.SeparateProcesses(arguments.workers),
        "dask": lambda: executors.dask_pool(arguments.workers, arguments.scheduler),
        "mpi": executors.mpi_pool,
    }
    with pools[kind]() as executor, progress.stages_shown(not arguments.quiet):
        yield replace(local, workers=None, executor=executor) if executor else local
