"""The tables of docs/methods.md: errors on future scri against exact solutions."""

import sys
import tempfile
import tomllib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import spin2
from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.driver import evolve_modes
from spin2.evolve.problem import ModeData, Settings
from spin2.gauge_files import as_gauge

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests"))
from references import Reflected  # noqa: E402

Case = tuple[int, ModeData, Any, dict[str, Any]]  # l, the wave, its fields on future scri, and the wall


def exact_case(l: int, exact: Any, family: str = "semi") -> Case:
    (data,) = spin2.data_sets({"l": l, "m": 0, "exact": exact}, family, 1.0, "exact")
    return l, ModeData(0, data, data.wall), data.exact_scri_plus, {"boundary": "exact", "rhat_max": 1.0}


def analytic(l: int) -> Case:
    return exact_case(l, {"H": f"z**{l}*exp(-z) + z**{l + 2}*sin(2*z)", "J": f"z**{l + 3}*cos(z)"})


def reflected() -> Case:
    echo = Reflected()
    return 2, echo.wave(), lambda rhat: echo.fields(1, rhat), {}


def errors(case: Case, gauge: str, method: str, **options: Any) -> tuple[Real, Real, Real | None]:
    """r, the errors (5, n) there, and the run's own estimate."""
    l, wave, future, wall = case
    settings = Settings(as_gauge(gauge), method, slices=1, **wall, **options)
    with tempfile.TemporaryDirectory() as folder:
        run = evolve_modes(settings, l, [wave], Path(folder))
    r = run.scri_plus.r
    exact: Complex = (
        future(1 - r if settings.gauge.family == "semi" else r) * load_kernel(gauge).geometry(r).from_data
    )
    return r, np.abs(run.scri_plus.psi[0] - exact) / np.abs(exact).max(), run.error


def row(*cells: object) -> str:
    texts = (f"{cell:.0e}" if isinstance(cell, float) else str(cell) for cell in cells)
    return f"| {' | '.join(texts)} |".replace("e-0", "e-").replace("e+00", "").replace("-0.0", "0.0")


def bump_errors(count: str, l: int) -> tuple[float, float, float]:
    """Of psi_4 against the exact scattering map, for r > 0.05 and beside i^+; and the estimate."""
    keys = tomllib.loads((ROOT / "examples" / f"full-{count}-bumps.toml").read_text())
    keys["mode"][0]["l"] = l
    run = spin2.run_evolution(keys | {"tolerance": 1e-6, "slices": 1, "dense": False})
    assert run.scri_plus and run.error is not None
    r, psi = run.scri_plus.r, run.scri_plus.psi[0]
    scattered = ((-1) ** (l + 1) * np.tan(np.pi * r[:-1] / 2) ** 3 * run.scri_minus.psi[0, 0, :-1])[::-1]
    error = np.abs(psi[4, 1:] - scattered) / np.abs(psi).max()
    return error[r[1:] > 0.05].max(), error[r[1:] <= 0.05].max(), run.error[0, 4]


def spectral_table() -> Iterator[str]:
    yield row("Case", "l", "Tolerance", "ψ₀", "its estimate", "ψ₄", "its estimate", "ψ₄ for r ≤ 0.05")
    yield "|---" * 8 + "|"
    cases = [("analytic, exact wall", analytic(l), "diagonal", 1e-9) for l in (2, 3, 8)]
    cases += [("Gaussian off the wall", reflected(), "diagonal", 1e-9)]
    gaussians = (exact_case(l, {"G": "exp(-4*z**2)"}, "full") for l in (2, 3, 8))
    cases += [("Gaussian through the origin", case, "full-diagonal", 1e-8) for case in gaussians]
    for name, case, gauge, tolerance in cases:
        r, error, estimate = errors(case, gauge, "spectral", tolerance=tolerance)
        assert estimate is not None
        near = (r <= 0.05) & (gauge != "diagonal")
        far, beside = error[:, ~near].max(axis=1), error[4, near].max() if near.any() else ""
        yield row(name, case[0], tolerance, far[0], estimate[0, 0], far[4], estimate[0, 4], beside)
    for count in ("two", "three", "five"):
        worst = np.max([bump_errors(count, l) for l in (2, 3, 8)], axis=0)
        yield row(
            f"the paper's {count} bumps, worst of", "2, 3, 8", 1e-6, "", "", worst[0], worst[2], worst[1]
        )


def fd_table() -> Iterator[str]:
    yield row(
        "Case", "Scheme", "ψ₀", "its estimate", "order from 101", "ψ₄", "its estimate", "order from 401"
    )
    yield "|---" * 8 + "|"
    schemes = {
        "default": {},
        "radial passage": {"passage": "radial"},
        "paper": {"start": "euler", "passage": "radial"},
    }
    cases = {
        "the paper's exact solution": exact_case(2, "paper"),
        "analytic, l = 2": analytic(2),
        "analytic, l = 4": analytic(4),
        "Gaussian off the wall": reflected(),
    }
    for name, case in cases.items():
        for scheme, options in schemes.items():
            runs = [errors(case, "diagonal", "fd", points=n, **options) for n in (101, 401, 801)]
            (coarse, middle, fine), estimate = (error.max(axis=1) for _, error, _ in runs), runs[2][2]
            assert estimate is not None
            psi_0 = fine[0], estimate[0, 0], f"{np.log2(coarse[0] / fine[0]) / 3:.1f}"
            psi_4 = fine[4], estimate[0, 4], f"{np.log2(middle[4] / fine[4]):.1f}"
            yield row(name * (scheme == "default"), scheme, *psi_0, *psi_4)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(*spectral_table(), "", *fd_table(), sep="\n")
