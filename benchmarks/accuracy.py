"""The tables of docs/methods.md: errors on future scri against exact solutions."""

import sys
import tomllib
import warnings
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from timing import print_header, print_row

import spin2
from spin2.arrays import Real
from spin2.codegen.kernel import load_kernel
from spin2.field import Field, field_of
from spin2.signals import Signal

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests"))
exact, running = import_module("evolve.exact_waves"), import_module("evolve.running")
Reflected = import_module("references").Reflected

Case = tuple[int, Signal, Any, dict[str, Any]]  # l, the wave, its fields on future scri, and the wall
Waves = list[tuple[Any, Any]]  # each with its modes, or None for those of its own potential


def _of_paper(name: str, low: float, high: float, l: int = 2, **wall: float) -> tuple[Any, Any]:
    mode = tomllib.loads((ROOT / "examples" / "paper" / f"{name}.toml").read_text())["mode"][0]
    (data,) = spin2.data_sets(mode | {"l": l}, "semi" if wall else "full")
    return exact.from_data(data, low, high, **wall), [data]


def _spectral_cases() -> Iterator[tuple[str, float, Waves]]:
    def own(*waves: Any) -> Waves:
        return [(wave, None) for wave in waves]

    def announced(wave: Any, p: float) -> tuple[Any, Any]:
        return wave, [replace(wave.modes()[0], orders=tuple(p - 2 + k for k in range(5)))]

    origin, wall, bumps = exact.ThroughOrigin, exact.OffWall, ("two", "three", "five")
    gaussian, echo, walls = exact.packet(0, 0.5, 0), exact.packet(3, 0.35, 0), ("reflect", "absorb", "exact")
    yield "A Gaussian through the origin, l = 2, 3, 8", 1e-11, own(*(origin(l, gaussian) for l in (2, 3, 8)))
    smooth = (wall(l, echo, boundary=kind) for l in (2, 3, 8) for kind in walls)
    yield "The same off each kind of wall", 1e-11, own(*smooth)
    whole = [_of_paper(f"full-{count}-bumps", 0.01, 0.97, l) for count in bumps for l in (2, 8)]
    yield "The paper's bumps through the origin, l = 2, 8", 1e-10, whole
    semi = [_of_paper(f"semi-{count}-bumps", 0.05, 1, wall=1.0) for count in bumps]
    semi += [
        _of_paper("reflected-wave", 0.5, 2, wall=3.0),
        _of_paper("piecewise-polynomial", 0.5, 7, wall=8.0),
    ]
    yield "Its bumps, sin⁶ wave and polynomials off a wall", 1e-10, semi
    kinks = [origin(l, exact.bump(-1, 0.7, 5, 3), (-1, 0.7)) for l in (2, 5)]
    kinks += [wall(l, exact.bump(2, 4.2, l + 3, 3), (2, 4.2)) for l in (2, 5)]
    yield "A ψ₀ with kinks, l = 2, 5, both families", 1e-10, own(*kinks)
    rough = [announced(*exact.drawn_rough(seed)) for seed in range(100, 124)]
    yield "Drawn logarithms and fractional powers off a wall, l = 2 to 6", 1e-9, rough
    for l in (32, 60):
        yield f"A Gaussian through the origin, l = {l}", 1e-8, own(origin(l, gaussian))


def _spectral_table() -> None:
    print_header("Data", "Tolerance", "Error", "Estimate")
    for name, tolerance, waves in _spectral_cases():
        figures = []
        for wave, modes in waves:
            options = {"tolerance": tolerance, "dense": True, **wave.options}
            run = running.evolve(wave.gauge, "spectral", wave.l, modes or wave.modes(), **options)
            figures.append((exact.true_errors(wave, run).max(), run.error.max()))
        print_row(name, tolerance, *np.max(figures, axis=0))
    for field in map(field_of, ("maxwell", "scalar")):
        figures = [_through_origin(field, l, seed) for l in range(field.l_min, 9) for seed in (100, 101)]
        print_row(f"Drawn pulses of the {field.name} field, l up to 8", 1e-11, *np.max(figures, axis=0))


def _through_origin(field: Field, l: int, seed: int) -> tuple[float, float]:
    wave, future = import_module("evolve.test_other_spins").drawn_pulse(field.name, l, seed)
    run = running.evolve("full-diagonal", "spectral", l, [wave], field=field, tolerance=1e-11)
    r = run.scri_plus.r
    expected = future(r) * load_kernel("full-diagonal", field).geometry(r).from_data
    return float(running.errors(run.scri_plus.psi[0], expected).max()), run.error.max()


def _exact_case(l: int, solution: Any) -> Case:
    (data,) = spin2.data_sets({"l": l, "m": 0, "exact": solution}, "semi", 1.0, "exact")
    return l, Signal(0, data, data.wall), data.exact_scri_plus, {"boundary": "exact", "rhat_max": 1.0}


def _analytic(l: int) -> Case:
    return _exact_case(l, {"H": f"z**{l}*exp(-z) + z**{l + 2}*sin(2*z)", "J": f"z**{l + 3}*cos(z)"})


def _fd_errors(case: Case, **options: Any) -> tuple[Real, Real]:
    """Of each component, and the run's own estimate."""
    l, wave, future, wall = case
    run = running.evolve("diagonal", "fd", l, [wave], **wall, **options)
    r = run.scri_plus.r
    return running.errors(run.scri_plus.psi[0], running.in_gauge("diagonal", r, future(1 - r))), run.error


def _fd_table() -> None:
    print_header(
        "Case", "Scheme", "ψ₀", "its estimate", "order from 101", "ψ₄", "its estimate", "order from 401"
    )
    schemes = {
        "default": {},
        "radial passage": {"passage": "radial"},
        "paper": {"start": "euler", "passage": "radial"},
    }
    echo = Reflected()
    cases: dict[str, Case] = {
        "the paper's exact solution": _exact_case(2, "paper"),
        "analytic, l = 2": _analytic(2),
        "analytic, l = 4": _analytic(4),
        "Gaussian off the wall": (2, echo.wave(), lambda rhat: echo.fields(1, rhat), {}),
    }
    for name, case in cases.items():
        for scheme, options in schemes.items():
            runs = [_fd_errors(case, points=n, **options) for n in (101, 401, 801)]
            (coarse, middle, fine), estimate = (error for error, _ in runs), runs[2][1]
            psi_0 = fine[0], estimate[0, 0], f"{np.log2(coarse[0] / fine[0]) / 3:.1f}"
            psi_4 = fine[4], estimate[0, 4], f"{np.log2(middle[4] / fine[4]):.1f}"
            print_row(name * (scheme == "default"), scheme, *psi_0, *psi_4)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    _spectral_table()
    print()
    _fd_table()
