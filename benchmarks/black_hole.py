"""Static holes, beside finite differences on a null grid and beside pybhpt. Times are CPU seconds.

Each contender takes the cheapest of its settings that reaches the error.
"""

import os
import resource
import sys
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import peer_null_grid
import peer_teukolsky
import static_hole_checks as checks
from black_hole_reference import amplitudes
from kerr_reference import Packet, Scattering
from pybhpt.radial import RadialTeukolsky
from timing import interleaved, print_header, print_row, seconds

import spin2
from spin2.arrays import Complex, Real
from spin2.evolve.driver import evolve_modes
from spin2.run.plan import plan_evolution

Work = Callable[[], Any]
ODD = {"l": 2, "m": 0, "strain": "I*exp(-v^2/18)*cos(0.4*v)"}
PACKET, TIMES = Packet(2, 2, 0.4, 3.0), np.linspace(-30, 100, 131)
DEGREES, FREQUENCIES = np.arange(2, 15), np.linspace(0.05, 2, 40)
TOLERANCES = 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8


def _evolve(*modes: dict[str, Any], **keys: Any) -> spin2.Result:
    return spin2.run_evolution({"background": "schwarzschild", "mode": list(modes), **keys}, workers=1)


def _first(works: Iterable[Work], error: Callable[[Any], float], goal: float) -> Work:
    return next(work for work in works if error(work()) <= goal)


def _news(v: Real) -> Real:
    v = np.minimum(v, 1e3)
    return ((-v / 9 - 0.4j) * np.exp(-v * v / 18 - 0.4j * v)).real


def _null_grids(until: float, goal: float) -> dict[Any, Work]:
    """Our solver with its estimate, and the peer on each number of grids that can reach the goal.

    The error is that of the news on future scri, against spin2 at 1e-12, which the tests hold to a reference.
    """
    reference = spin2.waveform(_evolve(ODD, until=until, tolerance=1e-12))

    def error(u: Real, news: Real) -> float:
        right = reference.at(u[kept := (u > -40) & (u <= until)]).news[0].imag
        return float(np.abs(news[kept] - right).max() / np.abs(right).max())

    run, u = {"background": "schwarzschild", "until": until, "mode": ODD}, np.linspace(-39, until, 2000)
    plans = (plan_evolution(spin2.read_run(run, tolerance=x)) for x in TOLERANCES)
    solvers = (partial(evolve_modes, plan.settings, 2, plan.data, Path(os.devnull)) for plan in plans)
    works: dict[Any, Work] = {
        "ours": _first(solvers, lambda x: error(u, x.radiation["outgoing"].series(u)[0, 1].imag), goal)
    }
    for grids in range(2, 8):
        table, steps = peer_null_grid.potential_table(2), 40
        while grids not in works and steps * 2 ** (grids - 1) < 20_000:
            work = partial(peer_null_grid.scatter, _news, table, (-22.0, until), steps, grids)
            if (missed := error(*work())) <= goal:
                works[grids] = work
            steps = int(steps * max(1.08, 0.9 * (missed / goal) ** (0.5 / grids)))
    return works


def _fourier_sum(goal: float) -> dict[Any, Work]:
    """Whole runs, from the formula to R Psi_4 in m and -m."""
    exact = np.array([-Scattering(0.0, 2, m, (PACKET,), 1).outgoing(TIMES, 2) for m in (2, -2)])

    def ours(tolerance: float) -> Complex:
        result = _evolve({"l": 2, "m": 2, "strain": PACKET.formula}, until=100, tolerance=tolerance)
        return spin2.waveform(result).at(TIMES).weyl[:, None]

    sums = (partial(peer_teukolsky.weyl, 0.0, PACKET, TIMES, x, 10 * goal, 1) for x in range(500, 2000, 100))
    works = {"ours": (partial(ours, x) for x in TOLERANCES), "peer": sums}
    return {x: _first(works[x], lambda y: abs(y - exact).max() / abs(exact).max(), goal) for x in works}


def _absorbed(l: int, w: float, r: float = 6.0) -> float:
    """From the Wronskian of pybhpt's solutions, by Teukolsky and Press's fluxes."""
    (waves := RadialTeukolsky(-2, l, 0, 0.0, w, np.array([r]))).solve()
    (R, dR), (up, d_up) = ((waves.radialsolution(x, 0), waves.radialderivative(x, 0)) for x in ("In", "Up"))
    return float(
        4**6 * (w**2 + 1 / 16) * (w**2 + 1 / 4) / abs(w * (R * d_up - dR * up) / (r**2 - 2 * r)) ** 2
    )


