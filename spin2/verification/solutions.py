"""The exact solutions, for users who ask for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.families.semi import SEMI
from spin2.derive.gauge import Gauge
from spin2.derive.scri.moments import data_chart
from spin2.derive.solutions import potentials as solutions
from spin2.derive.symbols import f, kappa, r, rhat, t
from spin2.derive.system.transform import CONFORMAL_WEIGHT, boost, field_factor
from spin2.derive.theorems.printed import data as printed_data
from spin2.errors import InputError
from spin2.verification.reading import Formula, read_degree, read_formula, required_chart

MAX_DEGREE = 40  # of a solution that is written out: its size grows as l^2

# The paper's data sets on past scri: family, fields in the gauge of the data, and where they hold.
DATA_SETS = {
    "polynomial": ("semi", printed_data.POLYNOMIAL_DATA, "0 < rhat < 1"),
    "sin6": ("semi", printed_data.SINE_DATA, "1 < rhat < 2"),
    "sin2": ("full", printed_data.FULL_DATA, "0 < r < 1"),
}
KINDS = ("potentials", "paper", *DATA_SETS)


@dataclass(frozen=True)
class Solution:
    """psi_0 .. psi_4 of one l, in t and r. As text it is a file that `spin2 verify --check` reads."""

    l: int
    psi: tuple[sp.Expr, ...]
    on_scri: bool = False  # a data set on past scri, in r alone
    note: str = ""

    def __str__(self) -> str:
        lines = [f"# {self.note}"] * bool(self.note) + [f"l = {self.l}"] + ["on_scri = true"] * self.on_scri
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
) -> Solution:
    """A closed form in a gauge, or in a family ("semi", "full") with kappa and f general.

    H (ingoing) and J (outgoing), or G (regular at the origin), are functions of z; with none, they stay
    arbitrary. The other kinds are the paper's, for l = 2: "paper", and the data sets "polynomial",
    "sin6", "sin2"."""
    chart, l = required_chart(gauge), read_degree(l)
    given = {name: value for name, value in {"H": H, "J": J, "G": G}.items() if value is not None}
    if kind == "potentials":
        read = {
            name: read_formula(name, value, {"z": solutions.z}, parameters) for name, value in given.items()
        }
        return _from_potentials(chart, l, read)
    if kind not in KINDS:
        raise InputError(f"no solution is named {kind!r}; there are {', '.join(KINDS)}")
    if l != 2 or given:
        raise InputError(f"the solution {kind!r} is for l = 2, and takes no potentials")
    family, fields, support = DATA_SETS.get(kind, ("semi", (), ""))
    if chart.family.name != family:
        raise InputError(f"the solution {kind!r} needs a gauge of the family {family!r}")
    if not fields:
        return Solution(2, solutions.paper_solution(chart))
    scale = sp.factor(field_factor(data_chart(chart.family), chart))
    carried = tuple(scale * field.subs(rhat, 1 - r) for field in fields)
    return Solution(2, carried, True, f"A data set on past scri, for {support}. It is zero elsewhere.")


def _from_potentials(chart: Chart, l: int, given: dict[str, sp.Expr]) -> Solution:
    if l > MAX_DEGREE:
        raise InputError(f"solutions are written out up to l = {MAX_DEGREE}, not {l}")
    if given.keys() - {"G"} and ("G" in given or chart.family is not SEMI):
        raise InputError("H and J are for the semi-compactified family, and do not go with G")
    note = "" if given else "The potentials are arbitrary. A suffix _m marks the m-th derivative."
    given = given or {
        name: sp.Function(name)(solutions.z) for name in ("HJ" if chart.family is SEMI else "G")
    }
    if "G" in given:
        v, u = solutions.null_times(chart)
        ahead, behind = (solutions.derivatives_at(l, given["G"], time) for time in (v, u))
        scale, L = (
            chart.specialise(chart.family.conformal_factor) ** CONFORMAL_WEIGHT,
            chart.specialise(boost(chart.family)),
        )
        physical = solutions.physical_sum(l, ahead, behind, (v - u) / 2)
        return Solution(l, tuple(scale * L ** (2 - k) * field for k, field in enumerate(physical)), note=note)
    x, time = 1 - r, chart.kappa * t
    ingoing, outgoing = (
        solutions.derivatives_at(l, given.get(name, sp.S.Zero), x + side * time)
        for name, side in (("H", -1), ("J", 1))
    )
    scale = sp.factor(field_factor(data_chart(SEMI), chart))
    return Solution(
        l, tuple(scale * field for field in solutions.horizontal_sum(l, ingoing, outgoing, x)), note=note
    )
