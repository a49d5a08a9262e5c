"""The time of builds and of first runs, with the compiler, here and in other checkouts."""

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
_WAVE = '\n[[mode]]\nl = 2\nm = 2\n{} = "exp(-v^2 - 3*I*v)"'
_PACKET = '\nuntil = 100\n[[mode]]\nl = 2\nm = 2\n{} = "exp(-v^2/18 - 0.4*I*v)"'
_BARDEEN = 'background = { F = "1 - 2*r^2/(r^2 + 0.25)^1.5" }'
# A run file's text, or a command.
FIRST: dict[str, str | list[str]] = {
    "`evolve`, the README's wave": 'gauge = "full-diagonal"' + _WAVE.format("strain"),
    "`evolve`, Schwarzschild": 'background = "schwarzschild"' + _PACKET.format("strain"),
    "`verify`, the README's gauge": ["verify", "--family", "full", "--kappa", "1 - r^2", "--f", "sinh(t)"],
    "`verify`, a gauge with a wall": ["verify", "--family", "semi", "--kappa", "2*rhat/(1 + 3*rhat)"],
    "`evolve`, Maxwell's field": 'gauge = "full-diagonal"\nfield = "maxwell"' + _WAVE.format("potential"),
    "`evolve`, a scalar on Bardeen's hole": f'{_BARDEEN}\nfield = "scalar"' + _PACKET.format("potential"),
    "`evolve`, Kerr": 'background = "kerr"\nspin = 0.7\ntolerance = 1e-8' + _PACKET.format("strain"),
}
_BAD_INPUT = 2  # the status of a checkout that lacks the physics


def _trees(others: tuple[str, ...]) -> dict[str, str]:
    return {"": str(Path(__file__).resolve().parents[1])} | {f", in {tree}": tree for tree in others}


def _cpu_seconds(tree: str, folder: Path, words: list[str], may_refuse: bool = False) -> float:
    """With the cache of that folder."""
    folder.mkdir(exist_ok=True)
    variables = os.environ | {"PYTHONPATH": tree, "SPIN2_CACHE": str(folder / "cache")}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [sys.executable, "-m", "spin2", *words], cwd=folder, env=variables, capture_output=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if may_refuse and done.returncode == _BAD_INPUT:
        return float("nan")
    if done.returncode:
        raise SystemExit(f"spin2 {' '.join(words)} failed:\n{(done.stdout + done.stderr).decode()}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def builds(*others: str) -> None:
    """CPU seconds of the whole command."""
    trees = _trees(others)
    print_header("`spin2 build`, s", "Empty cache", "A new κ", "Another", "Nothing stale")
    for family, kappas in KAPPAS.items():
        commands = [["build", "--family", family, "--kappa", kappa] for kappa in (*kappas, kappas[0])]
        with tempfile.TemporaryDirectory() as folder:
            places = [(tree, Path(folder, str(n))) for n, tree in enumerate(trees.values())]
            turns = [[_cpu_seconds(*place, words) for place in places] for words in commands]
        for label, times in zip(trees, zip(*turns, strict=True), strict=True):
            print_row(f"`{family}`{label}", *times)


def _cold_and_warm(tree: str, job: str | list[str], may_refuse: bool) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(job, str):
            Path(folder, "run.toml").write_text(job)
        commands = [["evolve", "run.toml", "-o", f"{n}.h5"] if isinstance(job, str) else job for n in (1, 2)]
        return [_cpu_seconds(tree, Path(folder), words, may_refuse) for words in commands]


def first_runs(*others: str, rounds: int = 2) -> None:
    """CPU seconds of a command that finds the cache empty, and of the same command again."""
    trees = _trees(others)
    print_header("Command, s", "Empty cache", "Again")
    for title, job in FIRST.items():
        turns = [
            [_cold_and_warm(tree, job, bool(label)) for label, tree in trees.items()] for _ in range(rounds)
        ]
        for label, times in zip(trees, zip(*turns, strict=True), strict=True):
            print_row(title + label, *map(min, zip(*times, strict=True)))
