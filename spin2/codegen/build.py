"""Build a gauge's kernel, and put the source of a named one where people can read it: <cache>/NAME.pyx."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spin2.cache import cache_folder
from spin2.codegen.modules import emitted, library_of, store
from spin2.derive.families import BACKGROUNDS
from spin2.derive.fields import GRAVITATIONAL
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.gauge_files import as_gauge, check_name, rival_file

EMITTER = "spin2.codegen.emit"
BACKGROUND_EMITTER = "spin2.codegen.background", "emit_background"


@dataclass(frozen=True, repr=False)
class Build:
    """Where a gauge's kernel is, and the seconds that each step took if it had to be made."""

    gauge: Gauge
    source: Path
    library: Path
    seconds: tuple[float, float] | None = None  # to derive and emit, and to compile
    written: bool = False  # whether the source of a named gauge was missing or stale

    def __repr__(self) -> str:
        done = "source written, library up to date" if self.written else "up to date"
        if self.seconds:
            done = "derived and emitted in {:.1f} s, compiled in {:.1f} s".format(*self.seconds)
        return f"{self.gauge}: {done}\n  source   {self.source}\n  library  {self.library}"


def formulas(gauge: Gauge) -> dict[str, Any]:
    """All of a gauge that its equations depend on, as the JSON that an emitter takes."""
    return {"family": gauge.family, "kappa": gauge.kappa, "f": gauge.f, "parameters": gauge.parameters}


def _check_name(gauge: Gauge) -> None:
    check_name(gauge.name)
    if rival := rival_file(gauge):
        raise InputError(f"the name {gauge.name!r} belongs to a named gauge, in {rival}; choose another")


def build(gauge: Gauge | str, force: bool = False, field: str = GRAVITATIONAL.name) -> Build:
    """The compiled kernel of a gauge, made anew only if its equations or the toolchain changed.

    Args:
        gauge: A `Gauge`, or the name of a gauge or of a background.
        force: Whether to compile it even if it is up to date.
        field: The name of the field whose equations it holds.

    Returns:
        A record with the paths of the `source`, which is there to be read, and of the `library`.
    """
    gauge = Gauge(str(gauge), "") if gauge in BACKGROUNDS else as_gauge(gauge)
    if gauge.name:
        _check_name(gauge)
    started = time.perf_counter()
    if gauge.is_background:
        name, text = gauge.family, emitted(*BACKGROUND_EMITTER, gauge.family)
    else:
        name, text = gauge.name, emitted(EMITTER, "emit_kernel", formulas(gauge), field)
    derived = time.perf_counter()
    library, compiled = library_of(text, force)
    seconds = (derived - started, time.perf_counter() - derived) if compiled else None
    suffix = ".pyx" if field == GRAVITATIONAL.name else f".{field}.pyx"
    source = cache_folder() / (name + suffix) if name else library.with_name("kernel.pyx")
    return Build(gauge, source, library, seconds, store(source, text.encode()))
