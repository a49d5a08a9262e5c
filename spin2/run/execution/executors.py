"""The executors that the command line offers. From Python, any `concurrent.futures.Executor` serves."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, cast

from spin2.errors import InputError, RunError
from spin2.run.execution.resources import usable_cores


class SeparateProcesses(ThreadPoolExecutor):
    """A process for each thread. In one ProcessPoolExecutor, a worker's death would fail every task."""

    def __init__(self, workers: int | None) -> None:
        super().__init__(workers or usable_cores())
        self._pools: dict[int, Executor] = {}

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future:
        return super().submit(self._in_process, partial(function, *arguments, **options))

    def _in_process(self, call: Callable[[], Any]) -> Any:
        thread = threading.get_ident()
        if thread not in self._pools:  # forking would copy the locks of HDF5 and BLAS in whatever state
            self._pools[thread] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _follow_parent)
        try:
            return self._pools[thread].submit(call).result()
        except BrokenExecutor:
            self._pools.pop(thread).shutdown()
            raise RunError("its worker died; the system may have killed it for lack of memory") from None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait, cancel_futures=cancel_futures)
        for pool in list(self._pools.values()):
            pool.shutdown(wait)


def _ignore_interrupts() -> None:
    """Ctrl-C reaches workers too. They leave it to the run, which stops them in good order."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _follow_parent() -> None:
    """End with the parent, even if it is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    _ignore_interrupts()
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_pool(workers: int | None, scheduler: str | None) -> Iterator[Executor]:
    """The workers of a running scheduler, or new ones on this machine that listen on loopback only."""
    from distributed import Client, LocalCluster
    from distributed.comm import get_address_host_port

    with ExitStack() as stack:
        try:
            if scheduler:  # a Client that fails on its address hangs the process at exit
                get_address_host_port(scheduler)
            cluster = scheduler or stack.enter_context(
                LocalCluster(
                    n_workers=workers or usable_cores(),
                    threads_per_worker=1,
                    memory_limit=0,  # else a task is killed for using more than an equal share of the memory
                    host="127.0.0.1",
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                    silence_logs=logging.CRITICAL,  # a task's failure is reported once, by us
                )
            )
            client = stack.enter_context(Client(cluster, set_as_default=False))
        except ValueError as error:
            raise InputError(f"Dask cannot use {scheduler or 'these settings'}: {error}") from None
        except (OSError, RuntimeError) as error:
            raise RunError(f"cannot reach the Dask scheduler: {error}") from None
        if scheduler is None:
            client.run(_ignore_interrupts)
        yield client.get_executor(pure=False)  # tasks write files, so Dask must not reuse their results


@contextmanager
def mpi_pool() -> Iterator[Executor]:
    """Rank 0 gets the executor. The other ranks work for it, and then exit."""
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
    except ModuleNotFoundError:
        raise
    except (ImportError, RuntimeError) as error:  # from a build of its source, and from its wheel
        raise RunError(f"mpi4py finds no MPI library: {str(error).splitlines()[0]}") from None
    if MPI.COMM_WORLD.Get_size() < 2:
        raise InputError(
            "--executor mpi needs two ranks or more: mpiexec -n 3 spin2 evolve ... has two workers"
        )
    if MPI.COMM_WORLD.Get_rank() > 0:
        _ignore_interrupts()
    # Before MPI 4, a plain message cannot hold a partial result of more than 2 GiB.
    with MPICommExecutor(MPI.COMM_WORLD, root=0, use_pkl5=True) as executor:
        if executor is not None:
            yield cast(Executor, executor)
            return
    sys.exit(0)
