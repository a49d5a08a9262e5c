"""The RK4 loop that `spin2 evolve` runs, against its peers and against the core's peak."""

import importlib
import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from functools import partial

import numpy as np
import problem
import sympy as sp
from timing import interleaved, print_header, print_row, require

from spin2 import Gauge
from spin2.codegen.compiler import load_library
from spin2.codegen.hoist import rk4_stage
from spin2.codegen.kernel import load_kernel
from spin2.codegen.modules import library_of
from spin2.derive.families.semi import SEMI
from spin2.evolve.fd import explicit
from spin2.evolve.fd.operators import Closures
from spin2.evolve.fd.segments import GaugeGrid, Steps

PEERS = {"Numba": "peer_numba", "Devito": "peer_devito", "NumPy": "problem", "COFFEE": "peer_coffee"}
STEPS = {201: 200, 2001: 500, 20001: 2000, 200001: 256}
SLOW_STEPS = {201: 200, 2001: 200, 20001: 30, 200001: 3}  # for the two peers that loop in Python
_SBP_4_2 = Closures(problem.LEFT, problem.RIGHT, np.array([problem.PENALTY, 0, 0, 0]))

_PEAK = """
include "vector.pyx.j2"

def multiply_and_add(long rounds, double x):
    cdef V sums[12]
    cdef long n
    cdef int i
    for i in range(12):
        sums[i] = BROADCAST(x + i)
    for n in range(rounds):
        for i in range(12):
            sums[i] = sums[i]*x + x
    for i in range(1, 12):
        sums[0] = sums[0] + sums[i]
    return [lanes(sums)[i] for i in range(WIDTH)]
"""


def ours(
    points: int, steps: int, gauge: Gauge | str = "diagonal", threads: int = 1, inflow: float = 1
) -> problem.Advance:
    """spin2 as a contender: the loop that an fd run calls, with its set-up."""
    grid, dt = GaugeGrid(load_kernel(gauge), 2, np.linspace(0, 1, points), threads), problem.step_size(points)
    times = dt * np.arange(steps + 1)
    wall = (0.0, inflow * np.asarray(problem.at_wall(times[:-1, None] + dt * np.array([0, 0.5, 0.5, 1]))))
    return lambda psi: explicit.rk4(grid, _SBP_4_2, psi, Steps.on_whole_grid(times, points), wall)[0]


def _check(name: str, advance: problem.Advance, points: int, steps: int) -> None:
    end = problem.exact(steps * problem.step_size(points), points)
    require(np.abs(advance(problem.exact(0, points)) - end).max(), 100 / points**3 + 1e-10, name)
    if name != "Devito" and points * steps < 1e7:  # rough data show errors that a smooth solution hides
        rough = np.random.default_rng(0).normal(size=(5, points))
        require(np.abs(advance(rough.copy()) - problem.prepare(points, steps)(rough)).max(), 1e-9, name)


def _nanoseconds(peers: Iterable[str]) -> dict[str, list[float]]:
    """For each point and step, at each size."""
    contenders = {"spin2": ours}
    for name in peers:
        try:
            contenders[name] = importlib.import_module(PEERS[name]).prepare
        except ImportError as error:
            print(f"{name} is left out ({error}); it is in the extra 'bench'", file=sys.stderr)
    table: dict[str, list[float]] = {name: [] for name in contenders}
    for points in STEPS:
        steps = {name: (SLOW_STEPS if name in ("COFFEE", "NumPy") else STEPS)[points] for name in contenders}
        ready = {name: prepare(points, steps[name]) for name, prepare in contenders.items()}
        for name, advance in ready.items():
            _check(name, advance, points, steps[name])
        work = {name: partial(advance, problem.exact(0, points)) for name, advance in ready.items()}
        for name, time in interleaved(work, 25 if points < 10**5 else 3).items():
            table[name].append(1e9 * time / (points * steps[name]))
    return table


def _print_rows(peers: Iterable[str], remark: str = "") -> None:
    with redirect_stdout(sys.stderr):  # some peers print
        table = _nanoseconds(peers)
    for name, times in table.items():
        print_row(name + remark, *times)


def against_peers() -> None:
    """On a machine with AVX-512, spin2 and Numba run again with both held to AVX2."""
    print_header("ns for each point and step", *(f"{points:,} points" for points in STEPS))
    _print_rows(PEERS)
    if "peer_numba" not in sys.modules:
        return
    features = importlib.import_module("llvmlite.binding").get_host_cpu_features().flatten()
    if "+avx512f" in features:
        held = {
            "CFLAGS": "-march=native -mno-avx512f",
            "NUMBA_CPU_FEATURES": features.replace("+avx512", "-avx512").replace("+avx10", "-avx10"),
        }
        subprocess.run([sys.executable, __file__], env=os.environ | held, check=True)


def _operations() -> int:
    """The additions, multiplications and divisions that our loop does for each point and step."""
    stage = rk4_stage(SEMI, kappa_is_linear=False)
    shared, rest = sp.cse([*map(sum, stage["rates"]), *stage["scales"]])
    counts = sp.count_ops([value for _, value in shared] + rest, visual=True).as_coefficients_dict()
    equations = sum(count for kind, count in counts.items() if kind.name != "NEG")
    stencils, updates, inverses, last_stage = 2 * 4, 5 * 2, 3 * 8, 5 * 6
    return int(4 * (equations + stencils + updates) + inverses + last_stage)


def peak_rate() -> float:
    """Gflop/s of bare fused multiply-adds."""
    module, rounds = load_library(library_of(_PEAK)[0]), 10**6
    best = interleaved({"peak": partial(module.multiply_and_add, rounds, 0.5)}, 3)["peak"]
    return float(rounds * 24 * module.width / best / 1e9)


def details() -> None:
    """At 2,001 points: another gauge, a wave whose edges underflow, and the core's peak."""
    points, steps = 2001, 2000
    smooth, r = problem.exact(0, points), np.linspace(0, 1, points)
    compact = smooth * np.where(np.abs(r - 0.7) < 0.05, np.cos(10 * np.pi * (r - 0.7)) ** 8, 0)
    work = {
        "diagonal": partial(ours(points, steps), smooth),
        "custom": partial(ours(points, steps, Gauge("semi", "(1-r)/(3-2*r)")), smooth),
        "compact": partial(ours(points, steps, inflow=0), compact),
    }
    times = interleaved(work, 20)
    print_header("At 2,001 points", "")
    print_row("Time with κ = (1 − r)/(3 − 2r), over that in `diagonal`", times["custom"] / times["diagonal"])
    print_row(
        "Time with compactly supported data, over that with smooth", times["compact"] / times["diagonal"]
    )
    print_row("Gflop/s of the loop", _operations() * points * steps / times["diagonal"] / 1e9)
    print_row("Gflop/s of bare fused multiply-adds", peak_rate())


if __name__ == "__main__":  # the instruction set is chosen when a process starts
    _print_rows(["Numba"], ", held to AVX2")
