"""What `spin2.asymptotics` finds, and how it is printed."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from numpy.typing import NDArray

from spin2.arrays import Complex, Integer, Real
from spin2.waveforms.waveform import Waveform, quoted

PEELS, LOGARITHM, POWER, CANNOT_TELL, NOT_GIVEN = "peels", "logarithm", "power", "cannot tell", "not given"


@dataclass(frozen=True, repr=False)
class Asymptotics:
    """How the physical components of M modes approach one scri, in your own units.

    A component peels if R^n Psi_k has a limit, where for gravity n = 5 - k on future scri, and 1 + k on past
    scri. A number that cannot be told, or does not exist, is NaN.

    Attributes:
        wave: the radiation through that scri.
        time: the u or v of the ray.
        verdicts: (M, components): "peels"; "logarithm" or "power", for how R^n Psi_k diverges; "cannot tell";
            or "not given", for a component that on a black hole depends on the gauge.
        power: (M, components), the leading power of R in Psi_k.
        logarithm: (M, components), the coefficient of ln R in R^n Psi_k. Beside a power it depends on `time`.
        newman_penrose: (M), for the field's lowest l the coefficient of 1/R in R^n Psi_0, or on past scri in
            the last component. For gravity that is the coefficient of R^-6. For the scalar field it is the
            limit of R^2 Psi_0 itself.
        radiation_power: (M), the power of -u or v with which the Weyl scalar, or the field's leading
            quantity, falls off towards the cylinder; -inf if it sinks below its error before one shows.
        radiation_coefficient: (M), what multiplies that power.
        error: absolute estimates under the same five names, such as `error.logarithm`.
        radius: (n), the R of the samples along the ray.
        values: (M, components, n), R^n Psi_k there.
    """

    wave: Waveform
    time: float
    verdicts: np.ndarray
    radius: Real
    values: Complex
    error: SimpleNamespace
    power: Real
    logarithm: Complex
    newman_penrose: Complex
    radiation_power: Real
    radiation_coefficient: Complex

    @property
    def modes(self) -> Integer:
        """(M, 2), l and m."""
        return self.wave.modes

    @property
    def peels(self) -> NDArray[np.bool_]:
        """(M): False only where a component is seen to diverge. See `decided`."""
        return np.count_nonzero(np.isin(self.verdicts, [LOGARITHM, POWER]), axis=1) == 0

    @property
    def decided(self) -> NDArray[np.bool_]:
        """(M): False where `peels` is True only because the run cannot tell."""
        return ~(self.peels & (self.verdicts == CANNOT_TELL).any(axis=1))

    def __repr__(self) -> str:
        scri = "future" if self.wave.direction == "outgoing" else "past"
        lines = [f"Towards {scri} scri, along {self.wave.time_name} = {self.time:.6g}"]
        verdicts = np.select([~self.peels, self.decided], ["does not peel", PEELS], CANNOT_TELL)
        for row, ((l, m), verdict) in enumerate(zip(self.modes, verdicts, strict=True)):
            lines += [f"l = {l}, m = {m}: {verdict}", *(f"  {line}" for line in self._lines(row))]
        return "\n".join([*lines, *filter(None, [self.wave.verdict])])

    def _shown(self, name: str, *index: int) -> str:
        value, error = getattr(self, name)[index], getattr(self.error, name)[index]
        if not abs(value) > 3 * error:
            return CANNOT_TELL if np.isnan(value) else f"0 +- {max(abs(value), error):.0e}"
        parts = [quoted(value.real, error)] * bool(abs(value.real) > error)
        return " + ".join([*parts, *[f"({quoted(value.imag, error)}) I"] * bool(abs(value.imag) > error)])

    def _lines(self, row: int) -> list[str]:
        field, lines = self.wave.field, []
        for k, verdict in enumerate(self.verdicts[row]):
            power = f"({self._shown('power', row, k)})" if verdict == POWER else f"{self.power[row, k]:.4g}"
            law = f"~ R^{power}{' ln R' * (verdict == LOGARITHM)}"
            law = verdict if verdict in (CANNOT_TELL, NOT_GIVEN) else law
            logarithm = f"logarithm {self._shown('logarithm', row, k)}" * (verdict != NOT_GIVEN)
            lines.append(f"{field.components[k].capitalize()} {law:<14} {logarithm}".rstrip())
        if np.isfinite(self.newman_penrose[row]):
            lines.append(f"Newman-Penrose constant {self._shown('newman_penrose', row)}")
        law = CANNOT_TELL if np.isnan(self.radiation_power[row]) else "below its error, before a power shows"
        if np.isfinite(self.radiation_power[row]):
            size, power = (self._shown(f"radiation_{name}", row) for name in ("coefficient", "power"))
            law = f"({size}) |{self.wave.time_name}|^({power})"
        return [*lines, f"the {field.titles[0]} towards the cylinder: {law}"]
