"""How regular a data set is, and the report that says so."""

from dataclasses import dataclass
from math import inf

from spin2.data.scri_coordinate import weight_formulas
from spin2.domain import Domain
from spin2.field import Field

VERDICTS = {
    "singular": "singular at the cylinder",
    "unpeeled": "bounded at the cylinder, but do not peel",
    "rough": "bounded at the cylinder, and peel, but do not stay smooth",
    "regular": "regular at the cylinder",
    "vanishing": "regular, and vanishing at the cylinder",
    "compact": "compactly supported, away from the cylinder",
}
GOALS = ("regular", "vanishing", "compact")  # of `design` and `correct`
_SMOOTHNESS = {-2: "has delta peaks", -1: "jumps", inf: "shows no break in any derivative"}
ONE_SIGN = 'psi_0 must change sign: give two pieces and design = "regular", or give psi4 in its place.'


@dataclass(frozen=True)
class Regularity:
    """What the moments and the fall-off of psi_0 make of the fields. Print it for the report."""

    domain: Domain
    kind: str  # a key of VERDICTS
    moments: tuple[complex, ...]  # NaN where one diverges, 0 where it is rounding; () if they do not apply
    at_cylinder: tuple[complex, ...]  # psi_0 .. psi_4 at I^-; NaN where one diverges
    at_timelike_infinity: tuple[complex, ...] | None
    falloff: float  # psi_0 goes as (1 - r)^falloff
    smoothness: float  # the number of psi_0's continuous derivatives
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    obstacles: tuple[str, ...] = ()  # to an evolution
    in_time: bool = False  # given as a strain, news or Weyl scalar: then `smoothness` is not measured

    def __str__(self) -> str:
        lines = [f"The data are {VERDICTS[self.kind]}."] * bool(self.at_cylinder)  # a hole has no cylinder
        lines += [f"{moment_name(self.domain, j)}: {shown(value)}" for j, value in enumerate(self.moments, 1)]
        for name, values in (("I^-", self.at_cylinder), ("i^-", self.at_timelike_infinity)):
            if values:
                which = f"{self.domain.components[0]}..{len(values) - 1}"
                lines.append(f"{which} at {name}: {', '.join(map(shown, values))}")
        if self.at_cylinder and self.kind != "singular":
            first = int(self.domain.field.order + 1 - self.falloff) if self.kind == "unpeeled" else 0
            lines.append(f"peeling on future scri: {', '.join(self.domain.components[first:])}")
        if not self.in_time:
            power = f"~ rhat^{self.falloff:g}" if self.falloff < inf else "vanishes faster than any power"
            smoothness = _SMOOTHNESS.get(self.smoothness, f"is C^{self.smoothness:g}")
            lines += [f"fall-off: psi_0 {power} at the cylinder", f"smoothness: psi_0 {smoothness}"]
        lines += [*self.notes, *(f"warning: {warning}" for warning in self.warnings)]
        return "\n  ".join([*lines, *(f"cannot be evolved: {obstacle}" for obstacle in self.obstacles)])


def conditions(goal: str, field: Field) -> int:
    """How many moments must vanish for one of the GOALS: those before the memory, that too, or all."""
    return {"regular": field.order - 1, "vanishing": field.order, "compact": field.last}[goal]


def moment_name(domain: Domain, j: int) -> str:
    """As in "moment 2, the integral of 1/rhat psi_0 drhat"; j counts from 1."""
    weight = weight_formulas(domain)[j - 1]
    return f"moment {j}, the integral of {'' if weight == '1' else weight + ' '}psi_0 d{domain.coordinate}"


def shown(value: complex, digits: int = 6) -> str:
    """As a formula would write it; NaN is "diverges"."""
    if value != value:
        return "diverges"
    is_real = abs(value.imag) <= 1e-13 * abs(value)
    return f"{value.real + 0.0:.{digits}g}" if is_real else f"{value:.{digits}g}".replace("j", "*I")
