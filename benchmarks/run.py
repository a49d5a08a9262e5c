"""Measure spin2 against its peers and its targets: python benchmarks/run.py [--json] [PART ...]"""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from typing import Any

# One core for everybody; and glibc must keep freed arrays, or it would slow COFFEE and NumPy unfairly.
ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"),
    **dict.fromkeys(("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"), "1000000000"),
}
KERNEL_PARTS = ("rk4", "peak", "variations", "large_grid")
RUN_PARTS = ("fd_run", "time_to_accuracy", "many_modes", "gaussian", "data_set", "start_up")

# What is measured, the two figures whose ratio it is (or the one figure), and the least or most allowed.
TARGETS = [
    ("RK4, 201 points: COFFEE / spin2", "rk4.201.coffee", "rk4.201.spin2", ">=", 100),
    ("RK4, 2,001 points: COFFEE / spin2", "rk4.2001.coffee", "rk4.2001.spin2", ">=", 30),
    ("RK4, 2,001 points: NumPy / spin2", "rk4.2001.numpy", "rk4.2001.spin2", ">=", 12),
    ("RK4, 2,001 points: Devito / spin2", "rk4.2001.devito", "rk4.2001.spin2", ">=", 3),
    ("RK4, 2,001 points: Numba / spin2", "rk4.2001.numba", "rk4.2001.spin2", ">=", 1.4),
    ("RK4, 20,001 points: Numba / spin2", "rk4.20001.numba", "rk4.20001.spin2", ">=", 1.8),
    ("RK4: 200,001 points / 20,001 points", "large_grid.whole.1", "large_grid.tenth.1", "<=", 1.3),
    ("Share of the core's FMA peak", "peak.spin2", "peak.peak", ">=", 0.55),
    ("Custom gauge / diagonal gauge", "variations.custom", "variations.diagonal", "<=", 1.3),
    ("Compact data / smooth data", "variations.compact", "variations.diagonal", "<=", 1.3),
    ("200,001 points: one thread / two", "large_grid.whole.1", "large_grid.whole.2", ">=", 1.7),
    ("Many modes: one worker / two", "many_modes.together", "many_modes.two_workers", ">=", 1.7),
    ("Share of the RK4 loop in a whole fd run", "fd_run.rk4", "fd_run.whole", ">=", 0.6),
    (
        "psi_4 to 1e-8: the paper's scheme / spectral",
        "time_to_accuracy.paper",
        "time_to_accuracy.spectral",
        ">=",
        30,
    ),
    ("77 modes: one run / 77 runs", "many_modes.together", "many_modes.apart", "<=", 0.5),
    ("Gaussian through the origin: sparse LU / spin2", "gaussian.sparse_lu", "gaussian.spin2", ">=", 20),
    ("A data set of 1,000 points, s", "data_set.1000", None, "<=", 0.05),
    ("A cold build, s", "start_up.cold_build", None, "<=", 15),
    ("An unchanged build, s", "start_up.unchanged_build", None, "<=", 1),
    ("spin2 --help, s", "start_up.help", None, "<=", 0.2),
]


def flattened(results: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    for name, value in results.items():
        yield from (
            flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]
        )


def report(results: dict[str, Any]) -> Iterator[str]:
    figures = dict(flattened(results))
    yield from (f"{name:<36}{value:>10.4g}" for name, value in figures.items())
    yield ""
    for title, top, bottom, sense, target in TARGETS:
        if top in figures:
            value = figures[top] / (figures[bottom] if bottom else 1)
            met = value >= target if sense == ">=" else value <= target
            yield f"{title:<50}{value:>8.3g}   target {sense} {target:<6}{'' if met else 'MISSED'}".rstrip()


def measure(part: str) -> Any:
    import kernels
    import runs

    print(f"measuring {part}", file=sys.stderr)
    function: Callable[[], Any] = getattr(kernels if part in KERNEL_PARTS else runs, part)
    with redirect_stdout(sys.stderr):  # some peers print
        return function()


def main() -> None:
    parts = (*KERNEL_PARTS, *RUN_PARTS)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument("--json", action="store_true", help="print only the figures, as JSON")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    if not ENVIRONMENT.items() <= os.environ.items():  # these are read when a process starts
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | ENVIRONMENT)
    results = {part: measure(part) for part in arguments.parts or parts}
    print(json.dumps(results) if arguments.json else "\n".join(report(results)))


if __name__ == "__main__":
    main()
