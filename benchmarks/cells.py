"""The spectral method on long waves, many modes and high l; and its compiled cell against the core's peak."""

import resource
import subprocess
import sys
import time
from functools import partial
from typing import Any

import numpy as np
from kernels import peak_rate
from timing import interleaved, print_header, print_row, require, seconds

import spin2
from spin2.domain import domain_of
from spin2.evolve.cells.direct import DirectCells
from spin2.evolve.cells.equations import equations_of
from spin2.evolve.cells.mesh import nodes_between
from spin2.evolve.cells.sweep import TILE, Events, Front, Patch, Sweep, run_sweep

_TO_PSI_0 = "cos(pi*r/2)**3/sin(pi*r)**5"  # from the Weyl scalar, up to a constant


def _pulse(l: int, m: int = 0) -> dict[str, Any]:
    """Its Weyl scalar is the fourth derivative of a Gaussian, whose place depends on m."""
    v = f"(cot(pi*r) + {m}/40)"
    return {"l": l, "m": m, "psi0": f"{_TO_PSI_0}*exp(-4*{v}**2)*(4096*{v}**4 - 3072*{v}**2 + 192)"}


def _long_wave(cycles: int, **more: Any) -> dict[str, Any]:
    """It has so many cycles above 1e-7 of its peak."""
    psi_0 = f"{_TO_PSI_0}*exp(-4*cot(pi*r)**2)*cos({round(cycles * np.pi / 2)}*cot(pi*r))"
    return {"gauge": "full-diagonal", "tolerance": 1e-6, "mode": [{"l": 2, "psi0": psi_0}], **more}


def _checked(keys: dict[str, Any]) -> float:
    """Run, check against the exact scattering map, and return the estimate."""
    run = spin2.run_evolution(keys, workers=1)
    assert run.scri_plus and run.error is not None
    psi, sign = run.scri_plus.psi, (-1) ** (run.modes[:, :1] + 1)
    exact = sign * np.tan(np.pi * run.scri_minus.r[:-1] / 2) ** 3 * run.scri_minus.psi[:, 0, :-1]
    errors = np.abs(psi[:, 4, :0:-1] - exact).max(axis=1) / np.abs(psi).max(axis=(1, 2))
    require(errors.max(), keys.get("tolerance", 1e-8), "the spectral run")
    return float(run.error.max())


def _row(name: str, keys: dict[str, Any], rounds: int) -> None:
    spin2.run_data(keys)
    estimates: list[float] = []
    best = min(seconds(lambda: estimates.append(_checked(keys))) for _ in range(rounds))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print_row(name, keys.get("tolerance", 1e-8), estimates[0], best, peak)


def _cases() -> list[tuple[str, dict[str, Any], int]]:
    many, whole = [_pulse(l, m) for l in range(2, 9) for m in range(-l, l + 1)], {"gauge": "full-diagonal"}
    return [
        *((f"A pulse of l = {l}", whole | {"mode": [_pulse(l)]}, 5) for l in (2, 32)),
        ("All 77 modes with l ≤ 8, each with its own data", whole | {"mode": many}, 2),
        *((f"{cycles:,} cycles", _long_wave(cycles, dense=False), 2) for cycles in (100, 1000, 2000)),
    ]


def _sweep(n: int, columns: int) -> Sweep:
    """One tile in the middle of the spacetime, with three radians of a wave in each cell."""
    equations, q, none = (
        equations_of(domain_of("full"), 2),
        np.linspace(0.2, 0.49, TILE + 1),
        np.zeros(0, int),
    )
    wave = np.cos(500 * nodes_between(q, n))[:, None, None] * np.ones((columns, 5, 1))
    patch = Patch(equations, equations.outer, q[::-1], q, 1 - q, np.zeros(columns))
    front = Front(wave, wave.copy(), np.zeros((columns, 10, 0)))
    return Sweep(patch, DirectCells(equations, n), front, Events(none, none, none, *np.zeros((3, 0))))


def _cell_table() -> None:
    print_header("Nodes a side", "Real data sets", "µs for each cell and set", "Gflop/s", "Share of the peak")
    for n, columns in ((16, 1), (16, 8), (24, 1), (32, 1)):
        sweeps = [_sweep(n, columns) for _ in range(20)]
        best = min(seconds(partial(run_sweep, sweep)) for sweep in sweeps)
        rate = 2 * n**3 * sweeps[0].products / best / 1e9
        print_row(n, columns, 1e6 * best / TILE**2 / columns, rate, f"{rate / peak_rate():.0%}")


def main() -> None:
    """Each whole run has a process of its own, so that the peak of its memory is known."""
    print_header("Run", "Tolerance", "Estimate", "Time, s", "Memory, MB")
    for number in range(len(_cases())):
        subprocess.run([sys.executable, __file__, str(number)], check=True)
    print()
    _cell_table()


def threads() -> None:
    """2,000 cycles, by the wall's clock."""
    work = {count: partial(_checked, _long_wave(2000, dense=False, threads=count)) for count in (1, 2)}
    print_header("`threads`", "Time, s")
    for count, best in interleaved(work, 1, time.perf_counter).items():
        print_row(count, best)


if __name__ == "__main__":
    _row(*_cases()[int(sys.argv[1])])
