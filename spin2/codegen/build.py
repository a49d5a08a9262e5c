"""Build a gauge's kernel, and put the source of a named one where people can read it: <cache>/NAME.pyx."""

import re
import shutil
import tempfile
import time
from dataclasses import astuple, dataclass, replace
from functools import lru_cache
from pathlib import Path
from types import ModuleType

import numpy as np

from spin2.arrays import Real
from spin2.cache import cache_folder, cached_symbolic
from spin2.codegen.compiler import load_library
from spin2.codegen.modules import LOADING, emitted, library_of, load_module, store
from spin2.derive.background import Spacetime
from spin2.derive.fields import FIELDS, GRAVITATIONAL
from spin2.derive.gauge import Gauge
from spin2.domain import HOLES, Domain, domain_of
from spin2.field import field_of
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
        return text.replace("a static black hole", " ".join(str(gauge).split()), bool(gauge.F))
    parts = {"family": gauge.family, "kappa": gauge.kappa, "f": gauge.f, **dict(gauge.parameters)}
    line = " ".join(", ".join(f"{name} = {value}" for name, value in parts.items()).split())
    return re.sub("family = .*", lambda _: line, text, count=1)


def c_source(gauge: Gauge, field: str = GRAVITATIONAL.name) -> str:
    """The gauge's equations as one file of C99."""
    return as_spelt(emitted(EMITTER, "emit_kernel", astuple(replace(gauge, name="")), field, "c"), gauge)


def hole_table(domain: Domain) -> Real:
    """What the kernel of any F needs of one."""
    return np.array(cached_symbolic(HOLES, "hole_table", *domain.given, domain.field.name))


@lru_cache(maxsize=64)
def load_hole(domain: Domain) -> ModuleType:
    """The compiled master equations of a static background, for the domain's field."""
    if not domain.given or domain.field.spin > 1:  # gravity has only Schwarzschild's: see `Domain.hole`
        return load_module(*BACKGROUND_EMITTER, "schwarzschild", domain.field.name)
    library = library_of(emitted(*BACKGROUND_EMITTER, domain.name, GRAVITATIONAL.name))[0]
    with LOADING, tempfile.TemporaryDirectory(dir=library.parent, prefix="copy-") as folder:
        module = load_library(Path(shutil.copy(library, folder)))  # with a table of its own
    module.take(hole_table(domain))
    return module


def build(gauge: Spacetime | str, force: bool = False, field: str | None = None) -> Build:
    """The compiled kernel of a gauge, made anew only if its equations or the toolchain changed.

    Args:
        gauge: A `Gauge`, or the name of a gauge or of a background.
        force: Whether to compile it even if it is up to date.
        field: The name of the field whose equations it holds. By default gravity, or all that an F can bear.

    Returns:
        A record with the paths of the `source`, which is there to be read, and of the `library`.
    """
    gauge, asked, started = as_spacetime(gauge), field, time.perf_counter()
    shared = gauge.family in ("kerr", "static")  # one kernel serves every field, and every spin or F
    field = GRAVITATIONAL.name if shared or not asked else field_of(asked).name
    name = gauge.name if gauge.formulas else gauge.family
    if isinstance(gauge, Gauge):
        if name:
            check_name(gauge)
        text = emitted(EMITTER, "emit_kernel", astuple(replace(gauge, name="")), field)
    else:
        for each in [asked] if asked else [x.name for x in FIELDS.values() if gauge.F and x.spin < 2]:
            if (domain := domain_of(gauge, field_of(each))).given and domain.hole and domain.field.spin < 2:
                hole_table(domain)  # all that is built of an F. `hole` refuses one that the field cannot take
        emitter = KERR_EMITTER if gauge.family == "kerr" else (*BACKGROUND_EMITTER, gauge.family, field)
        text = emitted(*emitter)
    derived = time.perf_counter()
    library, compiled = library_of(text, force)
    seconds = (derived - started, time.perf_counter() - derived) if compiled else None
    suffix = ".pyx" if field == GRAVITATIONAL.name else f".{field}.pyx"
    source = cache_folder() / (name + suffix) if name else library.with_name("kernel.pyx")
    return Build(gauge, source, library, seconds, store(source, as_spelt(text, gauge).encode()))
