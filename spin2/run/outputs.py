"""Where results go, checked before any work is done."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spin2.errors import InputError
from spin2.io.results.reading import PathLike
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
    """Refuse an output that is the run file or one of its tables, by whatever link."""
    if output.exists() and any(output.samefile(path) for path in plan.inputs):
        raise InputError(f"{output} is read by this run, and would be overwritten: choose another output")
