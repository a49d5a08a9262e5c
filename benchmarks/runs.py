"""Whole runs, as users make them, with their kernels built."""

import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import chdir
from functools import partial
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import peer_sparse
from timing import interleaved, print_header, print_row, require, seconds
from workloads import FIELDS, SIZES, SPACETIMES, USUAL, Keys, sized

import spin2
from spin2.arrays import Complex
from spin2.run.plan import plan_evolution

SMOOTH_WAVE = {"gauge": "diagonal", "slices": 1, "mode": {"l": 2, "psi4": "exp(-18*(rhat - 3/2)**2)"}}
GOALS = (1e-3, 1e-6, 1e-9)
_GRIDS = [200 * n + 1 for n in (1, 2, 3, 4, 6, 8, 11, 16, 22, 32, 45, 64, 90, 128)]
_LADDERS: dict[str, tuple[dict[str, Any], str, list[Any]]] = {  # keys, and the one to refine with its values
    "spectral": ({"method": "spectral", "points": 201}, "tolerance", [10.0**-n for n in range(1, 12)]),
    "fd": ({"method": "fd"}, "points", _GRIDS),
    "fd, the paper's scheme": ({"scheme": "paper"}, "points", _GRIDS),
}


def _future(keys: dict[str, Any], **options: Any) -> Complex:
    scri = spin2.run_evolution(keys, **options).scri_plus
    assert scri
    return scri.psi


def _best(work: Callable[[], object], rounds: int = 3) -> float:
    return interleaved({"": work}, rounds)[""]


