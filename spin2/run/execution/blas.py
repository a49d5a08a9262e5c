"""BLAS sums in another order with more threads. With one, any number of workers gives the same bits."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  (it brings a BLAS of its own, and only a loaded one can be limited)
from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_users = 0
_libraries = cache(ThreadpoolController)  # the search takes milliseconds


@contextmanager
def _kept_by_a_thread() -> Iterator[None]:
    """Only the thread that set a limit for the whole process can lift it, so it does nothing else."""
    held, released = threading.Event(), threading.Event()

    def keep() -> None:
        try:
            with _libraries().limit(limits=1, user_api="blas"):
                held.set()
                released.wait()
        finally:
            held.set()

    keeper = threading.Thread(target=keep, daemon=True)
    keeper.start()
    try:
        held.wait()
        yield
    finally:
        released.set()
        keeper.join()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Some libraries have one limit for the process, which the last user lifts; others have one a thread."""
    global _users
    with _lock:
        if _users == 0:
            _limit.enter_context(_kept_by_a_thread())
        _users += 1
    try:
        with _libraries().limit(limits=1, user_api="blas"):
            yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.close()
