"""What came of a verification, as text, JSON and a LaTeX report."""

import json
from collections import Counter
from dataclasses import asdict, dataclass

from spin2 import __version__
from spin2.derive.gauge import Gauge
from spin2.derive.theorems.checking.claims import Outcome
from spin2.verification.report import report


@dataclass(frozen=True)
class Verification:
    """True where every claim passed. An undecided claim has not."""

    gauge: Gauge | str | None  # the name of a family, or None for both, where kappa and f are general
    outcomes: tuple[Outcome, ...]

    @property
    def passed(self) -> bool:
        return bool(self.outcomes) and all(outcome.passed for outcome in self.outcomes)

    def __bool__(self) -> bool:
        return self.passed

    @property
    def summary(self) -> str:
        counts = Counter(outcome.result for outcome in sorted(self.outcomes, key=lambda o: o.level))
        total, passed = len(self.outcomes), sum(outcome.passed for outcome in self.outcomes)
        kinds = ", ".join(f"{count} {result}" for result, count in counts.items())
        return f"{passed} of {total} {'claim' if total == 1 else 'claims'} passed: {kinds}"

    def __str__(self) -> str:
        return "\n".join([*map(str, self.outcomes), self.summary])

    def __repr__(self) -> str:
        return f"<Verification: {self.summary}>"

    def json(self) -> str:
        gauge = self.gauge
        described = (
            {**asdict(gauge), "parameters": dict(gauge.parameters)} if isinstance(gauge, Gauge) else gauge
        )
        claims = [_described(outcome) for outcome in self.outcomes]
        document = {"version": __version__, "gauge": described, "passed": self.passed, "claims": claims}
        return json.dumps(document, indent=2) + "\n"

    def latex(self) -> str:
        """A document for pdflatex: metric, tetrad, spin coefficients, equations, conditions, results."""
        return report(self.gauge, self.outcomes, self.summary)


def _described(outcome: Outcome) -> dict[str, object]:
    names = ("name", "statement", "passed", "result", "method", "degrees", "assumes")
    steps = [
        {"step": s.label, "result": s.level.name.lower(), "method": s.method, "error": s.error}
        for s in outcome.findings
    ]
    return {name: getattr(outcome, name) for name in names} | {"steps": steps}
