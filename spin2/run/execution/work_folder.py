"""OUT.h5.partial/, where a run keeps its work until the result is whole.

lock                        held by the one run that may write OUT.h5, with its outputs and its date
session-*/                  that run's line to its workers
run-FINGERPRINT/block2/     the checkpoints and slices of one block, while it is evolved
run-FINGERPRINT/block2.h5   its result, when it is done
"""

import os
import shutil
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from spin2.errors import InputError, RunError
from spin2.evolve.problem import Progress
from spin2.locks import locked
from spin2.outputs import work_folder

REPORT_SECONDS = 0.2
PRECIOUS_SECONDS = 600  # more work than this is not thrown away because someone forgot --resume


@dataclass(frozen=True)
class Session:
    """Carries progress from workers of any kind, and tells them when to stop, through small files."""

    folder: Path

    def reporter(self, task: str) -> Progress:
        last = -float("inf")

        def report(fraction: float) -> None:
            nonlocal last
            if time.monotonic() - last < REPORT_SECONDS:
                return
            last = time.monotonic()
            if not (self.folder / "go").exists():
                raise RunError("stopped, since its run has ended or another has taken its place")
            with suppress(OSError):
                (self.folder / f"{task}.done").write_text(f"{fraction:.4f}")

        return report

    def progress(self) -> dict[str, float]:
        fractions = {}
        for path in self.folder.glob("*.done"):
            with suppress(OSError, ValueError):  # it is being written
                fractions[path.stem] = float(path.read_text())
        return fractions

    def forget(self, task: str) -> None:
        (self.folder / f"{task}.done").unlink(missing_ok=True)

    def stop(self) -> None:
        (self.folder / "go").unlink(missing_ok=True)


def run_folder(work: Path, fingerprint: str) -> Path:
    """Where one run keeps its partial results. It outlasts a session, so that the next can resume."""
    return work / f"run-{fingerprint}"


@contextmanager
def open_session(output: Path, fingerprints: Mapping[Path, str], resume: bool) -> Iterator[Session]:
    """Take an output's work folder, to write these files. It stays afterwards only with work to resume."""
    work = work_folder(output)
    with ExitStack() as stack:
        try:
            stack.enter_context(locked(work / "lock", wait=False))
            _clear(work, fingerprints, resume)
            session = Session(work / f"session-{uuid.uuid4().hex}")
            session.folder.mkdir()
            (session.folder / "go").touch()
        except BlockingIOError:
            raise InputError(
                f"another run is writing {output}: wait for it, or choose another output"
            ) from None
        except OSError as error:
            raise InputError(f"cannot write {output}: {error.strerror} ({error.filename})") from None
        try:
            yield session
        except BaseException as error:
            if not isinstance(error, InputError) and work_in(work):
                error.add_note(f"The work so far is kept in {work}. Go on from there with --resume.")
            raise
        finally:
            _tidy(work, session)


def work_in(folder: Path, pattern: str = "run-*/**/*") -> list[Path]:
    """The checkpoints and finished partial results. Records are of use only with a checkpoint."""
    idle = (".lock", ".part", ".records")
    return [path for path in folder.glob(pattern) if path.is_file() and path.suffix not in idle]


def _clear(work: Path, fingerprints: Mapping[Path, str], resume: bool) -> None:
    """Remove what earlier runs have left, except what is to be resumed."""
    earlier = [folder for folder in work.glob("run-*") if work_in(folder, "**/*")]
    if resume and not {run_folder(work, one) for one in fingerprints.values()}.issuperset(earlier):
        raise InputError(
            f"cannot resume: {work} holds the work of a run with other settings or data, or of another "
            "version of spin2. Undo the change, or start again without --resume."
        )
    if earlier and not resume:
        started = (work / "lock").stat().st_mtime
        if (seconds := max(path.stat().st_mtime for path in work_in(work)) - started) > PRECIOUS_SECONDS:
            raise InputError(
                f"{work} holds the work of a run that was stopped after {seconds / 60:.0f} minutes. "
                "Go on with --resume, or delete that folder to start again."
            )
    for folder in [*work.glob("session-*"), *([] if resume else work.glob("run-*"))]:
        shutil.rmtree(folder, ignore_errors=True)
    for draft in list(work.glob("**/*.part")):
        draft.unlink(missing_ok=True)
    if not (resume and earlier):
        (work / "lock").write_bytes(b"/".join(os.fsencode(path.name) for path in fingerprints))


def _tidy(work: Path, session: Session) -> None:
    if session.folder.is_dir():  # else another run has taken over, on a file system without locks
        shutil.rmtree(session.folder, ignore_errors=True)
        if not work_in(work):
            for folder in work.glob("run-*"):
                shutil.rmtree(folder, ignore_errors=True)
            with suppress(OSError):
                (work / "lock").unlink()
                work.rmdir()
