"""The time that `spin2.cauchy` takes, here and in other checkouts. Each case runs in a new process."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from timing import interleaved, print_header, print_row, require

CASES: dict[str, dict[str, Any]] = {
    "through the origin": {"gauge": "full-diagonal", "l": 2, "t_start": -0.5, "t_end": 0.5},
    "off the wall, complex": {"gauge": "diagonal", "l": 2, "t_start": -0.9, "t_end": 0.9},
    "through the origin, l = 8": {"gauge": "full-horizontal", "l": 8, "t_start": -0.999, "t_end": 0.999},
}


def _run_here(name: str) -> None:
    import spin2

    case = CASES[name]
    centre, width, amplitude = (-1.0, 0.06, 1 + 0.5j) if case["gauge"] == "diagonal" else (0.5, 0.03, 1.0)

    def fields(r: Any) -> Any:
        return np.outer([1, 0, amplitude, 0, 0], np.exp(-(((r - centre) / width) ** 2)))

    spin2.cauchy(case["gauge"], case["l"], fields, 0.0, 1e-3, tolerance=0.1)  # builds the kernels
    results = list[Any]()
    seconds = interleaved({name: lambda: results.append(spin2.cauchy(**case, fields=fields))}, 1)[name]
    print(
        json.dumps([seconds, results[0].error, np.append(results[0].psi.real, results[0].psi.imag).tolist()])
    )


def _run_in(tree: str, name: str) -> Any:
    command, variables = [sys.executable, __file__, name], os.environ | {"PYTHONPATH": tree}
    return json.loads(subprocess.run(command, env=variables, stdout=subprocess.PIPE, check=True).stdout)


def between_slices(*others: str) -> None:
    """CPU seconds to the default tolerance, with the kernels built."""
    print_header("Case", "Gauge", "From t", "to", "Estimate", "Time, s", *others)
    for name, case in CASES.items():
        (seconds, error, psi), *rest = (
            _run_in(tree, name) for tree in (str(Path(__file__).parents[1]), *others)
        )
        for _, other_error, other_psi in rest:
            require(
                np.abs(np.subtract(other_psi, psi)).max() / np.abs(psi).max(),
                10 * max(error, other_error),
                name,
            )
        span = f"{case['t_start']}", f"{case['t_end']}"
        print_row(name, f"`{case['gauge']}`", *span, error, seconds, *(run[0] for run in rest))


if __name__ == "__main__":
    _run_here(sys.argv[1])