def _cross_section(goal: float) -> dict[Any, Work]:
    """The error is relative, at each frequency. The lowest l must ring down further, so they run apart."""
    exact = (2 * DEGREES + 1) @ [abs(amplitudes(l, "odd", FREQUENCIES)[1]) ** 2 for l in DEGREES]

    def shares(degrees: list[int], **keys: float) -> list[Real]:
        result = _evolve({"l": degrees, "m": 0, "strain": "I*exp(-v^2/2)"}, **keys)
        return [spin2.spectrum(result, FREQUENCIES, (l, 0)).absorbed for l in degrees]

    def ours(tolerance: float, until: float) -> list[Real]:
        low, high = DEGREES[:2].tolist(), DEGREES[2:].tolist()
        return shares(low, until=300, tolerance=tolerance) + shares(high, until=until, tolerance=tolerance)

    def peer() -> list[list[float]]:
        return [[_absorbed(l, w) for w in FREQUENCIES] for l in DEGREES.tolist()]

    works: dict[str, list[Work]] = {
        "ours": [partial(ours, x, until) for x in TOLERANCES[2:] for until in (200, 250, 300)],
        "peer": [peer],
    }
    return {x: _first(works[x], lambda y: abs((2 * DEGREES + 1) @ y / exact - 1).max(), goal) for x in works}


def main() -> None:
    """Against the peers, at equal error."""
    print_header("Work", "Error", "Peer", "spin2, s", "The peer, s", "Ratio")
    for title, goal, peer, contenders in (
        ("The solver and its estimate, to 100 M", 1e-8, "null grids", partial(_null_grids, 100.0)),
        ("The same, to 1,000 M", 1e-8, "null grids", partial(_null_grids, 1000.0)),
        ("A whole run, to 100 M", 1e-8, "pybhpt", _fourier_sum),
        ("The absorption cross-section", 1e-6, "pybhpt", _cross_section),
    ):
        times = interleaved(contenders(goal), 3)
        ours, theirs = times.pop("ours"), min(times.values())
        print_row(title, goal, peer, ours, theirs, theirs / ours)


def long_runs() -> None:
    """Whole runs with default settings. The memory is the peak of the process so far."""
    packet, wide = ({"l": 2, "m": 2, "strain": x} for x in (PACKET.formula, "exp(-(v/3000)^2)"))
    charged = {"background": "charged", "field": "maxwell"}
    potential = {"l": 2, "m": 2, "potential": PACKET.formula}
    works = {
        "A packet, to 100 M": partial(_evolve, packet, until=100),
        "The same, of the scalar field": partial(_evolve, potential, until=100, field="scalar"),
        "Of Maxwell's field": partial(_evolve, potential, until=100, field="maxwell"),
        "Of that, on a charged hole": partial(_evolve, potential, until=100, **charged),
        "A pulse 3,000 M wide": partial(_evolve, wide),
        **{f"A packet, to {x:,} M": partial(_evolve, packet, until=x) for x in (10_000, 100_000)},
    }
    print_header("Run", "Time, s", "Memory, MB")
    for title, work in works.items():
        time = min(seconds(work) for _ in range(2 if seconds(work) > 0.1 else 20))
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
            1e6 if sys.platform == "darwin" else 1e3
        )
        print_row(title, time, memory)


def accuracy(count: int = 4) -> None:
    """The worst of so many drawn masses, charges and packets, with l up to 8."""
    draw = np.random.default_rng(1)
    print_header("Hole", "Field", "Waves", "Energy")
    for name, field in product(("schwarzschild", "charged", "bardeen", "hayward"), ("scalar", "maxwell")):
        cases = draw.integers([checks.SPINS[field], 0], [9, 10**6], (count, 2)).tolist()
        print_row(name, field, *np.max([checks.misfits(name, field, *x) for x in cases], axis=0).tolist())
    print_header("Field", "spin2.observe")
    for field, spin in checks.SPINS.items():
        cases = draw.integers([spin, 0], [9, 10**6], (count, 2)).tolist()
        print_row(field, float(max(checks.observed_misfit(field, *x) for x in cases)))
