"""The scripts in examples/ run, and show what they say."""

import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def script(tmp_path, monkeypatch):
    def run(name):
        monkeypatch.chdir(tmp_path)
        names = runpy.run_path(EXAMPLES / name)
        (figure,) = tmp_path.glob("*.png")
        assert (EXAMPLES / name).with_name(figure.name).exists()
        return names

    return run


def test_scipy_steps_the_kernel_to_the_closed_form(script):
    assert script("own-code/solve_ivp.py")["errors"].max() < 1e-10


def test_a_run_takes_steps_that_its_matrix_allows(script):
    names = script("own-code/stability.py")
    times, limits, taken = names["times"], names["limits"], names["taken"]
    t, sizes = taken.t[names["explicit"]], taken.size[names["explicit"]]
    allowed = np.interp(t, times, np.where(times < 0, limits["horizontal"], limits["diagonal"]))
    assert len(t) > 100 and (sizes < allowed).all()
    assert limits["horizontal"][-1] < limits["diagonal"][-1] / 5
