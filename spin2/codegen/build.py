"""Build a gauge's kernel, and put the source of a named one where people can read it: <cache>/NAME.pyx."""

import re
import time
from dataclasses import astuple, dataclass, replace
from pathlib import Path

from spin2.cache import cache_folder
from spin2.codegen.modules import emitted, library_of, store
from spin2.derive.background import Spacetime
from spin2.derive.fields import GRAVITATIONAL
from spin2.derive.gauge import Gauge
from spin2.gauge_files import as_spacetime, check_name

EMITTER = "spin2.codegen.emit"
BACKGROUND_EMITTER = "spin2.codegen.background", "emit_background"
KERR_EMITTER = "spin2.codegen.kerr", "emit_kerr"


@dataclass(frozen=True, repr=False)
class Build:
    """Where a gauge's kernel is, and the seconds that each step took if it had to be made."""

    gauge: Spacetime
    source: Path
    library: Path
    seconds: tuple[float, float] | None = None  # to derive and emit, and to compile
    written: bool = False  # whether the source of a named gauge was missing or stale

    def __repr__(self) -> str:
        done = "source written, library up to date" if self.written else "up to date"
        if self.seconds:
            done = "derived and emitted in {:.1f} s, compiled in {:.1f} s".format(*self.seconds)
        return f"{self.gauge}: {done}\n  source   {self.source}\n  library  {self.library}"


def as_spelt(text: str, gauge: Spacetime) -> str:
    """A kernel's text, with the user's own formulas in its first comment. They are known to parse.

    What is compiled has SymPy's spelling there, so that gauges that differ in no more share a library.
    """
    if not isinstance(gauge, Gauge):
        return text
    parts = {"family": gauge.family, "kappa": gauge.kappa, "f": gauge.f, **dict(gauge.parameters)}
    line = " ".join(", ".join(f"{name} = {value}" for name, value in parts.items()).split())
    return re.sub("family = .*", lambda _: line, text, count=1)


def c_source(gauge: Gauge, field: str = GRAVITATIONAL.name) -> str:
    """The gauge's equations as one file of C99."""
    return as_spelt(emitted(EMITTER, "emit_kernel", astuple(replace(gauge, name="")), field, "c"), gauge)


def build(gauge: Spacetime | str, force: bool = False, field: str = GRAVITATIONAL.name) -> Build:
    """The compiled kernel of a gauge, made anew only if its equations or the toolchain changed.

    Args:
        gauge: A `Gauge`, or the name of a gauge or of a background.
        force: Whether to compile it even if it is up to date.
        field: The name of the field whose equations it holds.

    Returns:
        A record with the paths of the `source`, which is there to be read, and of the `library`.
    """
    gauge, started = as_spacetime(gauge), time.perf_counter()
    if isinstance(gauge, Gauge):
        if name := gauge.name:
            check_name(gauge)
        text = emitted(EMITTER, "emit_kernel", astuple(replace(gauge, name="")), field)
    elif (name := gauge.family) == "kerr":  # one kernel serves every field and spin
        text, field = emitted(*KERR_EMITTER), GRAVITATIONAL.name
    else:
        name, text = gauge.family, emitted(*BACKGROUND_EMITTER, gauge.family)
    derived = time.perf_counter()
    library, compiled = library_of(text, force)
    seconds = (derived - started, time.perf_counter() - derived) if compiled else None
    suffix = ".pyx" if field == GRAVITATIONAL.name else f".{field}.pyx"
    source = cache_folder() / (name + suffix) if name else library.with_name("kernel.pyx")
    return Build(gauge, source, library, seconds, store(source, as_spelt(text, gauge).encode()))
