"""Runs that are asked for no file: threads hand back the blocks' results, which are joined in memory."""

import os
import tempfile
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event

from spin2.errors import RunError
from spin2.evolve.problem import Progress
from spin2.records import Result
from spin2.run.execution.dispatch import summarise_failures
from spin2.run.execution.tasks import solve
from spin2.run.execution.work_folder import REPORT_SECONDS
from spin2.run.joining import joined
from spin2.run.plan import Plan


def evolve_in_memory(plans: Sequence[Plan], threads: int, progress: Progress) -> list[Result]:
    """Nothing could be resumed, so there are no checkpoints, and the first failure stops all."""
    blocks = [(plan, number) for plan in plans for number in plan.blocks]
    done, stopped = [0.0] * len(blocks), Event()
    records = any(plan.settings.integrator.records for plan in plans)

    def report(index: int, fraction: float) -> None:
        if stopped.is_set():
            raise RunError("stopped, since its run has ended")
        done[index] = fraction

    with tempfile.TemporaryDirectory(prefix="spin2-") if records else nullcontext(os.devnull) as folder:
        pool, futures = ThreadPoolExecutor(threads), {}
        try:
            for index, (plan, number) in reversed(list(enumerate(blocks))):  # the slowest go first
                settings = replace(plan.settings, checkpoint_seconds=1e300)
                workspace = Path(folder, str(index))
                if records:
                    workspace.mkdir()
                job = settings, number, plan.blocks[number], workspace, partial(report, index)
                futures[pool.submit(solve, *job)] = plan.label(number)
            while True:
                ended, running = wait(futures, REPORT_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    if error := future.exception():
                        raise summarise_failures([(futures[future], error)])
                progress(sum(done) / len(done) if running else 1.0)
                if not running:
                    break
        except BaseException:
            stopped.set()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
        parts = (future.result() for future in reversed(futures))
        results = [joined(plan, [next(parts) for _ in plan.blocks]) for plan in plans]
        return [replace(result) for result in results] if records else results  # which samples all at once
