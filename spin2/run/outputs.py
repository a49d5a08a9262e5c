"""Where results go, checked before any work is done."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from spin2.errors import InputError, RunError
from spin2.evolve.output import SLICE_POINTS
from spin2.files.results import PathLike
from spin2.run.plan import Plan


@contextmanager
def output_path(output: PathLike | None) -> Iterator[Path]:
    """The file itself, if `output` is a link. Without an output, a file that lasts as long as the block."""
    if output is None:
        with tempfile.TemporaryDirectory(prefix="spin2-", ignore_cleanup_errors=True) as folder:
            try:
                yield Path(folder, "result.h5")
            except BaseException as error:
                error.__notes__ = []  # they tell of work that is kept, and here none is
                raise
        return
    path = Path(os.path.realpath(os.path.expanduser(output)))
    if str(output).endswith("/") or (path.exists() and not path.is_file()):
        raise InputError(f"cannot write {str(output)!r}: it is a folder or a device, not a file")
    yield path


def numbered(output: Path, count: int) -> list[Path]:
    """The outputs of a scan: OUT-000.h5, OUT-001.h5 and so on."""
    digits = max(3, len(str(count - 1)))
    return [output.with_stem(f"{output.stem}-{number:0{digits}}") for number in range(count)]


def protect_inputs(plan: Plan, output: Path) -> None:
    if output.exists() and any(output.samefile(path) for path in plan.inputs):
        raise InputError(f"{output} is read by this run, and would be overwritten: choose another output")


def _result_bytes(plan: Plan) -> int:
    """Five fields on past scri; five and three constraints on future scri and on each slice."""
    points = plan.settings.points
    on_slices = plan.settings.slices * min(points, SLICE_POINTS)
    return len(plan.data) * (5 * points + 8 * (points + on_slices)) * 16


def check_space(plans: Sequence[Plan], folder: Path) -> None:
    """Refuse a run whose results alone cannot fit on the disk."""
    needed = sum(map(_result_bytes, plans))
    disk = shutil.disk_usage(next(parent for parent in (folder, *folder.parents) if parent.exists()))
    if disk.total and needed > disk.free:
        raise RunError(
            f"the results need {needed / 1e9:.3g} GB, and {folder} has {disk.free / 1e9:.3g} GB free: "
            "ask for fewer slices, points or modes"
        )
