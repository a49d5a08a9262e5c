"""A gauge as its user writes it: plain text, so that a cached run needs no SymPy."""

from dataclasses import dataclass, field
from typing import Any

from spin2.derive.families import family_names
from spin2.errors import InputError
from spin2.formula.tokens import formula_text


@dataclass(frozen=True, repr=False)
class Gauge:
    """A family of compactifications, with a choice of its free functions.

    A formula may be text or a SymPy expression, whose symbols count by their names. It is kept as text.

    Attributes:
        family: "semi", "full" or another of the files in derive/families.
        kappa: kappa, in terms of r or rhat = 1 - r. Its simple zero at r = 1 makes the cylinder.
        f: f(t), odd and increasing, in a family that has one.
        name: A label for messages and for the kernel's file. Gauges that differ only in it are equal.
        parameters: The constants in the formulas, as a mapping or as pairs of a name and a value.
    """

    family: str
    kappa: str
    f: str = "t"
    name: str = field(default="", compare=False)
    parameters: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        if self.family not in family_names():
            known = " or ".join(map(repr, family_names()))
            raise InputError(f"the family must be {known}, not {self.family!r}")
        values = sorted((formula_text(k), formula_text(v)) for k, v in dict(self.parameters).items())
        object.__setattr__(self, "parameters", tuple(values))
        for key in ("kappa", "f"):
            object.__setattr__(self, key, formula_text(getattr(self, key)))

    @property
    def formulas(self) -> list[str]:
        """Those in which parameters may stand."""
        return [self.kappa, self.f]

    @property
    def keys(self) -> dict[str, Any]:
        """How a run says this gauge, but for the values of its parameters."""
        return {"gauge": {"family": self.family, "kappa": self.kappa, "f": self.f, "name": self.name}}

    def __repr__(self) -> str:
        """The call that makes this gauge."""
        rest = {"f": self.f != "t" and self.f, "name": self.name, "parameters": dict(self.parameters)}
        keywords = "".join(f", {key}={value!r}" for key, value in rest.items() if value)
        return f"Gauge({self.family!r}, kappa={self.kappa!r}{keywords})"

    def __str__(self) -> str:
        values = "".join(f", {name} = {value}" for name, value in self.parameters)
        formulas = f"{self.family}, kappa = {self.kappa}, f = {self.f}{values}"
        return f"{self.name} ({formulas})" if self.name else formulas

    def _repr_latex_(self) -> str | None:
        """For a notebook. Only parsed formulas are typeset; otherwise it shows the plain text."""
        from spin2.derive.printing import latex
        from spin2.derive.symbols import r, rhat, t
        from spin2.formula.parser import parse_formula

        try:
            kappa = parse_formula(self.kappa, {"r": r, "rhat": rhat}, dict(self.parameters))
            f = parse_formula(self.f, {"t": t}, dict(self.parameters))
        except InputError:
            return None
        clock = rf",\quad f = {latex(f)}" if f != t else ""
        return rf"$\text{{{self.family}:}}\quad \kappa = {latex(kappa)}{clock}$"
