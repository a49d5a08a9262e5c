"""A black hole as its user names it: plain text, so that a cached run needs no SymPy."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from spin2.derive.gauge import Gauge


@dataclass(frozen=True)
class Background:
    """A curved spacetime, evolved in its null coordinates u and v, in which there is no gauge to choose.

    Attributes:
        family: Its file in derive/families, as "schwarzschild".
        name: A label. Backgrounds that differ only in it are equal.
        parameters: The constants of its metric, as pairs of a name and a value.
        F: For the family "static", the metric's F(r).
    """

    family: str
    name: str = field(default="", compare=False)
    parameters: tuple[tuple[str, str], ...] = ()
    F: str = ""

    @property
    def formulas(self) -> list[str]:
        """Those in which parameters may stand."""
        return [self.F] if self.F else []

    @property
    def keys(self) -> dict[str, Any]:
        """How a run says this background, but for the values of its parameters."""
        return {"background": {"F": self.F, "name": self.name} if self.F else self.family}

    def __str__(self) -> str:
        values = "".join(f", {name} = {value}" for name, value in self.parameters)
        formulas = f"F = {self.F}{values}"
        return (
            f"{self.name} ({formulas})" if self.name else formulas if self.F else f"{self.family}, in u and v"
        )


Spacetime: TypeAlias = Gauge | Background  # where a run takes place: Minkowski space in a gauge, or a hole
