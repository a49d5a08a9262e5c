"""The equations of a gauge, a family or a background, by its name."""

from spin2.codegen.build import c_source
from spin2.derive.admissible import read_gauge
from spin2.derive.background import Background, Spacetime
from spin2.derive.background_equations import background_equations
from spin2.derive.equations import Equations, chart_equations
from spin2.derive.families import BACKGROUNDS, family_named, family_names
from spin2.derive.families.family import Chart, Family
from spin2.derive.families.kerr import SpinningBackground
from spin2.derive.fields import FIELDS, GRAVITATIONAL, SCALAR
from spin2.derive.gauge import Gauge
from spin2.derive.holes import require_low_spin
from spin2.derive.kerr_equations import kerr_equations
from spin2.derive.printing import STYLES
from spin2.errors import InputError
from spin2.field import field_of
from spin2.gauge_files import as_gauge, gauge_or_family
from spin2.values import choice


def equations(
    gauge: Spacetime | str | None = None, *, family: str | None = None, field: str | None = None
) -> Equations:
    """Metric, tetrad, spin coefficients and field equations, as SymPy objects that a notebook typesets.

    Args:
        gauge: A `Gauge` or the name of one. A name that only a family has stands for that family.
        family: In place of a gauge, the name of a family: kappa and f then stay general. Or that of a
            background, "schwarzschild", "static" or "kerr".
        field: "gravitational", "maxwell" or "scalar". By default the first, or for any F the last.
    """
    if (gauge is None) == (family is None):
        raise InputError("give a gauge, or else family= for a general kappa and f")
    names = *family_names(), *BACKGROUNDS
    subject = choice(names, "family", family) if gauge is None else gauge_or_family(gauge)
    record = family_named(subject if isinstance(subject, str) else subject.family)
    own = FIELDS[field_of(field or (SCALAR if record.name == "static" else GRAVITATIONAL).name).name]
    if isinstance(record, Family):
        return chart_equations(read_gauge(subject) if isinstance(subject, Gauge) else Chart(record), own)
    require_low_spin(own.name)
    if isinstance(record, SpinningBackground):
        return kerr_equations(record, own)
    return background_equations(record, own, subject if isinstance(subject, Background) else None)


def format_equations(gauge: Spacetime | str, style: str = "text", field: str | None = None) -> str:
    """The evolution, constraint and transport equations, as `spin2 equations` prints them.

    Args:
        gauge: A `Gauge` or the name of one. A name that only a family has stands for that family.
        style: "text" or "latex"; or "c", for one file of C99 with the equations of a gauge.
        field: As for `equations`.
    """
    if (style := choice((*STYLES, "c"), "the format", style)) == "c":
        return c_source(as_gauge(gauge), field_of(field or GRAVITATIONAL.name).name)
    return format(equations(gauge, field=field), style)