def off_the_wall() -> None:
    """Each method at the coarsest of its resolutions that gives psi_4 on future scri to the goal."""
    reference = _future(SMOOTH_WAVE | {"method": "spectral", "tolerance": 1e-13, "points": 201})[0, 4]
    print_header("Time in s for an error of", *GOALS)
    for name, (keys, key, values) in _LADDERS.items():
        cells = list[str]()
        for value in values:
            run = partial(_future, SMOOTH_WAVE | keys | {key: value})
            psi_4 = run()[0, 4]
            error = np.abs(psi_4[:: len(psi_4) // 200] - reference).max() / np.abs(reference).max()
            if reached := sum(error <= goal for goal in GOALS[len(cells) :]):
                cells += [f"{_best(run):.2g} ({key} {value:,g})"] * reached
            if len(cells) == len(GOALS):
                break
        print_row(name, *cells, *[f"{error:.0e} at {value:,g} {key}"] * (len(GOALS) - len(cells)))


def through_the_origin() -> None:
    """The potential exp(-4 v^2), l = 2: the error of all five components on future scri, and the time."""
    mode = {"l": 2, "exact": {"G": "exp(-4*z**2)"}}
    (data,) = spin2.data_sets(mode, "full")
    assert data.exact_scri_plus
    exact = data.exact_scri_plus(np.linspace(0, 1, 801))
    print_header("Method", "Error", "Time, s")
    for tolerance in 1e-4, 1e-7, 1e-10:
        run = partial(_future, {"gauge": "full-diagonal", "tolerance": tolerance, "slices": 1, "mode": mode})
        error = np.abs(run()[0] - exact).max() / np.abs(exact).max()
        require(error, tolerance, "the spectral run")
        print_row(f"spectral, tolerance {tolerance:.0e}".replace("e-0", "e-"), error, _best(run))
    crossed = list[tuple[Complex, Complex]]()
    elapsed = seconds(lambda: crossed.append(peer_sparse.cross(2, lambda r: data(r).real)))
    r, fields = crossed[0]
    radius = np.sin(np.pi * r / 2)  # the peer is accurate in its own unknown, the fields times this
    error = np.abs(radius * (fields - data.exact_scri_plus(r))).max() / np.abs(radius * fields).max()
    print_row("collocation with SciPy's sparse LU", error, elapsed)


def _whole(keys: Keys, sampled: bool = False) -> float:
    """A run on one core, which must converge, and its estimate."""
    result = spin2.run_evolution(keys, workers=1)
    assert result.converged and result.error is not None, result.notes
    assert not sampled or result.slices or result.exteriors or keys["background"] == "kerr"
    return float(result.error.max())


def _megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def _usual(name: str) -> None:
    """Print the seconds, megabytes and estimate of one run: the best of some rounds, or a slow one's only."""
    spacetime, modes = USUAL[name]
    keys, estimates = spacetime | {"mode": modes()}, list[float]()
    times = [seconds(lambda: estimates.append(_whole(keys)))]
    memory = _megabytes()
    while sum(times[1:]) < 2 and times[0] < 30:
        times.append(seconds(partial(_whole, keys)))
    print(min(times), memory, estimates[0])


def usual(*others: str) -> None:
    """With default settings, from Python. Each has a process of its own, here and in any other checkout."""

    def measure(checkout: str, name: str) -> list[float]:
        command, variables = [sys.executable, __file__, name], os.environ | {"PYTHONPATH": checkout}
        with tempfile.TemporaryDirectory() as folder:
            return list(map(float, subprocess.check_output(command, env=variables, cwd=folder).split()))

    compared = ("There: time", "memory", "estimate", "Times faster") * len(others)
    print_header("Run", "Time, s", "Memory, MB", "Estimate", *compared)
    for name in USUAL:
        own, *theirs = (measure(tree, name) for tree in (str(Path(__file__).parents[1]), *others))
        print_row(name, *own, *(cell for other in theirs for cell in (*other, other[0] / own[0])))


def _prepared(small: Keys, keys: Keys) -> None:
    """So that the cache has its kernels and formulas."""
    _whole(small)
    plan_evolution(spin2.read_run(keys))


def _sized(small: Keys, keys: Keys) -> str:
    _whole(small)
    return f"{seconds(partial(_whole, keys, 'slices' in keys)):.2g} s, {_megabytes()} MB"


def tenfold(*spacetimes: str) -> None:
    """Each size as is usual, and ten times that. Each is timed once, in a process of its own."""
    print_header("Spacetime", "Field", *(f"{size:,} → {10 * size:,} {what}" for what, size in SIZES.items()))
    forks = partial(get_context("fork").Pool, 1, maxtasksperchild=1)
    with tempfile.TemporaryDirectory() as folder, chdir(folder), forks() as pool:
        for spacetime, field in product(spacetimes or SPACETIMES, FIELDS):
            if (spacetime, field) == ("charged", "gravitational"):  # gravity needs a vacuum
                continue
            small, cells = sized(spacetime, field, "rows", 300) | {"tolerance": 1e-3}, []
            for what, size in SIZES.items():
                runs = [(small, sized(spacetime, field, what, count)) for count in (size, 10 * size)]
                pool.starmap(_prepared, runs, 2)
                cells.append(" → ".join(pool.starmap(_sized, runs, 1)))
            print_row(spacetime, field, *cells)


def parallel() -> None:
    """By the wall's clock. Every mode has data of its own, so that none can borrow another's solution."""
    modes = [
        {"l": l, "m": m, "psi4": f"exp(-4*(cot(pi*r) - {m}/40)**2)"}
        for l in range(2, 9)
        for m in range(-l, l + 1)
    ]
    many = {"gauge": "full-diagonal", "tolerance": 1e-6, "slices": 21, "dense": False, "mode": modes}
    fine = SMOOTH_WAVE | {"points": 16001, "estimate": False}
    spin2.run_data(many)  # reads the formulas
    jobs: dict[str, Callable[[int], Complex]] = {
        "The 77 modes with l ≤ 8 through the origin, to 1e-6: `workers`": lambda n: _future(many, workers=n),
        "fd on 16,001 points, with no estimate: `threads`": lambda n: _future(fine | {"threads": n}),
    }
    print_header("Time in s", "1", "2")
    for name, job in jobs.items():
        one, two = job(1)[:, 4], job(2)[:, 4]
        require(np.abs(one - two).max() / np.abs(one).max(), 1e-9, name)
        print_row(name, *interleaved({n: partial(job, n) for n in (1, 2)}, 2, time.perf_counter).values())


def small_jobs() -> None:
    """By the wall's clock."""
    mode, rhat = {"l": 2, "psi0": "sin(pi*rhat)**8", "support": [1, 2]}, np.linspace(0.003, 3, 1000)
    command = [sys.executable, "-m", "spin2", "--help"]
    jobs: dict[str, Callable[[], object]] = {
        "`spin2 --help`": partial(subprocess.run, command, check=True, capture_output=True),
        "All five components at 1,000 points, from a formula for ψ₀": lambda: spin2.data_sets(mode)[0](rhat),
    }
    print_header("Job", "Time, s")
    for name, elapsed in interleaved(jobs, 5, time.perf_counter).items():
        print_row(name, elapsed)


warnings.simplefilter("ignore", UserWarning)  # each result is checked here, in what is used
if __name__ == "__main__":
    _usual(sys.argv[1])
