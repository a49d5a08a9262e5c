"""Whole runs, as users make them. All figures are seconds, unless their name says otherwise."""

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import peer_sparse
from timing import interleaved, require, seconds

import spin2
from spin2.arrays import Complex
from spin2.codegen.kernel import load_kernel

SMOOTH_WAVE = {"gauge": "diagonal", "mode": [{"l": 2, "m": 0, "psi4": "exp(-18*(rhat - 3/2)**2)"}]}


def _future(keys: dict[str, Any], **options: Any) -> Complex:
    scri = spin2.run_evolution(keys, **options).scri_plus
    assert scri
    return scri.psi


def fd_run() -> dict[str, float]:
    """Scri to scri on 8,001 points, and the part of that spent in the compiled loop."""
    keys, spent = SMOOTH_WAVE | {"method": "fd", "points": 8001}, list[float]()

    def timed(loop: Callable[..., None], *arguments: Any) -> None:
        spent.append(seconds(partial(loop, *arguments)))

    modules = [load_kernel(name).rk4_module for name in ("horizontal", "diagonal")]
    loops = {module: module.rk4 for module in modules}
    rounds = []
    for module, loop in loops.items():
        vars(module)["rk4"] = partial(timed, loop)
    for _ in range(3):
        spent.clear()
        rounds.append((seconds(partial(_future, keys)), sum(spent)))
    for module, loop in loops.items():
        vars(module)["rk4"] = loop
    return dict(zip(("whole", "rk4"), min(rounds), strict=True))


def time_to_accuracy() -> dict[str, float]:
    """psi_4 on future scri to 1e-8. The paper's scheme is stopped short of that, for a lower bound."""
    few = SMOOTH_WAVE | {"slices": 1}
    reference = _future(few | {"method": "spectral", "tolerance": 1e-10, "points": 201})[0]

    def measure(keys: dict[str, Any]) -> tuple[float, float]:
        found = list[Complex]()
        time = seconds(lambda: found.append(_future(few | keys)[0]))
        psi_4 = found[0][4, :: (keys["points"] - 1) // 200]
        return time, np.abs(psi_4 - reference[4]).max() / np.abs(reference).max()

    paper, paper_error = measure({"scheme": "paper", "points": 24001, "estimate": False})
    best, error = min(measure({"method": "spectral", "points": 201, "dense": False}) for _ in range(3))
    require(error, 1e-8, "the spectral run")
    if paper_error <= 1e-8:
        raise SystemExit("the paper's scheme has reached 1e-8, so its time is no lower bound")
    return {"paper": paper, "paper_error": paper_error, "spectral": best, "spectral_error": error}


def _modes(l_max: int, shape: str) -> list[dict[str, Any]]:
    """Every mode has data of its own, so that none can borrow another's solution."""
    orders = [(l, m) for l in range(2, l_max + 1) for m in range(-l, l + 1)]
    return [{"l": l, "m": m, "psi4": shape.format(f"{m}/40")} for l, m in orders]


def many_modes() -> dict[str, float]:
    """The 77 modes with l <= 8 through the origin: in one run, in one with two workers, and one by one."""
    keys = {"gauge": "full-diagonal", "tolerance": 1e-6, "slices": 21, "dense": False}
    modes = _modes(8, "exp(-4*(cot(pi*r) - {})**2)")
    spin2.run_data(keys | {"mode": modes})  # reads the formulas
    together, apart = list[Complex](), list[Complex]()
    found = {
        "together": seconds(lambda: together.append(_future(keys | {"mode": modes}, workers=1))),
        "two_workers": seconds(lambda: together.append(_future(keys | {"mode": modes}, workers=2))),
        "apart": seconds(lambda: apart.extend(_future(keys | {"mode": [mode]})[0] for mode in modes)),
    }
    far = np.s_[..., together[0].shape[-1] // 20 :]
    require(np.abs(together[0] - apart)[far].max() / np.abs(apart).max(), 2e-6, "the joint run")
    require(np.abs(together[0] - together[1]).max(), 0, "the run with two workers")
    return found


def gaussian() -> dict[str, float]:
    """The potential exp(-4 v^2), l = 2, through the origin to 1e-8 or better in all five components."""
    mode = {"l": 2, "m": 0, "exact": {"G": "exp(-4*z**2)"}}
    (data,) = spin2.data_sets(mode, "full")
    assert data.exact_scri_plus
    keys = {"gauge": "full-diagonal", "tolerance": 1e-7, "mode": [mode]}
    exact = data.exact_scri_plus(np.linspace(0, 1, 801))
    errors = {"spin2_error": np.abs(_future(keys)[0] - exact).max() / np.abs(exact).max()}
    found = list[tuple[Complex, Complex]]()
    times = interleaved({"spin2": partial(_future, keys)}, 5)
    times["sparse_lu"] = seconds(lambda: found.append(peer_sparse.cross(2, lambda r: data(r).real)))
    r, fields = found[0]
    radius = np.sin(np.pi * r / 2)  # the peer is accurate in its own unknown, the fields times this
    errors["sparse_lu_error"] = (
        np.abs(radius * (fields - data.exact_scri_plus(r))).max() / np.abs(radius * fields).max()
    )
    require(errors["spin2_error"], 1e-8, "the spectral run")
    require(errors["sparse_lu_error"], 2e-8, "the sparse LU")
    return times | errors


def data_set() -> dict[str, float]:
    """Solving for all five components from a formula for psi_0, and evaluating them at 1,000 points."""
    mode, rhat = {"l": 2, "m": 0, "psi0": "sin(pi*rhat)**8", "support": [1, 2]}, np.linspace(0.003, 3, 1000)
    return interleaved({"1000": lambda: spin2.data_sets(mode)[0](rhat)}, 10)


def start_up() -> dict[str, float]:
    """Of whole commands that have nothing to do."""
    with tempfile.TemporaryDirectory() as folder:

        def command(*arguments: str) -> None:
            variables = os.environ | {"SPIN2_CACHE": folder}
            subprocess.run(
                [sys.executable, "-m", "spin2", *arguments], env=variables, check=True, capture_output=True
            )

        build = partial(command, "build", "--gauge", "diagonal")
        return interleaved({"unchanged_build": build, "help": partial(command, "--help")}, 5)


warnings.filterwarnings("ignore", "NOT CONVERGED")  # every result is checked here, in what it is used for
