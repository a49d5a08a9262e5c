"""Evolve a run, or each run of a scan, from past to future null infinity."""

import re
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from spin2.errors import InputError, Spin2Error, shared_by
from spin2.evolve.problem import Progress
from spin2.io.results.reading import EVOLUTION, PathLike, load
from spin2.outputs import FORCE, check_output, target_of, work_folder
from spin2.records import Result
from spin2.run.execution.blas import one_blas_thread
from spin2.run.execution.dispatch import Failure, dispatch, summarise_failures
from spin2.run.execution.in_memory import evolve_in_memory
from spin2.run.execution.jobs import Job, holds
from spin2.run.execution.progress import progress_reporter
from spin2.run.execution.resources import check_memory, check_space, default_workers
from spin2.run.execution.work_folder import open_session, work_in
from spin2.run.plan import Plan, mode_name, plan_evolution
from spin2.run.reading import Run, RunSource, read_run, scan_runs
from spin2.run.summary import doubts
from spin2.values import integer


@dataclass(frozen=True)
class Execution:
    """How to carry out a run. None of it changes the result."""

    workers: int | None = None
    executor: Executor | None = None
    resume: bool = False
    progress: bool | Progress = False
    overwrite: bool = False

    def __post_init__(self) -> None:
        if self.workers is not None and integer("workers", self.workers) < 1:
            raise InputError(f"workers must be 1 or more, not {self.workers}")
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError(f"executor must be one of concurrent.futures, not {self.executor!r:.60}")
        if self.workers is not None and self.executor is not None:
            raise InputError("an executor has its own number of workers: give workers or executor, not both")


def run_evolution(
    run: RunSource,
    output: PathLike | None = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    resume: bool = False,
    progress: bool | Progress = False,
    overwrite: bool = False,
) -> Result:
    """Evolve a run from past to future null infinity.

    Args:
        run: the path of a run file or of an earlier result, a mapping with a run file's keys, or a `Run`.
        output: an HDF5 file to write the result to.
        workers: the number of threads, of which each takes the modes of one l; by default one a core.
        executor: any from `concurrent.futures`, in place of `workers`.
        resume: go on from the last checkpoint of a stopped run with this output.
        progress: True for a bar, or a function that takes the fraction done.
        overwrite: replace any file, and not only an earlier evolution.
    """
    return _results(run, False, output, Execution(workers, executor, resume, progress, overwrite))[0]


def run_scan(
    run: RunSource,
    output: PathLike | None = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    resume: bool = False,
    progress: bool | Progress = False,
    overwrite: bool = False,
) -> list[Result]:
    """Evolve a run for every combination of the values in its scan; the last name varies fastest.

    If some runs fail, the others are written before the error is raised.

    Args:
        run: as for `run_evolution`, with a `scan`.
        output: for OUT.h5 the results go to OUT-000.h5, OUT-001.h5 and so on.
        workers: the number of threads, of which each takes the modes of one l; by default one a core.
        executor: any from `concurrent.futures`, in place of `workers`.
        resume: run only what a stopped scan with this output has left to do.
        progress: True for a bar, or a function that takes the fraction done.
        overwrite: replace any file, and not only an earlier evolution.
    """
    return _results(run, True, output, Execution(workers, executor, resume, progress, overwrite))


def _results(source: RunSource, scan: bool, output: PathLike | None, execution: Execution) -> list[Result]:
    if bool((run := read_run(source)).scan) != scan:
        raise InputError("there is no [scan]: call run_evolution" if scan else "a [scan] needs run_scan")
    if execution.resume and output is None:
        raise InputError("resume needs the output of the run that was stopped")
    if output is None:
        plans = list(map(plan_evolution, scan_runs(run)))
        warn_of_data(plans, 4)
        results = results_of(plans, execution)
    else:
        results = [load(written) for written in write_evolution(run, output, execution)]
    for doubt in (doubt for result in results for doubt in doubts(result)):
        warnings.warn(doubt, stacklevel=3)
    return results


def results_of(plans: Sequence[Plan], execution: Execution) -> list[Result]:
    """With no file to keep. An executor's workers may be other processes, which hand theirs over in one."""
    if execution.executor is None:
        check_memory(plans)
        with one_blas_thread(), progress_reporter(execution.progress) as progress:
            return evolve_in_memory(plans, execution.workers or default_workers(plans), progress)
    with tempfile.TemporaryDirectory(prefix="spin2-", ignore_cleanup_errors=True) as folder:
        paths = numbered(output := Path(folder, "result.h5"), len(plans))
        try:
            evolve_plans(dict(zip(paths, plans, strict=True)), output, execution)
        except BaseException as error:
            error.__notes__ = []  # they tell of work that is kept, and here none is
            raise
        return [load(path) for path in paths]


