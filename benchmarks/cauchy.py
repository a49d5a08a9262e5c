"""The speed of `spin2.cauchy`, as a ratio to that of another checkout:  python benchmarks/cauchy.py OTHER.

Each case runs in both trees in turn, each time in a new process with its kernels built, and the least CPU
time counts.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

CASES: dict[str, dict[str, Any]] = {
    "through the origin": {"gauge": "full-diagonal", "l": 2, "t_start": -0.5, "t_end": 0.5},
    "off the wall, complex": {"gauge": "diagonal", "l": 2, "t_start": -0.9, "t_end": 0.9},
    "l = 8, f = atanh(t)/20": {"gauge": "full-horizontal", "l": 8, "t_start": -0.999, "t_end": 0.999},
}


def _run_here(name: str) -> None:
    import spin2

    case = CASES[name]
    centre, width, amplitude = (-1.0, 0.06, 1 + 0.5j) if case["gauge"] == "diagonal" else (0.5, 0.03, 1.0)

    def fields(r: Any) -> Any:
        return np.outer([1, 0, amplitude, 0, 0], np.exp(-(((r - centre) / width) ** 2)))

    spin2.cauchy(**case | {"t_start": 0.0, "t_end": 1e-3}, fields=fields, tolerance=0.1)
    start = time.process_time()
    result = spin2.cauchy(**case, fields=fields)
    seconds = time.process_time() - start
    print(json.dumps([seconds, result.error, np.append(result.psi.real, result.psi.imag).tolist()]))


def _run_in(tree: Path, name: str) -> Any:
    command = [sys.executable, "-P", str(Path(__file__).resolve()), str(tree), "--case", name]
    environment = os.environ | {"PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1"}
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def _main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="a checkout to compare with")
    parser.add_argument("--turns", type=int, default=2)
    parser.add_argument("--case", choices=CASES, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.case:
        return _run_here(arguments.case)
    trees = arguments.other.resolve(), Path(__file__).resolve().parents[1]
    print("| Case | Other, s | This, s | Ratio | Estimates | Difference |\n" + "|---" * 6 + "|")
    for name in CASES:
        turns = [[_run_in(tree, name) for tree in trees] for _ in range(arguments.turns)]
        other, this = (min(runs) for runs in zip(*turns, strict=True))
        gap = np.abs(np.subtract(other[2], this[2])).max() / np.abs(this[2]).max()
        times = f"{other[0]:.2f} | {this[0]:.2f} | {other[0] / this[0]:.1f}"
        print(f"| {name} | {times} | {other[1]:.0e}, {this[1]:.0e} | {gap:.0e} |", flush=True)


if __name__ == "__main__":
    _main()
