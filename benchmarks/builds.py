"""The time that `spin2 build` takes, here and in another checkout."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

KAPPAS = {
    "semi": {"empty cache": "rhat/(1 + rhat)", "new kappa": "tanh(2*rhat)"},
    "full": {"empty cache": "cos(pi*r/2)", "new kappa": "1 - r^2"},
}


def _cpu_seconds(tree: Path, cache: Path, family: str, kappa: str) -> float:
    command = [sys.executable, "-m", "spin2", "build", "--family", family, "--kappa", kappa]
    variables = os.environ | {"PYTHONPATH": str(tree), "SPIN2_CACHE": str(cache)}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=tree, env=variables, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def build(other: Path | None) -> dict[str, float]:
    """CPU seconds of the whole command and its compiler: with an empty cache, and then for another kappa."""
    trees = {"this": Path(__file__).resolve().parents[1]} | ({"other": other.resolve()} if other else {})
    with tempfile.TemporaryDirectory() as folder:
        return {
            f"{family}.{case}.{name}": _cpu_seconds(tree, Path(folder, name, family), family, kappa)
            for family, cases in KAPPAS.items()
            for case, kappa in cases.items()
            for name, tree in trees.items()
        }