def numbered(output: Path, count: int) -> list[Path]:
    """The outputs of a scan: OUT-000.h5, OUT-001.h5 and so on."""
    digits = max(3, len(str(count - 1)))
    return [output.with_stem(f"{output.stem}-{number:0{digits}}") for number in range(count)]


def write_evolution(run: Run, given: PathLike, execution: Execution) -> list[Path]:
    """Write a run's result, or those of its scan, and say where."""
    output, runs = target_of(given), scan_runs(run)
    paths = numbered(output, len(runs)) if run.scan else [output]
    plans: dict[Path, Plan] = {}
    failures: list[Failure] = []
    for path, one in zip(paths, runs, strict=True):
        try:
            plans[path] = plan_evolution(one)
        except Spin2Error as error:
            if not run.scan:
                raise
            failures.append(("", error))
    for path, plan in plans.items():
        check_output(path, EVOLUTION, execution.overwrite, plan.inputs)
    warn_of_data(plans.values())
    try:
        evolve_plans(plans, output, execution, failures)
    finally:
        if run.scan:
            _warn_of_stale_results(output, plans)
    return paths


def _warn_of_stale_results(output: Path, plans: Mapping[Path, Plan]) -> None:
    """They would pass for this scan's: those of a longer one, or those in the place of a run that failed."""
    pattern = re.compile(rf"{re.escape(output.stem)}-\d{{3,}}{re.escape(output.suffix)}")
    alike = sorted(path for path in output.parent.glob("*") if pattern.fullmatch(path.name))
    if stale := [path for path in alike if not (path in plans and holds(path, plans[path]))]:
        more = f", and so do {len(stale) - 1} more, up to {stale[-1].name}" if stale[1:] else ""
        warning = f"{stale[0]} still holds an earlier result, which is not of this scan"
        warnings.warn(warning + more, stacklevel=5)


def warn_of_data(plans: Iterable[Plan], stacklevel: int = 5) -> None:
    """Give each warning on the data once, however many modes share it."""
    remarks = ((text, mode_name(d)) for plan in plans for d in plan.data for text in d.regularity.warnings)
    for warning, modes in shared_by(remarks).items():
        warnings.warn(f"{modes}: {warning}", stacklevel=stacklevel)


def evolve_plans(
    plans: Mapping[Path, Plan], output: Path, execution: Execution, failures: Sequence[Failure] = ()
) -> None:
    """Write each plan's result to its path, with the work folder of `output`. Failures are raised last."""
    if not plans:
        raise summarise_failures(failures)
    due = {path: plan for path, plan in plans.items() if not (execution.resume and holds(path, plan))}
    if execution.executor is None:  # the workers of an executor may be other machines
        check_memory(due.values())
    if not execution.resume:
        check_space(due.values(), output.parent)
    elif not (execution.overwrite or work_in(work_folder(output))):  # a stopped run had leave to replace them
        for path in filter(EVOLUTION.recognises, due):
            raise InputError(
                f"{path} is the result of another run, and there is nothing to resume: "
                f"choose another output, drop --resume, or {FORCE}"
            )
    threads = execution.workers or default_workers(plans.values())
    fingerprints = {path: plan.header.fingerprint for path, plan in plans.items()}
    with (
        one_blas_thread(),  # here too: a limit that the caller has set can be changed only by its thread
        open_session(output, fingerprints, execution.resume) as session,
        nullcontext(execution.executor) if execution.executor else ThreadPoolExecutor(threads) as executor,
        progress_reporter(execution.progress) as progress,
    ):
        jobs = [Job(plan, path, session) for path, plan in due.items()]
        if failures := [*failures, *dispatch(jobs, session, executor, progress)]:
            raise _with_what_is_left(summarise_failures(failures), jobs)


def _with_what_is_left(error: Spin2Error, jobs: Sequence[Job]) -> Spin2Error:
    if written := sum(holds(job.output, job.plan) for job in jobs):
        error.add_note(f"The results of the other runs, {written} in all, are written.")
    if partial := [job.incomplete for job in jobs if holds(job.incomplete, job.plan)]:
        more = f", and in {len(partial) - 1} more such files" if partial[1:] else ""
        error.add_note(f"The modes of every other block are in {partial[0]}{more}.")
    return error
