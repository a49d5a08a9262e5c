"""The time that `spin2 build` takes, here and in other checkouts."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import print_header, print_row

KAPPAS = {
    "semi": ("rhat/(1 + rhat)", "tanh(2*rhat)", "rhat/(2 + rhat)"),
    "full": ("cos(pi*r/2)", "1 - r^2", "rhat/(1 + rhat)"),
}


def _cpu_seconds(tree: str, cache: Path, family: str, kappa: str) -> float:
    command = [sys.executable, "-m", "spin2", "build", "--family", family, "--kappa", kappa]
    variables = os.environ | {"PYTHONPATH": tree, "SPIN2_CACHE": str(cache)}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=tree, env=variables, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def builds(*others: str) -> None:
    """CPU seconds of the whole command and its compiler."""
    trees = {"": str(Path(__file__).resolve().parents[1])} | {f", in {tree}": tree for tree in others}
    print_header("`spin2 build`, s", "Empty cache", "A new κ", "Another", "Nothing stale")
    for family, kappas in KAPPAS.items():
        with tempfile.TemporaryDirectory() as folder:
            turns = [
                [
                    _cpu_seconds(tree, Path(folder, str(n)), family, kappa)
                    for n, tree in enumerate(trees.values())
                ]
                for kappa in (*kappas, kappas[0])
            ]
        for label, times in zip(trees, zip(*turns, strict=True), strict=True):
            print_row(f"`{family}`{label}", *times)
