"""What the claims examine: the derivation, as a value, seen in one chart."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from spin2.derive.background import Spacetime
from spin2.derive.families.family import Chart, Family
from spin2.derive.fields import GRAVITATIONAL, FieldRecord
from spin2.derive.scri.moments import Quadrature, data_chart, quadrature
from spin2.derive.symbols import l
from spin2.derive.system.bianchi import System, field_system, spin2_system
from spin2.derive.system.geometry import SpinCoefficients, Tetrad, null_tetrad, spin_coefficients
from spin2.derive.system.harmonics import ladder_values


@dataclass(frozen=True)
class Derivation:
    """The steps that kernels and data are made by. A test replaces one of them to plant a fault."""

    spin: Callable[[Tetrad], SpinCoefficients] = spin_coefficients
    system: Callable[[Family], System] = spin2_system
    ladder: Callable[[sp.Expr | int], dict[sp.Symbol, sp.Expr]] = ladder_values
    quadrature: Callable[[Family], Quadrature] = quadrature
    other: Callable[[Family, FieldRecord], System] = field_system  # that of any field but gravity


@dataclass(frozen=True)
class SpecialisedSystem:
    """The derived objects, with this chart's kappa and f, and the a_k of this degree, put in."""

    derivation: Derivation
    chart: Chart
    degree: sp.Expr | int = l
    gauge: Spacetime | None = None  # as the user gave it, for the claims on compiled code
    field: FieldRecord = GRAVITATIONAL

    def at(self, degree: int) -> "SpecialisedSystem":
        return replace(self, degree=degree)

    def within(self, chart: Chart) -> "SpecialisedSystem":
        return replace(self, chart=chart)

    @property
    def family(self) -> Family:
        return self.chart.family

    @property
    def quadrature(self) -> Quadrature:
        """The integrating factors and moments, in the gauge of the data."""
        return self.derivation.quadrature(data_chart(self.family).family)

    @cached_property
    def ladder(self) -> dict[sp.Symbol, sp.Expr]:
        spin = self.field.spin
        return self.derivation.ladder(self.degree) if spin == 2 else ladder_values(self.degree, spin)

    def specialise(self, general: sp.Expr) -> sp.Expr:
        return self.chart.specialise(general).xreplace(self.ladder)

    def each(self, general: Iterable[sp.Expr]) -> list[sp.Expr]:
        return [self.specialise(expression) for expression in general]

    @cached_property
    def tetrad(self) -> Tetrad:
        return Tetrad(*self.each(vars(null_tetrad(self.family)).values()))

    @cached_property
    def spin(self) -> SpinCoefficients:
        return SpinCoefficients(*self.each(vars(self.derivation.spin(null_tetrad(self.family))).values()))

    @property
    def system(self) -> System:
        """The equations before anything is put in."""
        steps = self.derivation
        return steps.system(self.family) if self.field.spin == 2 else steps.other(self.family, self.field)

    @cached_property
    def eight(self) -> dict[str, sp.Expr]:
        """The D_k and N_k, of which gravity has eight."""
        parts = {"D": self.system.components.along_l, "N": self.system.components.along_n}
        return {f"{name}_{k}": self.specialise(e) for name, part in parts.items() for k, e in part.items()}

    @cached_property
    def evolution(self) -> list[sp.Expr]:
        return self.each(self.system.evolution)

    @cached_property
    def constraints(self) -> list[sp.Expr]:
        return self.each(self.system.constraints)
