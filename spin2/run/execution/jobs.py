"""A job is a plan with its output: it splits into tasks, and joins their partial results into the result."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from spin2.errors import RunError
from spin2.io.results.merging import merge_results
from spin2.io.results.reading import EVOLUTION, stored
from spin2.outputs import check_output
from spin2.run.execution.tasks import Task
from spin2.run.execution.work_folder import Session, run_folder
from spin2.run.plan import Plan


@dataclass(frozen=True)
class Job:
    """One run on its way to one file. Each block leaves a partial result in `folder`."""

    plan: Plan
    output: Path
    session: Session

    @property
    def folder(self) -> Path:
        return run_folder(self.session.folder.parent, self.plan.header.fingerprint)

    @property
    def incomplete(self) -> Path:
        return self.output.with_suffix(f".incomplete{self.output.suffix}")

    def task(self, number: int) -> Task:
        """For the block of this number. A lone partial result is the result, and has the plan's notes."""
        plan, stem = self.plan, f"{self.plan.settings.integrator.block}{number}"
        notes, name = () if len(plan.blocks) > 1 else plan.notes, f"{plan.header.fingerprint}-{stem}"
        path = self.folder / f"{stem}.h5"
        return Task(plan.settings, number, plan.blocks[number], notes, plan.header, name, path, self.session)


def holds(path: Path, plan: Plan) -> bool:
    """Whether a file is an evolution of this plan, or of a part of it."""
    return stored(path) == (EVOLUTION, plan.header.fingerprint)


def publish(job: Job) -> None:
    """Write the result; or, where tasks have failed, the modes of the others under another name."""
    tasks = list(map(job.task, job.plan.blocks))
    done = [task.partial_result for task in tasks if task.partial_result.exists()]
    if len(done) == len(tasks):
        _move(done[0] if len(done) == 1 else _merged(job, done, []), job.output)
        if holds(job.incomplete, job.plan):
            job.incomplete.unlink()
        shutil.rmtree(job.folder, ignore_errors=True)
    elif done:
        missing = ", ".join(task.label for task in tasks if task.partial_result not in done)
        target = check_output(job.incomplete, EVOLUTION, inputs=job.plan.inputs)
        _move(_merged(job, done, [f"incomplete: the modes with {missing} failed"]), target)


def _merged(job: Job, parts: list[Path], notes: list[str]) -> Path:
    plan, path = job.plan, job.folder / "merged.h5"
    merge_results(path, plan.header, parts, [(data.l, data.m) for data in plan.data], [*notes, *plan.notes])
    return path


def _move(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except OSError as error:
        raise RunError(f"cannot write {target}: {error.strerror}") from None
