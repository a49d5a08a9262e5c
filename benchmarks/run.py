"""Measure spin2 against its peers: python benchmarks/run.py [--json] [--against CHECKOUT] [PART ...]

Two quick parts are `numba`, for the RK4 loop, and `build`, which compares with the checkout if one is given.
"""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Any

# One core for everybody; and glibc must keep freed arrays, or it would slow COFFEE and NumPy unfairly.
ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"),
    **dict.fromkeys(("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"), "1000000000"),
}
PARTS = {  # and the module of each
    **dict.fromkeys(("time_to_accuracy", "gaussian", "many_modes", "fd_run", "data_set", "start_up"), "runs"),
    **dict.fromkeys(("numba", "rk4", "peak", "variations", "large_grid"), "kernels"),
    "build": "builds",
}

# What is measured, and the two figures whose ratio it is.
RATIOS = [
    ("psi_4 to 1e-8: the paper's scheme / spectral", "time_to_accuracy.paper", "time_to_accuracy.spectral"),
    ("Gaussian through the origin: sparse LU / spin2", "gaussian.sparse_lu", "gaussian.spin2"),
    ("77 modes: one run / 77 runs", "many_modes.together", "many_modes.apart"),
    ("77 modes: one worker / two", "many_modes.together", "many_modes.two_workers"),
    ("Share of the RK4 loop in a whole fd run", "fd_run.rk4", "fd_run.whole"),
    *(
        (f"RK4, {n:,} points, {isa}: Numba / spin2", f"numba.{isa}.{n}.numba", f"numba.{isa}.{n}.spin2")
        for isa in ("native", "AVX2")
        for n in (201, 2001)
    ),
    *(
        (f"RK4, {n:,} points: {peer} / spin2", f"rk4.{n}.{peer.lower()}", f"rk4.{n}.spin2")
        for n in (201, 2001)
        for peer in ("COFFEE", "NumPy", "Devito")
    ),
    ("RK4, 20,001 points: Numba / spin2", "rk4.20001.numba", "rk4.20001.spin2"),
    ("RK4: 200,001 points / 20,001 points", "large_grid.whole.1", "large_grid.tenth.1"),
    ("RK4, 200,001 points: one thread / two", "large_grid.whole.1", "large_grid.whole.2"),
    ("RK4: share of the core's FMA peak", "peak.spin2", "peak.peak"),
    ("RK4: custom gauge / diagonal gauge", "variations.custom", "variations.diagonal"),
    ("RK4: compact data / smooth data", "variations.compact", "variations.diagonal"),
    *(
        (f"Build, {family}, {case}: other / this", *(f"build.{family}.{case}.{t}" for t in ("other", "this")))
        for family in ("semi", "full")
        for case in ("empty cache", "new kappa")
    ),
]


def _flattened(results: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    for name, value in results.items():
        yield from (
            _flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]
        )


def _report(results: dict[str, Any]) -> Iterator[str]:
    figures = dict(_flattened(results))
    yield from (f"{name:<50}{value:>10.4g}" for name, value in figures.items())
    yield ""
    for title, top, bottom in RATIOS:
        if top in figures and bottom in figures:
            yield f"{title:<50}{figures[top] / figures[bottom]:>8.3g}"


def _measure(part: str, against: Path | None) -> Any:
    print(f"measuring {part}", file=sys.stderr)
    function = getattr(import_module(PARTS[part]), part)
    with redirect_stdout(sys.stderr):  # some peers print
        return function(against) if part == "build" else function()


def _main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another checkout to time builds in")
    parser.add_argument("--json", action="store_true", help="print only the figures, as JSON")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    if arguments.against and not (arguments.against / "spin2").is_dir():
        parser.error(f"{arguments.against} is no checkout of spin2")
    if not ENVIRONMENT.items() <= os.environ.items():  # these are read when a process starts
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | ENVIRONMENT)
    results = {part: _measure(part, arguments.against) for part in arguments.parts or PARTS}
    print(json.dumps(results) if arguments.json else "\n".join(_report(results)))


if __name__ == "__main__":
    _main()
