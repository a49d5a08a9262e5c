"""A task evolves one block, in a thread, a process or another machine."""

import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spin2.data.sets import DataSet
from spin2.evolve.driver import evolve_modes
from spin2.evolve.problem import Progress, SliceStream
from spin2.evolve.settings import Settings
from spin2.io.results.stored_run import Header
from spin2.io.results.writing import write_result
from spin2.locks import locked
from spin2.records import Result
from spin2.run.execution.blas import one_blas_thread
from spin2.run.execution.work_folder import Session
from spin2.run.results import evolved


@dataclass(frozen=True)
class Task:
    """All that a worker needs for one block. It can be pickled."""

    settings: Settings
    number: int  # that its modes share
    data: tuple[DataSet, ...]
    notes: tuple[str, ...]
    header: Header
    partial_result: Path  # the result file for this block
    session: Session

    @property
    def name(self) -> str:
        """Unique in its session."""
        return f"{self.header.fingerprint}-{self.number}"

    @property
    def label(self) -> str:
        return f"{self.settings.integrator.block} = {self.number}"

    @property
    def lock(self) -> Path:
        """Held while it runs, in the folder of its checkpoints."""
        return self.partial_result.with_suffix("") / "task.lock"


def perform(task: Task) -> bytes | None:
    """Write the partial result. A worker that cannot see the work folder returns its content instead."""
    if not task.session.folder.is_dir():
        with tempfile.TemporaryDirectory(prefix="spin2-") as folder:
            path = Path(folder, task.partial_result.name)
            _evolve(task, Path(folder), path, lambda _: None)
            return path.read_bytes()
    progress = task.session.reporter(task.name)
    workspace = task.lock.parent
    progress(0.0)
    workspace.mkdir(parents=True, exist_ok=True)
    with locked(task.lock, wait=True):  # a worker of a killed run may not have left yet
        if not task.partial_result.exists():
            _evolve(task, workspace, task.partial_result, progress)
        shutil.rmtree(workspace, ignore_errors=True)
    return None


@one_blas_thread()
def solve(
    settings: Settings, number: int, data: Sequence[DataSet], workspace: Path, progress: Progress
) -> tuple[Result, SliceStream | None]:
    """A block's result, and its slices, which are not yet sampled."""
    evolution = evolve_modes(settings, number, data, workspace, progress)
    return evolved(settings, number, data, evolution), evolution.slices


@one_blas_thread()
def _evolve(task: Task, workspace: Path, path: Path, progress: Progress) -> None:
    result, slices = solve(task.settings, task.number, task.data, workspace, progress)
    write_result(path, task.header, replace(result, notes=task.notes + result.notes), slices)
