"""A claim, and the outcome of examining it."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from spin2.derive.families.family import Family
from spin2.derive.theorems.checking.findings import Finding, Level
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.errors import Spin2Error

Steps = Iterable[Finding]
# The name of a family or background, or several names; "each" family in turn, or those that pass a test;
# or "none", where no family enters.
Families = str | tuple[str, ...] | Callable[[Family], bool]


@dataclass(frozen=True)
class Claim:
    """A statement, and the function that examines it step by step."""

    name: str
    statement: str
    steps: Callable[[SpecialisedSystem], Steps]
    family: Families = "each"
    any_gauge: bool = False  # whether it can be examined in a user's gauge, in place of the general one
    degrees: range | None = None  # the l that are covered, where the claim is made for every l
    assumes: str = ""  # the analytic step that algebra cannot carry
    field: str = "gravitational"  # that which it is about; or "any", for the one that is asked for

    def concerns(self, family: Any) -> bool:
        """Whether it is made for this family or background. A background takes only claims that name it."""
        if callable(self.family):
            return isinstance(family, Family) and self.family(family)
        if self.family in ("each", "none"):
            return isinstance(family, Family)
        return family.name in ((self.family,) if isinstance(self.family, str) else self.family)

    def is_about(self, field: str) -> bool:
        """Those on a spinning hole go through all the fields themselves."""
        return self.field in (field, "any") or self.family == "kerr"

    @property
    def is_single(self) -> bool:
        """Whether it is examined once, and not for several families in turn."""
        return isinstance(self.family, str) and self.family != "each"


def claim(
    name: str,
    family: Families = "each",
    *,
    any_gauge: bool = False,
    degrees: range | None = None,
    assumes: str = "",
    field: str = "gravitational",
) -> Callable[[Callable[[SpecialisedSystem], Steps]], Claim]:
    """Make a claim of a function that yields findings. Its docstring is the statement."""

    def make(steps: Callable[[SpecialisedSystem], Steps]) -> Claim:
        statement = " ".join((inspect.getdoc(steps) or name).split())
        return Claim(name, statement, steps, family, any_gauge, degrees, assumes, field)

    return make


@dataclass(frozen=True)
class Outcome:
    """What came of one claim: a finding for each of its steps."""

    name: str
    statement: str
    findings: tuple[Finding, ...]
    degrees: tuple[int, ...] = ()
    assumes: str = ""

    @property
    def level(self) -> Level:
        return max((finding.level for finding in self.findings), default=Level.UNDECIDED)

    @property
    def passed(self) -> bool:
        return self.level <= Level.CHECKED

    @property
    def result(self) -> str:
        """proved, proved for some l, identities proved, checked, undecided or failed."""
        if self.level != Level.PROVED or not (self.degrees or self.assumes):
            return self.level.name.lower()
        return "identities proved" if self.assumes else "proved for some l"

    @property
    def method(self) -> str:
        """How the result was reached, or the earliest of the steps that went worst."""
        worst = [finding for finding in self.findings if finding.level == self.level]
        if not self.passed:
            more = f" (and {len(worst) - 1} more)" if len(worst) > 1 else ""
            return f"{worst[0].label}: {worst[0].method}{more}" if worst else "nothing was tested"
        scope = f"; l = {self.degrees[0]} to {self.degrees[-1]}" if self.degrees else ""
        errors = [finding.error for finding in worst if finding.error is not None]
        scope += f", largest error {max(errors):.0e}" if errors else ""
        assumed = f"; assumed: {self.assumes}" if self.assumes else ""
        return "; ".join(dict.fromkeys(finding.method for finding in worst)) + scope + assumed

    @property
    def verdict(self) -> str:
        """The result, in capitals if it is no pass."""
        return self.result if self.passed else self.result.upper()

    def __str__(self) -> str:
        return f"{self.name:<36} {self.verdict:<18} {self.method}"


def examine(claim: Claim, subject: SpecialisedSystem) -> Outcome:
    """Run a claim's steps. One that breaks down leaves it undecided, and the other claims go on."""
    findings: list[Finding] = []
    try:
        for finding in claim.steps(subject):
            findings.append(finding)
    except Exception as error:
        cause = str(error) if isinstance(error, Spin2Error) else f"{type(error).__name__}: {error}"
        findings.append(Finding("the check broke down", Level.UNDECIDED, cause))
    return Outcome(claim.name, claim.statement, tuple(findings), tuple(claim.degrees or ()), claim.assumes)
