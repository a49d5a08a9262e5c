"""Small runs, and ways to compare and start them, for the tests of this folder."""

import os
import subprocess
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
BUMP = {"psi4": "sin(pi*rhat)**8/100", "support": [1, 2]}
SMALL = {"gauge": "diagonal", "method": "fd", "points": 121, "slices": 5, "mode": [{"l": 2, "m": 0, **BUMP}]}
MANY = SMALL | {"mode": [{"l": l, "m": m, **BUMP} for l, m in [(3, 1), (2, 0), (4, 0), (3, 0)]]}


def run_file(run, path):
    """Write a run of plain values as TOML."""
    lines = [f"{key} = {value!r}" for key, value in run.items() if key not in ("mode", "parameters", "scan")]
    tables = [(f"[{key}]", run[key]) for key in ("parameters", "scan") if key in run]
    for title, table in [*tables, *(("[[mode]]", mode) for mode in run["mode"])]:
        lines += [title, *(f"{key} = {value!r}" for key, value in table.items())]
    path.write_text("\n".join(lines) + "\n")
    return str(path)


def arrays(record, prefix=""):
    """Every array of a result, by its path."""
    found = {}
    parts = record if isinstance(record, dict) else {x.name: getattr(record, x.name) for x in fields(record)}
    for name, value in parts.items():
        if isinstance(value, np.ndarray):
            found[f"{prefix}{name}"] = value
        elif is_dataclass(value) or isinstance(value, dict):
            found |= arrays(value, f"{prefix}{name}/")
    return found


def assert_same_bits(one, other):
    one, other = arrays(one), arrays(other)
    assert one.keys() == other.keys()
    assert [name for name in one if one[name].tobytes() != other[name].tobytes()] == []


def python(*arguments, launcher=(), environment=None, **options):
    path = os.pathsep.join([*(environment or {}).get("PYTHONPATH", "").split(), str(ROOT)])
    return subprocess.run(
        [*launcher, sys.executable, *map(str, arguments)],
        env=os.environ | (environment or {}) | {"PYTHONPATH": path},
        text=True,
        timeout=300,
        **({"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options),
    )
