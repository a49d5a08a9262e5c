"""The RK4 loop that `spin2 evolve` runs, against its peers and against the core's peak."""

import importlib
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import problem
import sympy as sp
from timing import interleaved, require

from spin2 import Gauge
from spin2.codegen.compiler import load_library
from spin2.codegen.hoist import rk4_stage
from spin2.codegen.kernel import load_kernel
from spin2.codegen.modules import library_of
from spin2.derive.families.semi import SEMI
from spin2.evolve.fd import explicit
from spin2.evolve.fd.operators import Closures
from spin2.evolve.fd.segments import GaugeGrid, Steps

PEERS = {"coffee": "peer_coffee", "numpy": "problem", "numba": "peer_numba", "devito": "peer_devito"}
STEPS = {201: 200, 2001: 500, 20001: 2000, 200001: 256}
SLOW_STEPS = {201: 200, 2001: 200, 20001: 30, 200001: 3}  # for the two peers that loop in Python
LARGE = 200001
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
    frame, dt = (
        GaugeGrid(load_kernel(gauge), 2, np.linspace(0, 1, points), threads),
        problem.step_size(points),
    )
    times = dt * np.arange(steps + 1)
    wall = explicit.Wall(
        0.0, inflow * np.asarray(problem.at_wall(times[:-1, None] + dt * np.array([0, 0.5, 0.5, 1])))
    )
    return lambda psi: explicit.rk4(frame, _SBP_4_2, psi, Steps.on_whole_grid(times, points), wall)[0]


def _check(name: str, advance: problem.Advance, points: int, steps: int) -> None:
    end = problem.exact(steps * problem.step_size(points), points)
    require(np.abs(advance(problem.exact(0, points)) - end).max(), 100 / points**3 + 1e-10, name)
    if name != "devito" and points * steps < 1e7:  # rough data show errors that a smooth solution hides
        rough = np.random.default_rng(0).normal(size=(5, points))
        require(np.abs(advance(rough.copy()) - problem.prepare(points, steps)(rough)).max(), 1e-9, name)


def rk4(peers: Iterable[str] = PEERS, sizes: Iterable[int] = STEPS) -> dict[str, dict[str, float]]:
    """ns for each point and step."""
    contenders = {"spin2": ours}
    for name in peers:
        try:
            contenders[name] = importlib.import_module(PEERS[name]).prepare
        except ImportError as error:
            print(f"{name} is left out ({error}); it is in the extra 'bench'", file=sys.stderr)
    table = {}
    for points in sizes:
        steps = {name: (SLOW_STEPS if name in ("coffee", "numpy") else STEPS)[points] for name in contenders}
        ready = {name: prepare(points, steps[name]) for name, prepare in contenders.items()}
        for name, advance in ready.items():
            _check(name, advance, points, steps[name])
        start = problem.exact(0, points)
        best = interleaved(
            {name: partial(f, start) for name, f in ready.items()}, 3 if points == LARGE else 15
        )
        table[str(points)] = {name: 1e9 * time / (points * steps[name]) for name, time in best.items()}
    return table


def numba() -> dict[str, object]:
    """`rk4` against Numba alone. On a machine with AVX-512, again with both held to AVX2."""
    from llvmlite.binding import get_host_cpu_features

    figures: dict[str, object] = {"native": rk4(["numba"], [201, 2001])}
    features = get_host_cpu_features().flatten()
    if "+avx512f" in features:
        held = {
            "CFLAGS": "-march=native -mno-avx512f",
            "NUMBA_CPU_FEATURES": features.replace("+avx512", "-avx512").replace("+avx10", "-avx10"),
        }
        done = subprocess.run(
            [sys.executable, __file__], env=os.environ | held, check=True, stdout=subprocess.PIPE
        )
        figures["AVX2"] = json.loads(done.stdout)
    return figures


def _operations() -> int:
    """The additions, multiplications and divisions that our loop does for each point and step."""
    stage = rk4_stage(SEMI, kappa_is_linear=False)
    shared, rest = sp.cse([*map(sum, stage.rates), *stage.scales])
    counts = sp.count_ops([value for _, value in shared] + rest, visual=True).as_coefficients_dict()
    equations = sum(count for kind, count in counts.items() if kind.name != "NEG")
    stencils, updates, inverses, last_stage = 2 * 4, 5 * 2, 3 * 8, 5 * 6
    return int(4 * (equations + stencils + updates) + inverses + last_stage)


def peak() -> dict[str, float]:
    """Gflop/s of independent fused multiply-adds, and of our loop at 2,001 points."""
    module = load_library(library_of(_PEAK)[0])
    rounds, points, steps = 10**6, 2001, 2000
    work = {
        "peak": partial(module.multiply_and_add, rounds, 0.5),
        "spin2": partial(ours(points, steps), problem.exact(0, points)),
    }
    flops = {"peak": rounds * 24 * module.width, "spin2": _operations() * points * steps}
    return {name: flops[name] / time / 1e9 for name, time in interleaved(work, 30).items()}


def variations() -> dict[str, float]:
    """ns for each point and step: another gauge, and a wave whose edges underflow."""
    points, steps = 2001, 2000
    smooth, r = problem.exact(0, points), np.linspace(0, 1, points)
    compact = smooth * np.where(np.abs(r - 0.7) < 0.05, np.cos(10 * np.pi * (r - 0.7)) ** 8, 0)
    work = {
        "diagonal": partial(ours(points, steps), smooth),
        "custom": partial(ours(points, steps, Gauge("semi", "(1-r)/(3-2*r)")), smooth),
        "compact": partial(ours(points, steps, inflow=0), compact),
    }
    return {name: 1e9 * time / (points * steps) for name, time in interleaved(work, 20).items()}


def large_grid() -> dict[str, float]:
    """ns for each point and step, over equal work: the large grid and a tenth, in one thread and in two.

    Two separate grids of half that work each, in two threads, show the most that the machine's cores give.
    """
    sizes = {"tenth": (20001, 8000), "whole": (LARGE, 800)}
    work: dict[str, Callable[[], object]] = {}
    for name, (points, steps) in sizes.items():
        for threads in (1, 2):
            advance = ours(points, steps, threads=threads)
            _check("spin2", advance, points, steps)
            work[f"{name}.{threads}"] = partial(advance, problem.exact(0, points))
    apart = [partial(ours(20001, 4000), problem.exact(0, 20001)) for _ in range(2)]
    work["two_grids"] = lambda: list(ThreadPoolExecutor(2).map(lambda advance: advance(), apart))
    return {name: 1e9 * time / (LARGE * 800) for name, time in interleaved(work, 8).items()}


if __name__ == "__main__":  # for `numba`: the instruction set is chosen when a process starts
    print(json.dumps(rk4(["numba"], [201, 2001])))
