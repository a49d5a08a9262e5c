"""What came of a verification, as text, JSON and a LaTeX report."""

import html
import json
from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from spin2 import __version__
from spin2.derive.background import Spacetime
from spin2.derive.fields import FIELDS
from spin2.derive.theorems.checking.claims import Outcome
from spin2.errors import at_most
from spin2.verification.report import report

_SHOWN = 5  # of the claims that did not pass


@dataclass(frozen=True, repr=False)
class Verification:
    """The outcomes of some claims. It is true if every one passed; an undecided claim has not.

    `print` gives a line for each claim, and a notebook shows a table.

    Attributes:
        gauge: The `Gauge` that was examined; the name of a family, for kappa and f general; or None, for all.
        outcomes: One for each claim, with its `name`, `statement`, `passed`, `result` and `method`.
        field: The name of the field whose equations the report shows.
    """

    gauge: Spacetime | str | None
    outcomes: tuple[Outcome, ...]
    field: str = "gravitational"

    @property
    def passed(self) -> bool:
        """Whether there are claims, and all of them passed."""
        return bool(self.outcomes) and all(outcome.passed for outcome in self.outcomes)

    def __bool__(self) -> bool:
        return self.passed

    @property
    def summary(self) -> str:
        """How many claims passed, and how many had each result, in one line."""
        counts = Counter(outcome.result for outcome in sorted(self.outcomes, key=lambda o: o.level))
        total, passed = len(self.outcomes), sum(outcome.passed for outcome in self.outcomes)
        kinds = ", ".join(f"{count} {result}" for result, count in counts.items()).replace(" id", " with id")
        return f"{passed} of {total} {'claim' if total == 1 else 'claims'} passed: {kinds}"

    def __str__(self) -> str:
        return "\n".join([*map(str, self.outcomes), self.summary])

    def _heading(self) -> str:
        general = "every family" if self.gauge is None else f"the family {self.gauge}"
        return f"Verification of {self.gauge if isinstance(self.gauge, Spacetime) else general}"

    def __repr__(self) -> str:
        faults = [f"{o.verdict} {o.name}: {o.method:.150}" for o in self.outcomes if not o.passed]
        return "\n  ".join([self._heading(), self.summary, *at_most(_SHOWN, faults)])

    def _repr_html_(self) -> str:
        """What did not pass is in view, and the rest is folded away."""

        def row(o: Outcome) -> str:
            cells = map(html.escape, (o.name, o.verdict, o.statement, o.method))
            return "<tr>" + "".join(f'<td style="text-align: left">{cell}</td>' for cell in cells) + "</tr>"

        faults, passes = ("".join(row(o) for o in self.outcomes if o.passed == side) for side in (0, 1))
        heading = f"<p><b>{html.escape(self._heading())}</b><br>{self.summary}</p>"
        folded = f"<details><summary>The claims that passed</summary><table>{passes}</table></details>"
        return heading + f"<table>{faults}</table>" + folded * bool(passes)

    def json(self) -> str:
        """A JSON document with the gauge, and every claim with its steps."""
        gauge: Any = self.gauge
        if isinstance(gauge, Spacetime):
            gauge = {**asdict(gauge), "parameters": dict(gauge.parameters)}
        claims = [_described(outcome) for outcome in self.outcomes]
        document = {"version": __version__, "gauge": gauge, "passed": self.passed, "claims": claims}
        return json.dumps(document, indent=2) + "\n"

    def latex(self) -> str:
        """A document for pdflatex: metric, tetrad, spin coefficients, equations, conditions, results."""
        return report(self.gauge, self.outcomes, self.summary, FIELDS[self.field])


def _described(outcome: Outcome) -> dict[str, object]:
    names = ("name", "statement", "passed", "result", "method", "degrees", "assumes")
    steps = [
        {"step": s.label, "result": s.level.name.lower(), "method": s.method, "error": s.error}
        for s in outcome.findings
    ]
    return {name: getattr(outcome, name) for name in names} | {"steps": steps}
