"""What the runner knows of the field that it evolves. It asks for these, never for a name or a spin."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from spin2.arrays import Real
from spin2.cache import cached_symbolic
from spin2.derive.fields import FIELDS
from spin2.errors import InputError
from spin2.formula.tape import ExpressionTape
from spin2.values import choice, integer

DESCRIPTION = "spin2.derive.scri.description"


@dataclass(frozen=True)
class Field:
    """Derived from the field's record in derive/fields.py, and kept in the cache: it needs no SymPy."""

    name: str
    spin: int
    components: tuple[str, ...]
    spin_weights: tuple[int, ...]
    constraints: tuple[str, ...]
    l_min: int
    falloffs: tuple[int, ...]  # towards future scri a physical component that peels goes as R^-falloff
    conformal_weight: int  # a component scales as this power of the conformal factor
    quantities: tuple[str, ...]  # the j-th is a multiple of component j on past scri, and last - j on future
    titles: tuple[str, ...]  # of the quantities, in a sentence
    signs: tuple[int, ...]  # quantities[j] = signs[j] (d/d time)^(order - j) potential
    flux: float  # the power is flux |d potential / d time|^2, summed over the modes

    @property
    def size(self) -> int:
        """The number of components."""
        return len(self.components)

    @property
    def last(self) -> int:
        """The index of the component that radiates to future scri."""
        return self.size - 1

    @property
    def potential(self) -> str:
        """The name of the quantity of which the others are derivatives."""
        return self.quantities[-1]

    @property
    def order(self) -> int:
        """The number of derivatives from the potential to the leading component."""
        return len(self.quantities) - 1

    def degree(self, value: object, limit: float = np.inf, key: str = "l") -> int:
        """A user's l, if the field has such modes and it is within the limit."""
        if (l := integer(key, value)) < self.l_min:
            raise InputError(f"{key} must be at least {self.l_min}, not {l}: the field has spin {self.spin}")
        if l > limit:
            raise InputError(f"{key} = {l} is above the limit of {limit}")
        return l

    def mirror(self, m: int) -> int:
        """The conjugate potential has the modes mirror(m) conj(h_l,-m), as the conjugate harmonics do."""
        return -1 if (m + self.spin) % 2 else 1

    def ladder(self, l: int) -> Real:
        """The a_k, by which eth links the harmonic of component k to that of k + 1, in long doubles."""
        return tape("ladder_tape", self.name).estimate(np.array(l, np.longdouble))[0]


def described(question: str, *arguments: Any) -> dict[str, Any]:
    """A record's parts, from this function of derive/scri/description.py, with tuples for its lists."""
    parts = cached_symbolic(DESCRIPTION, question, *arguments)
    return {key: tuple(part) if isinstance(part, list) else part for key, part in parts.items()}


@cache
def tape(question: str, *arguments: Any) -> ExpressionTape:
    """The formulas that such a function gives."""
    return ExpressionTape.from_json(cached_symbolic(DESCRIPTION, question, *arguments))


def field_of(name: str = "gravitational") -> Field:
    """The field of this name."""
    name = choice(tuple(FIELDS), "field", name)
    return Field(name, **described("describe_field", name))
