"""A job is a plan with its output: it splits into tasks, and joins their partial results into the result."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from spin2.errors import InputError, RunError
from spin2.io.results.merging import merge_results
from spin2.io.results.reading import open_result
from spin2.run.execution.tasks import Task
from spin2.run.execution.work_folder import Session, run_folder
from spin2.run.plan import Plan


@dataclass(frozen=True)
class Job:
    """One run on its way to one file. Each l leaves a partial result in `folder`."""

    plan: Plan
    output: Path
    session: Session

    @property
    def folder(self) -> Path:
        return run_folder(self.session.folder.parent, self.plan.header.fingerprint)

    @property
    def incomplete(self) -> Path:
        return self.output.with_suffix(f".incomplete{self.output.suffix}")

    def partial_result(self, l: int) -> Path:
        return self.folder / f"l{l}.h5"

    def task(self, l: int) -> Task:
        plan = self.plan
        notes = (
            plan.notes if len(plan.degrees) == 1 else ()
        )  # a lone partial result becomes the result as it is
        name = f"{plan.header.fingerprint}-l{l}"
        return Task(
            plan.settings, plan.of_degree(l), notes, plan.header, name, self.partial_result(l), self.session
        )


def holds(path: Path, plan: Plan) -> bool:
    """Whether a file is an evolution of this plan, or of a part of it."""
    with suppress(InputError), open_result(path) as file:
        evolved = "slices" in file or "exteriors" in file
        return file.attrs["fingerprint"] == plan.header.fingerprint and evolved
    return False


def publish(job: Job) -> None:
    """Write the result; or, where tasks have failed, the modes of the others under another name."""
    degrees = job.plan.degrees
    done = [l for l in degrees if job.partial_result(l).exists()]
    if done == degrees:
        _move(job.partial_result(done[0]) if len(done) == 1 else _merged(job, done, []), job.output)
        if holds(job.incomplete, job.plan):
            job.incomplete.unlink()
        shutil.rmtree(job.folder, ignore_errors=True)
    elif done:
        missing = ", ".join(str(l) for l in degrees if l not in done)
        _move(_merged(job, done, [f"incomplete: the modes with l = {missing} failed"]), job.incomplete)


def _merged(job: Job, degrees: list[int], notes: list[str]) -> Path:
    plan, path = job.plan, job.folder / "merged.h5"
    modes = [(data.l, data.m) for data in plan.data if data.l in degrees]
    merge_results(path, plan.header, [job.partial_result(l) for l in degrees], modes, [*notes, *plan.notes])
    return path


def _move(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except OSError as error:
        raise RunError(f"cannot write {target}: {error.strerror}") from None
