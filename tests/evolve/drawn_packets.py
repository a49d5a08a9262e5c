"""A drawn packet of any field on flat space, as a user gives it, and its physical components in closed form.

Q = R phi, or a multiple of R^2 Phi_1, is a finite sum over the potential's integrals at T + R and at T - R.
"""

from dataclasses import dataclass
from math import factorial

import mpmath
import numpy as np

from spin2.derive.solutions.potentials import potential_weights


@dataclass(frozen=True)
class Packet:
    """The potential is width exp(-x^2 - i frequency x), with x = (v - centre) / width."""

    field: str
    l: int
    centre: float
    width: float
    frequency: float

    @classmethod
    def drawn(cls, field, l, random):
        width = float(f"{10 ** random.uniform(-3, 3):.3g}")
        return cls(
            field, l, float(f"{width * random.normal(0, 30):.4g}"), width, round(random.uniform(0, 5), 2)
        )

    def run(self, gauge="full-diagonal", **keys):
        x, name = (
            f"((v - {self.centre})/{self.width})",
            "strain" if self.field == "gravitational" else "potential",
        )
        mode = {"l": self.l, name: f"{self.width}*exp(-{x}^2 - {self.frequency}*I*{x})"}
        return {"gauge": gauge, "field": self.field, "mode": [mode], **keys}

    def events(self, random, count=12):
        """Times and radii around the wave."""
        radii = 10 ** random.uniform(-1.5, 2, count)
        times = random.choice([-1, 1], count) * radii + random.normal(size=count)
        return self.centre + self.width * times, self.width * radii

    def _derivatives(self, x):
        """By their order, from 2 down to -l: all obey Hermite's recurrence."""
        y, size = x + 0.5j * self.frequency, mpmath.exp(-(mpmath.mpf(self.frequency) ** 2) / 4)
        f = {0: size * mpmath.exp(-y * y), -1: size * mpmath.sqrt(mpmath.pi) / 2 * mpmath.erfc(-y)}
        for n in (0, 1):
            f[n + 1] = -2 * y * f[n] - 2 * n * f[n - 1]
        for n in range(-1, -self.l, -1):
            f[n - 1] = -(f[n + 1] + 2 * y * f[n]) / (2 * n)
        return f

    def _at(self, T, R):
        l, late, early = self.l, self._derivatives(T + R), self._derivatives(T - R)
        if self.field == "gravitational":
            d = [[mpmath.mpf(str(x.evalf(80))) for x in row] for row in potential_weights(l)]
            terms = [(late[m - l], (-1) ** (m + 1) * early[m - l], R ** (m - l - 3)) for m in range(l + 3)]
            return [
                -sum((d[k][m] * a + d[4 - k][m] * b) * c for m, (a, b, c) in enumerate(terms))
                for k in range(5)
            ]
        Q = Q_v = Q_u = 0
        for j in range(l + 1):
            c = factorial(l + j) // (factorial(j) * factorial(l - j)) / (2 * R) ** j
            a, b = c * (-1) ** j, -c * (-1) ** l
            Q += (term := a * late[-j] + b * early[-j])
            Q_v, Q_u = Q_v + a * late[1 - j] - j * term / (2 * R), Q_u + b * early[1 - j] + j * term / (2 * R)
        if self.field == "scalar":
            return [Q_v, Q / R, -Q_u]
        return [-Q_v / R, -mpmath.sqrt(l * (l + 1)) * Q / (2 * R**2), Q_u / R]

    def components(self, times, radii):
        """(components, events)."""
        with mpmath.workdps(80):
            centre, width = mpmath.mpf(str(self.centre)), mpmath.mpf(str(self.width))
            rows = [self._at((T - centre) / width, R / width) for T, R in zip(times, radii, strict=True)]
        return (
            np.array(rows, complex).T
            / self.width ** {"scalar": 0, "maxwell": 1, "gravitational": 2}[self.field]
        )
