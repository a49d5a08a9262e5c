"""The keys of the whole runs that are timed. Their waves are drawn from a seed."""

from collections.abc import Callable
from functools import partial
from itertools import count, islice
from typing import Any

import numpy as np

Keys = dict[str, Any]

FLAT, HOLE = {"gauge": "full-diagonal"}, {"background": "schwarzschild"}
SPACETIMES: dict[str, Keys] = {
    "origin": FLAT,
    "wall": {"gauge": "diagonal", "time_origin": -8},
    "Schwarzschild": HOLE | {"until": 100},
    "charged": {"background": "charged", "until": 100},
    "Kerr": {"background": "kerr", "spin": 0.7, "until": 100},
}
FIELDS = {"gravitational": ("strain", 2), "maxwell": ("potential", 1), "scalar": ("potential", 0)}


def packets(modes: int, field: str = "gravitational", width: float = 1.0, cycles: float = 3) -> list[Keys]:
    """The lowest modes, each with its own packet, of about so many cycles above 1e-7 of its peak."""
    (key, least), draws = FIELDS[field], np.random.default_rng(0).uniform(0.7, 1.3, (modes, 3))
    lowest = islice(((l, m) for l in count(least) for m in range(l, -l - 1, -1)), modes)
    return [
        {"l": l, "m": m, key: f"exp(-((v - {centre:.3f})/{own:.3f})^2 - {cycles * turn / own:.3f}*I*v)"}
        for (l, m), (centre, own, turn) in zip(lowest, (draws - [1, 0, 0]) * [width, width, 0.8], strict=True)
    ]


def _written(times: Any, values: Any, digits: int) -> str:
    rows = np.column_stack([times, values.real, values.imag])
    np.savetxt(name := f"table-{len(times)}-{digits}.dat", rows, ["%.12g", *[f"%.{digits}g"] * 2])
    return name


def tabulated(rows: int, field: str = "gravitational", width: float = 30.0, digits: int = 6) -> list[Keys]:
    """A packet, as a file in the working folder."""
    x, (key, least) = np.linspace(-5.3, 5.3, rows), FIELDS[field]
    file = _written(width * x, np.exp(-(x**2) - (15j if width > 10 else 2j) * x), digits)
    return [{"l": least, "m": least, key: file, "taper": 0.7 * width}]


def simulation(rows: int = 2700) -> list[Keys]:
    """As a simulation writes Psi_4: a burst of junk, a chirp that rings down, and noise that fades."""
    t, random = 0.55 * np.arange(rows), np.random.default_rng(1)
    before = np.logaddexp(0, (0.68 * t[-1] - t) / 10) * 10  # the time to the merger, which ends at zero
    frequency = 0.55 * (1 + before / 2.6) ** -0.375
    chirp = frequency ** (8 / 3) * np.exp(-0.085 * (before + t - 0.68 * t[-1]) - 0.55j * np.cumsum(frequency))
    junk = 0.02 * np.exp(-(((t - 120) / 12) ** 2) - 1.1j * t)
    noise = np.convolve(random.normal(size=(rows, 2)) @ [1, 1j], np.hanning(7), "same") * 1e-5
    file = _written(t, chirp + junk + noise * np.exp(-t / 600), 16)
    return [{"l": 2, "m": 2, "weyl": file, "taper": [100, 50], "correct": "regular"}]


def _one(strain: str) -> list[Keys]:
    return [{"l": 2, "m": 2, "strain": strain}]


USUAL: dict[str, tuple[Keys, Callable[[], list[Keys]]]] = {
    "The README's wave": (FLAT, partial(_one, "exp(-v^2 - 3*I*v)")),
    "77 modes, each with its own formula": (FLAT, partial(packets, 77)),
    "A simulation's Ψ₄, of 2,700 rows": (FLAT, simulation),
    "A table of 30,000 rows with six digits": (FLAT, partial(tabulated, 30_000)),
    "The README's hole, to 100 M": (HOLE | {"until": 100}, partial(_one, "exp(-v^2/18 - 0.4*I*v)")),
}
SIZES = {"modes": 12, "rows": 3000, "slices": 101, "cycles": 10}  # as is usual


def sized(spacetime: str, field: str, what: str, size: int) -> Keys:
    """A run with so many modes, rows, slices or cycles. Kerr is given a sixth of the modes."""
    keys = SPACETIMES[spacetime] | {"field": field}
    width = 4.0 if "until" in keys else 1.0
    if what == "rows":
        return keys | {"mode": tabulated(size, field, width)}
    if what == "cycles" and "until" in keys:  # a hole scatters a wave of its own frequency, however long
        return keys | {"until": 8 * size + 100, "mode": packets(1, field, 2.0 * size, size)}
    size //= 6 if (spacetime, what) == ("Kerr", "modes") else 1  # there each excites some ten more
    modes = packets(size if what == "modes" else 1, field, width, size if what == "cycles" else 3)
    return keys | {"mode": modes} | ({"slices": size} if what == "slices" else {})
