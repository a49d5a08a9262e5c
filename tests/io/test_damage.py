"""Damage on which HDF5 itself would loop for ever or crash, and which is so read in another process."""

import io
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np

RESULT = Path(__file__).parents[1] / "run" / "format1" / "data.h5"
SCRIPT = """
import sys, spin2
from spin2.io.tables.reading import read_table
for path in sys.argv[1:]:
    try:
        print((read_table if "table" in path.rpartition("/")[2] else spin2.load)(path) and "read")
    except spin2.InputError as error:
        print(error)
"""


def zeroed(content, mark, offset, length):
    """After every `mark`."""
    first, *rest = content.split(mark)
    offset -= len(mark)
    return mark.join([first, *(part[:offset] + bytes(length) + part[offset + length :] for part in rest)])


def test_a_broken_heap_or_index_is_refused(tmp_path):
    with h5py.File(table := io.BytesIO(), "w") as file:
        file.create_dataset("wave", data=np.c_[:9, :9], fletcher32=True).attrs["Legend"] = ["r", "psi0"]
    for name, content in {"table": table.getvalue(), "result": RESULT.read_bytes()}.items():
        (tmp_path / f"{name}-0").write_bytes(content)
        (tmp_path / f"{name}-1").write_bytes(zeroed(content, b"GCOL", 16, 16))
        (tmp_path / f"{name}-2").write_bytes(zeroed(content, b"TREE\x01", 24, 4))
    string = b"\x19\x01\x01\x00\x10"  # the type of a string of any length, which becomes one of no kind
    assert string in table.getvalue()
    (tmp_path / "table-3").write_bytes(table.getvalue().replace(string, b"\x19\x0f" + string[2:]))
    command = [sys.executable, "-c", SCRIPT, *sorted(tmp_path.iterdir())]
    lines = subprocess.run(
        command, capture_output=True, text=True, timeout=120, check=True
    ).stdout.splitlines()
    assert lines.pop() == "read"  # without its legend
    assert lines[::3] == ["read", "read"]
    assert all("damaged" in line for line in lines[1::3] + lines[2::3]) and len(lines) == 6
