"""Print the tables of docs/performance.md: python benchmarks/run.py [--against CHECKOUT] [PART ...]

Each part runs in a process of its own. `runs`, `build`, `first` and `cauchy` can time another checkout.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

# One core for everybody; and glibc must keep freed arrays, or it would slow COFFEE and NumPy unfairly.
ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"),
    **dict.fromkeys(("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"), "1000000000"),
}
PARTS = {  # the module, and its function that prints
    "runs": ("runs", "usual"),
    "tenfold": ("runs", "tenfold"),
    "wall": ("runs", "off_the_wall"),
    "origin": ("runs", "through_the_origin"),
    "cells": ("cells", "main"),
    "cells-threads": ("cells", "threads"),
    "black-hole": ("black_hole", "main"),
    "hole-runs": ("black_hole", "long_runs"),
    "hole-accuracy": ("black_hole", "accuracy"),
    "fields": ("fields", "main"),
    "kerr": ("kerr", "main"),
    "kerr-accuracy": ("kerr", "accuracy"),
    "peeling": ("peeling", "main"),
    "cauchy": ("cauchy", "between_slices"),
    "build": ("builds", "builds"),
    "first": ("builds", "first_runs"),
    "commands": ("runs", "small_jobs"),
    "parallel": ("runs", "parallel"),
    "rk4": ("kernels", "against_peers"),
    "rk4-details": ("kernels", "details"),
}
_COMPARING = ("runs", "build", "first", "cauchy")


def _measure(part: str, against: Path | None) -> bool:
    print(f"\n## {part}\n", flush=True)
    module, function = PARTS[part]
    folder = Path(__file__).resolve().parent  # and tests/ has the independent references
    places = folder, folder.parent, folder.parent / "tests", os.environ.get("PYTHONPATH")
    path = os.pathsep.join(map(str, filter(None, places)))
    code = f"import sys, {module}; {module}.{function}(*sys.argv[1:])"
    others = [str(against.resolve())] if against and part in _COMPARING else []
    variables = os.environ | ENVIRONMENT | {"PYTHONPATH": path}
    return not subprocess.run([sys.executable, "-uP", "-c", code, *others], env=variables).returncode


def _main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another checkout of spin2")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}; there are {', '.join(PARTS)}")
    if arguments.against and not (arguments.against / "spin2").is_dir():
        parser.error(f"{arguments.against} is no checkout of spin2")
    if failed := [part for part in arguments.parts or PARTS if not _measure(part, arguments.against)]:
        sys.exit(f"these parts failed: {', '.join(failed)}")


if __name__ == "__main__":
    _main()
