"""Carry out jobs on an executor. Whatever one task does, the results of the others are kept."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, wait
from contextlib import contextmanager
from queue import Empty, SimpleQueue

from spin2.errors import BuildError, InputError, RunError, Spin2Error, at_most, explanation, shared_by
from spin2.evolve.problem import Progress
from spin2.locks import is_locked
from spin2.replacing import replacing
from spin2.run.execution.jobs import Job, holds, publish
from spin2.run.execution.tasks import Task, perform
from spin2.run.execution.work_folder import REPORT_SECONDS, Session

STOP_SECONDS = 20  # how long an interrupted run waits for its workers
LISTED = 10  # failures in one message
Failure = tuple[str, BaseException]  # an error, after the run or task that it stopped


def dispatch(jobs: Sequence[Job], session: Session, executor: Executor, progress: Progress) -> list[Failure]:
    """Write each job's output as soon as its tasks are done."""
    failures: list[Failure] = []
    waiting = {job.output: len(job.tasks) for job in jobs}
    with _submitted(jobs, session, executor) as futures:
        for job, task, future in _completed(futures, session, progress):
            try:
                if (content := future.result()) is not None:
                    with replacing(task.partial_result, durable=True) as draft:
                        draft.write_bytes(content)
            except Exception as error:
                failures.append((job.plan.label(task.number), error))
            waiting[job.output] -= 1
            try:
                if not waiting[job.output]:
                    publish(job)
            except Spin2Error as error:
                failures.append(("", error))
    return failures


@contextmanager
def _submitted(
    jobs: Sequence[Job], session: Session, executor: Executor
) -> Iterator[dict[Future, tuple[Job, Task]]]:
    futures: dict[Future, tuple[Job, Task]] = {}
    try:
        for job in jobs:
            for task in reversed(job.tasks):  # the slowest go first
                futures[_submit(job, task, executor)] = job, task
        yield futures
    except BaseException:
        session.stop()
        deadline = time.monotonic() + STOP_SECONDS
        wait([future for future in futures if not future.cancel()], STOP_SECONDS)
        # Dask's cancel() returns True for a task that runs on, so ask the tasks' own locks too.
        while any(is_locked(task.lock) for _, task in futures.values()) and time.monotonic() < deadline:
            time.sleep(REPORT_SECONDS / 4)
        raise


def _submit(job: Job, task: Task, executor: Executor) -> Future:
    settled: Future = Future()
    try:
        if not holds(task.partial_result, job.plan):
            task.partial_result.unlink(missing_ok=True)
            return executor.submit(perform, task)
        settled.set_result(None)
    except (RuntimeError, TypeError) as error:  # a broken pool or no room for a thread; Dask cannot pickle
        settled.set_exception(error)
    return settled


def _completed(
    futures: dict[Future, tuple[Job, Task]], session: Session, progress: Progress
) -> Iterator[tuple[Job, Task, Future]]:
    """Each future as it ends. It is forgotten then, since it may hold a whole partial result."""
    total = len(futures)
    ended: SimpleQueue[Future] = SimpleQueue()
    for future in futures:
        future.add_done_callback(ended.put)
    running: dict[str, float] = {}
    while futures:
        try:
            future = ended.get(timeout=REPORT_SECONDS)
        except Empty:
            running |= session.progress()
        else:
            job, task = futures.pop(future)
            session.forget(task.name)
            running.pop(task.name, None)
            yield job, task, future
        progress((total - len(futures) + sum(running.values())) / total)


def summarise_failures(failures: Sequence[Failure]) -> Spin2Error:
    """One error with a line for each distinct cause, of the kind of the first."""
    causes = [(_cause(error), place) for place, error in failures]
    lines = [f"{places}: {cause}".removeprefix(": ") for cause, places in shared_by(causes).items()]
    first = failures[0][1]
    kind = next((kind for kind in (InputError, BuildError) if isinstance(first, kind)), RunError)
    summary = kind("\n".join(at_most(LISTED, lines)))
    summary.__cause__ = first
    return summary


def _cause(error: BaseException) -> str:
    if isinstance(error, CancelledError):
        return "its task was cancelled, or the executor has shut down"
    return explanation(error) or f"{type(error).__name__}: {error}"
