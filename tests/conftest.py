import gc
import os
import tomllib
from pathlib import Path

import pytest
from hypothesis import settings

# Tests run side by side, so a BLAS with threads of its own would only slow them.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Many tests derive the same expressions.
os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")
# Without bytecode, each of the many Python processes that tests start would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# On a fresh machine, sxs would spend most of a minute on compiling what its tests barely use.
os.environ.setdefault("NUMBA_DISABLE_JIT", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture
def example():
    """Reads the keys of a run file in examples/, without those that choose a method."""

    def read(name):
        keys = tomllib.loads(next((ROOT / "examples").glob(f"*/{name}.toml")).read_text())
        return {key: value for key, value in keys.items() if key not in ("method", "points", "tolerance")}

    return read


def pytest_collection_finish():
    """SymPy makes millions of objects, and the collector would go through every module again and again."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 100)
