"""Scattering off Schwarzschild, beside finite differences on a null grid: python benchmarks/black_hole.py

A packet of l = 2 and odd parity is followed to u = 100 M. The error is that of the news on future scri,
against spin2 at a tolerance of 1e-12, which the tests hold to the frequency domain. Times are CPU seconds.
The plain scheme is timed at 1e-4, and scaled from there: its work grows as 1/error.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import peer_null_grid
from threadpoolctl import threadpool_limits
from timing import print_header, print_row

import spin2
from spin2.arrays import Real
from spin2.evolve.driver import evolve_modes
from spin2.run.plan import plan_evolution

MODE = {"l": 2, "m": 0, "strain": "I*exp(-v^2/18)*cos(0.4*v)"}
RUN = {"background": "schwarzschild", "until": 100, "slices": 1, "mode": MODE}
SPAN = (-22.0, 100.0)


def _news(v: Real) -> Real:
    v = np.minimum(v, 1e3)
    return ((-v / 9 - 0.4j) * np.exp(-v * v / 18 - 0.4j * v)).real


def _seconds(work: Callable[[], object], rounds: int = 15) -> float:
    times: list[float] = []
    while len(times) < rounds and sum(times) < 1:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def _error(reference: spin2.Waveform, u: Real, news: Real) -> float:
    kept = (u > -40) & (u <= SPAN[1])
    right = reference.at(u[kept]).news[0].imag
    return float(np.abs(news[kept] - right).max() / np.abs(right).max())


def _peer(reference: spin2.Waveform, goal: float, grids: int) -> float:
    """The time on the coarsest grids that reach the goal; inf if that would take more than 12,000 steps."""
    table, steps = peer_null_grid.potential_table(2), 40
    while steps * 2 ** (grids - 1) < 12_000:
        work = partial(peer_null_grid.scatter, _news, table, SPAN, steps, grids)
        if (error := _error(reference, *work())) <= goal:
            return _seconds(work)
        steps = int(steps * max(1.08, 0.9 * (error / goal) ** (0.5 / grids)))
    return np.inf


def _ours(reference: spin2.Waveform, goal: float) -> tuple[float, float, float]:
    """At the loosest tolerance that reaches the goal: the error, and the times of the solver and the run."""
    u = np.linspace(-39, SPAN[1], 500)
    for tolerance in (1e-2, 1e-5):
        run = spin2.read_run(RUN, tolerance=tolerance)
        news = spin2.waveform(spin2.run_evolution(run)).at(u).news[0].imag
        if (error := _error(reference, u, news)) <= goal:
            break
    plan = plan_evolution(run)
    with tempfile.TemporaryDirectory() as folder:
        solver = _seconds(partial(evolve_modes, plan.settings, 2, plan.data, Path(folder)))
    return error, solver, _seconds(partial(spin2.run_evolution, run))


def main() -> None:
    """Print the times to each accuracy, and the cost of a long run."""
    long_run = spin2.read_run(RUN, until=10_000, tolerance=1e-10, slices=None)
    reference = spin2.waveform(spin2.run_evolution(spin2.read_run(RUN, tolerance=1e-12)))
    seconds = _seconds(partial(spin2.run_evolution, long_run), 1)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    goals, plain = (1e-4, 1e-6, 1e-8), 1e-4 * _peer(reference, 1e-4, 1)
    errors, solver, whole = zip(*(_ours(reference, goal) for goal in goals), strict=True)
    print_header("Time in s for an error of", *goals)
    print_row("spin2, a whole run", *whole)
    print_row("spin2, the solver and its estimate", *solver)
    print_row("Null grid of order 2", *(plain / goal for goal in goals))
    extrapolated = (min(_peer(reference, goal, grids) for grids in range(2, 8)) for goal in goals)
    print_row("The same, with Richardson's rule", *extrapolated)
    print(f"\nspin2's error is {errors[0]:.0e} at the loosest tolerance.")
    print(f"A run to u = 10,000 M at 1e-10 takes {seconds:.1f} s and {memory:.0f} MB.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
