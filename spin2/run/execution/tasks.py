"""A task evolves the modes of one l, in a thread, a process or another machine."""

import shutil
import tempfile
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spin2.data.sets import DataSet
from spin2.evolve.driver import evolve_modes
from spin2.evolve.output import reach_notes
from spin2.evolve.problem import Progress, Settings
from spin2.io.results import writing as output
from spin2.locks import locked
from spin2.run.execution.blas import one_blas_thread
from spin2.run.execution.work_folder import Session
from spin2.waveforms.extraction import radiation_of
from spin2.waveforms.notes import judge_data


@dataclass(frozen=True)
class Task:
    """All that a worker needs for the modes of one l. It can be pickled."""

    settings: Settings
    data: tuple[DataSet, ...]  # of one l
    notes: tuple[str, ...]
    header: output.Header
    name: str
    partial_result: Path  # the result file for this l
    session: Session

    @property
    def lock(self) -> Path:
        """Held while it runs, in the folder of its checkpoints."""
        return self.partial_result.with_suffix("") / "task.lock"


def is_running(task: Task) -> bool:
    """Whether a worker that shares the work folder is at this task now."""
    try:
        with locked(task.lock, wait=False) if task.lock.exists() else nullcontext():
            return False
    except BlockingIOError:
        return True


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


def _evolve(task: Task, workspace: Path, path: Path, progress: Progress) -> None:
    l = task.data[0].l
    with one_blas_thread():
        evolution = evolve_modes(task.settings, l, task.data, workspace, progress)
        with output.new_result(path, task.header) as file:
            output.write_modes(file, [(l, d.m) for d in task.data], [str(d.regularity) for d in task.data])
            of_data, usable = judge_data(task.settings.domain.field, np.array([d.error for d in task.data]))
            notes = [*task.notes, *(f"l = {l}: {note}" for note in (*evolution.notes, *of_data))]
            notes += reach_notes(evolution.scri_minus) if task.settings.domain.has_origin else []
            output.write_convergence(file, evolution.converged and usable, notes)
            for name in ("scri_minus", "scri_plus", "cylinder"):
                if record := getattr(evolution, name):
                    output.write_record(file, name, record)
            if evolution.exterior:
                output.write_record(file, f"exteriors/{l}", evolution.exterior)
            output.write_radiation(file, l, radiation_of(task.settings, task.data, evolution))
            if slices := evolution.slices:
                output.write_slices(file, slices.t, slices.f, slices.r, slices.read())
            if evolution.error is not None:
                output.write_array(file, "error", evolution.error)
            if expansion := evolution.expansion:
                output.write_expansion(file, l, expansion)
