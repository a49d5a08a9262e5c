"""The limit on the threads of BLAS, for tasks that overlap."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from run.samples import ROOT, SMALL, python
from threadpoolctl import threadpool_info, threadpool_limits

import spin2
from spin2.run.execution import tasks
from spin2.run.execution.blas import one_blas_thread


def threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def overlap():
    before, first, second = threads(), one_blas_thread(), one_blas_thread()
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        one.submit(first.__enter__).result()
        other.submit(second.__enter__).result()
        one.submit(first.__exit__, None, None, None).result()
        assert other.submit(threads).result() == {1}
        other.submit(second.__exit__, None, None, None).result()
    assert threads() == before


@pytest.mark.parametrize("case", ["overlap", "inside_a_callers_limit"])
def test_the_limit_lasts_until_the_last_task_ends_and_no_longer(case):
    if not threads():
        pytest.skip("threadpoolctl does not know this BLAS")
    code = f"import runpy, sys; sys.path.append('tests'); runpy.run_path({__file__!r})[{case!r}]()"
    done = python("-Wignore", "-c", code, environment={"OMP_NUM_THREADS": "2"}, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")


def inside_a_callers_limit():
    seen = set()
    evolve = tasks.evolve_modes
    tasks.evolve_modes = lambda *arguments: seen.update(threads()) or evolve(*arguments)
    with threadpool_limits(2):
        spin2.run_evolution(SMALL)
        assert (seen, threads()) == ({1}, {2})
