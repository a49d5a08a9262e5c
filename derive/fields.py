"""The massless fields. A record says what is convention; its equations follow from its spin."""

from dataclasses import dataclass
from math import pi


@dataclass(frozen=True)
class FieldRecord:
    """A symmetric spinor with 2 spin indices, which obeys the zero-rest-mass equation; or a scalar.

    Its radiation is named from the leading component on scri down to the potential. Each quantity is
    `signs` times a derivative of the potential by time, and the power is `flux` |d potential / d time|^2.
    """

    name: str
    spin: int
    letter: str  # of its components
    quantities: tuple[str, ...]
    titles: tuple[str, ...]  # of the quantities, in a sentence
    signs: tuple[int, ...]
    flux: float

    @property
    def size(self) -> int:
        """The number of components. A scalar stands between its derivatives along the two rays."""
        return 2 * max(self.spin, 1) + 1


GRAVITATIONAL = FieldRecord(
    name="gravitational",
    spin=2,
    letter="psi",
    quantities=("weyl", "news", "strain"),
    titles=("Weyl scalar", "news", "strain"),
    signs=(-1, 1, 1),
    flux=1 / (16 * pi),
)
# In Gaussian units. Coming in, R (E_theta + i E_phi) and R (A_theta + i A_phi); going out, with -i for i.
MAXWELL = FieldRecord(
    name="maxwell",
    spin=1,
    letter="phi",
    quantities=("electric", "potential"),
    titles=("electric field", "potential"),
    signs=(-1, 1),
    flux=1 / (4 * pi),
)
# R phi and its rate, for a real field with the Lagrangian (d phi)^2 / 2.
SCALAR = FieldRecord(
    name="scalar",
    spin=0,
    letter="phi",
    quantities=("rate", "potential"),
    titles=("rate", "potential"),
    signs=(1, 1),
    flux=1.0,
)

FIELDS = {field.name: field for field in (GRAVITATIONAL, MAXWELL, SCALAR)}


def field_named(name: str) -> FieldRecord:
    """The record of this name."""
    return FIELDS[name]
