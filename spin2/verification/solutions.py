"""The exact solutions, for users who ask for them."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.fields import FIELDS, GRAVITATIONAL, FieldRecord
from spin2.derive.gauge import Gauge
from spin2.derive.scri.moments import data_chart
from spin2.derive.solutions import potentials as solutions
from spin2.derive.symbols import f, kappa, r, rhat
from spin2.derive.system.transform import field_factor
from spin2.derive.theorems.printed.data import DATA_SETS, SOLUTION_FAMILY
from spin2.errors import InputError
from spin2.field import field_of
from spin2.values import choice
from spin2.verification.reading import Formula, read_formula, required_chart

MAX_DEGREE = 40  # of a solution that is written out: its size grows as l^2
KINDS = ("potentials", "paper", *DATA_SETS)


@dataclass(frozen=True, repr=False)
class Solution:
    """A closed form for one l. As text it is a file that `spin2 verify --check` reads.

    Attributes:
        l: The harmonic's degree.
        psi: The components, as SymPy expressions in t and r.
        on_scri: Whether it is a data set on past scri, in r alone.
        note: Where it holds, or how to read it.
        field: The name of the field.
    """

    l: int
    psi: tuple[sp.Expr, ...]
    on_scri: bool = False
    note: str = ""
    field: str = GRAVITATIONAL.name

    def __repr__(self) -> str:
        return "\n".join(textwrap.shorten(line, 110, placeholder=" ...") for line in str(self).splitlines())

    def __str__(self) -> str:
        lines = [f"# {self.note}"] * bool(self.note) + [f"l = {self.l}"] + ["on_scri = true"] * self.on_scri
        lines += [f'field = "{self.field}"'] * (self.field != GRAVITATIONAL.name)
        return "\n".join([*lines, *(f'psi{k} = "{_text(field)}"' for k, field in enumerate(self.psi))])


def _text(field: sp.Expr) -> str:
    """H^(m) is written H_m, and the general kappa and f by their names."""
    names = {kappa: sp.Symbol("kappa"), f: sp.Symbol("f"), sp.E: sp.Symbol("exp(1)")}
    for slope in field.atoms(sp.Subs):
        names[slope] = sp.Function(f"{slope.expr.expr.name}_{slope.expr.derivative_count}")(*slope.point)
    named = field.xreplace(names).xreplace(names)  # the arguments of H^(m) hold kappa too
    return min((sp.sstr(named.xreplace(rule)) for rule in ({1 - r: rhat}, {r: 1 - rhat})), key=len)


def exact_solution(
    gauge: Gauge | str,
    kind: str = "potentials",
    *,
    l: int = 2,
    H: Formula | None = None,
    J: Formula | None = None,
    G: Formula | None = None,
    parameters: Mapping[str, str] = MappingProxyType({}),
    field: str = GRAVITATIONAL.name,
) -> Solution:
    """A solution in closed form. With no potential given, the potentials stay arbitrary functions.

    Args:
        gauge: A `Gauge` or the name of one; or the name of a family, for kappa and f general.
        kind: "potentials", or one of the paper's for l = 2: its solution "paper", or a data set on past scri,
            "polynomial", "sin6" or "sin2".
        l: The harmonic's degree.
        H: The ingoing potential, a function of z, in a family with a wall.
        J: The outgoing one.
        G: In place of those, the potential of the wave that is regular at the origin.
        parameters: The values of other names in the potentials.
        field: "gravitational", "maxwell" or "scalar". The paper's solutions are gravity's.
    """
    chart, l = required_chart(gauge), (own := field_of(field)).degree(l)
    texts = {name: text for name, text in {"H": H, "J": J, "G": G}.items() if text is not None}
    given = {name: read_formula(name, text, {"z": solutions.z}, parameters) for name, text in texts.items()}
    if (kind := choice(KINDS, "the kind of solution", kind)) == "potentials":
        return from_potentials(chart, l, given, FIELDS[own.name])
    if (l, own.spin) != (2, 2) or given:
        raise InputError(f"the solution {kind!r} is for l = 2 and gravity, and takes no potentials")
    family, fields, support = DATA_SETS.get(kind, (SOLUTION_FAMILY, (), ""))
    if chart.family.name != family:
        raise InputError(f"the solution {kind!r} needs a gauge of the family {family!r}")
    if not fields:
        return Solution(2, solutions.paper_solution(chart))
    scale = sp.factor(field_factor(data_chart(chart.family), chart))
    carried = tuple(scale * field.subs(rhat, 1 - r) for field in fields)
    return Solution(2, carried, True, f"A data set on past scri, for {support}. It is zero elsewhere.")


def from_potentials(
    chart: Chart, l: int, given: dict[str, sp.Expr], field: FieldRecord = GRAVITATIONAL
) -> Solution:
    """That of the potentials H and J, or G, which are arbitrary functions if none is given."""
    if l > MAX_DEGREE:
        raise InputError(f"solutions are written out up to l = {MAX_DEGREE}, not {l}")
    usual = "HJ" if chart.family.inner == "wall" else "G"
    if given.keys() - {"G"} and given.keys() - set(usual):
        raise InputError("H and J need a wall, as in the semi-compactified family, and do not go with G")
    note = "" if given else "The potentials are arbitrary. A suffix _m marks the m-th derivative."
    given = given or {name: sp.Function(name)(solutions.z) for name in usual}
    if "G" in given:
        fields = solutions.whole_solution(l, given["G"], chart, field)
    else:
        H, J = (given.get(name, sp.S.Zero) for name in "HJ")
        fields = solutions.wall_solution(l, H, J, chart, field)
    return Solution(l, fields, note=note, field=field.name)
