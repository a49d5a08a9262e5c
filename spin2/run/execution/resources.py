"""Refuse a run that cannot fit in memory or on the disk. The estimates err on the low side."""

import os
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from resource import RLIMIT_AS, getrlimit

from spin2.errors import InputError, RunError
from spin2.evolve.output import SLICE_POINTS
from spin2.run.plan import Plan

BYTES_A_MODE_AND_POINT = 250  # the fields and constraints on both scris
COPIES_OF_A_SQUARE = 6  # measured: a field on u by v is held as samples, as columns and as modes


def usable_cores() -> int:
    """Those that this process may run on, which a batch system may have cut down."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usable_memory() -> int:
    """The least of the machine's memory, `ulimit -v` and a container's limit."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), getrlimit(RLIMIT_AS)[0]]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limit for limit in limits if limit > 0)


def _task_bytes(plan: Plan) -> int:
    settings, method, modes = plan.settings, plan.settings.integrator, max(map(len, plan.blocks.values()))
    kept = method.square * modes * settings.slices**2 * 16 * COPIES_OF_A_SQUARE
    return kept + settings.points * (method.bytes_a_point + modes * BYTES_A_MODE_AND_POINT)


def check_memory(plans: Collection[Plan]) -> None:
    """Refuse runs of which one task alone exceeds `usable_memory`."""
    usable = usable_memory()
    for plan in (plan for plan in plans if _task_bytes(plan) > usable):
        method = plan.settings.integrator
        raise InputError(
            f"the modes of one {method.block} need over {_task_bytes(plan) / 1e9:.3g} GB of memory, and the "
            f"limit here is {usable / 1e9:.3g} GB: ask for fewer {'slices, ' * method.square}points or modes"
        )


def default_workers(plans: Collection[Plan]) -> int:
    """One a core, as far as the memory goes."""
    cores = usable_cores() // max(plan.settings.threads for plan in plans)
    return max(1, min(cores, usable_memory() // (2 * max(map(_task_bytes, plans)))))


def _result_bytes(plan: Plan) -> int:
    """The fields on past scri; with their constraints on future scri and the slices, unless square."""
    settings, domain, points = plan.settings, plan.settings.domain, plan.settings.points
    fields, both = len(domain.components), len(domain.components + domain.constraints)
    on_a_slice = both * (points if points <= SLICE_POINTS else SLICE_POINTS // 2)
    on_slices = settings.slices * (settings.slices if settings.integrator.square else on_a_slice)
    return len(plan.data) * ((fields + both) * points + on_slices) * 16


def check_space(plans: Collection[Plan], folder: Path) -> None:
    """Refuse runs whose results exceed the free space of the folder, which need not exist yet."""
    needed = sum(map(_result_bytes, plans))
    disk = shutil.disk_usage(next(parent for parent in (folder, *folder.parents) if parent.exists()))
    if disk.total and needed > disk.free:
        raise RunError(
            f"the results need over {needed / 1e9:.3g} GB, and {folder} has {disk.free / 1e9:.3g} GB free: "
            "ask for fewer slices, points or modes"
        )
