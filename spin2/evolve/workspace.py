"""What an evolution keeps on disk while it runs: arrays too large for memory, and its checkpoint."""

import hashlib
import io
import json
import os
import time
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from spin2.arrays import Integer, Real
from spin2.replacing import flush, replacing


@dataclass(frozen=True)
class DiskArray:
    """A file of numbered records of one shape. Writing one again is harmless, so a run can be resumed."""

    path: Path
    shape: tuple[int, ...]

    @property
    def size(self) -> int:
        return 8 * int(np.prod(self.shape))

    def write(self, numbers: Integer, records: Real) -> None:
        """`numbers` ascend."""
        if not len(numbers):
            return
        size, content = self.size, np.ascontiguousarray(records).reshape(-1).view(np.uint8).data
        starts = np.append(0, np.flatnonzero(np.diff(numbers) != 1) + 1).tolist()
        with open(os.open(self.path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
            for start, stop in zip(starts, [*starts[1:], len(numbers)], strict=True):
                file.seek(int(numbers[start]) * size)
                file.write(content[start * size : stop * size])

    def read(self, first: int, count: int) -> Real:
        """Zeros stand for what was never written."""
        records = np.zeros((count, *self.shape))
        with self.path.open("rb") as file:
            file.seek(first * self.size)
            file.readinto(records.reshape(-1).view(np.uint8).data)
        return records


@dataclass
class Checkpoint:
    """The state of an evolution as named arrays in its folder, saved at most every so many seconds."""

    folder: Path
    seconds: float
    saved: float = field(default_factory=time.monotonic)

    @property
    def path(self) -> Path:
        return self.folder / "checkpoint.npz"

    def load(self) -> dict[str, Any]:
        """The last state saved. If there is none, or it is damaged, the work starts anew from none."""
        if not self.path.exists():
            return {}
        content = self.path.read_bytes()
        if hashlib.sha256(content[:-32]).digest() == content[-32:]:
            state, sizes = dict(np.load(io.BytesIO(content[:-32]))), self._record_sizes()
            needed = json.loads(str(state.pop("records")))
            if all(sizes.get(name, 0) >= size for name, size in needed.items()):
                return state
        warnings.warn(f"the checkpoint in {self.folder} is damaged, so its work is done again", stacklevel=2)
        self.path.unlink()
        return {}

    def offer(self, **state: Any) -> None:
        """Save the state if it is time to, with a checksum. Its records reach the disk before it."""
        if time.monotonic() - self.saved < self.seconds:
            return
        for name in (sizes := self._record_sizes()):
            flush(self.folder / name)
        np.savez(content := io.BytesIO(), records=json.dumps(sizes), **state)
        with replacing(self.path, durable=True) as draft, draft.open("wb") as file:
            file.writelines([content.getbuffer(), hashlib.sha256(content.getbuffer()).digest()])
        self.saved = time.monotonic()

    def _record_sizes(self) -> dict[str, int]:
        return {path.name: path.stat().st_size for path in self.folder.glob("*.records")}
