"""A job is a plan with its output: it splits into tasks, and joins their partial results into the result."""

import shutil
from dataclasses import dataclass
from functools import cached_property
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
    """One run on its way to one file. Each block leaves a partial result in the work folder."""

    plan: Plan
    output: Path
    session: Session

    @property
    def incomplete(self) -> Path:
        return self.output.with_suffix(f".incomplete{self.output.suffix}")

    @cached_property
    def tasks(self) -> list[Task]:
        """One for each block."""
        plan, folder = self.plan, run_folder(self.session.folder.parent, self.plan.header.fingerprint)
        return [
            Task(plan.settings, n, data, plan.notes, plan.header, folder / f"block{n}.h5", self.session)
            for n, data in plan.blocks.items()
        ]


def holds(path: Path, plan: Plan) -> bool:
    """Whether a file is an evolution of this plan, or of a part of it."""
    return stored(path) == (EVOLUTION, plan.header.fingerprint)


def publish(job: Job) -> None:
    """Write the result; or, where tasks have failed, the modes of the others under another name."""
    plan, done = job.plan, [task.partial_result for task in job.tasks if task.partial_result.exists()]
    missing = ", ".join(task.label for task in job.tasks if task.partial_result not in done)
    if not done:
        return
    target = check_output(job.incomplete, EVOLUTION, inputs=plan.inputs) if missing else job.output
    whole, notes = done[0], [f"incomplete: the modes with {missing} failed"] if missing else []
    if job.tasks[1:]:
        merge_results(whole := whole.with_name("merged.h5"), plan.header, done, plan.modes, notes)
    try:
        whole.replace(target)
    except OSError as error:
        raise RunError(f"cannot write {target}: {error.strerror}") from None
    if not missing:
        if holds(job.incomplete, plan):
            job.incomplete.unlink()
        shutil.rmtree(whole.parent, ignore_errors=True)
