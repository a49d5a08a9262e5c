"""What the command line says of a result."""

import numpy as np

from spin2.arrays import Real
from spin2.records import Result

LISTED = 12  # above this many modes, a line for each l


def describe_data(result: Result) -> str:
    modes = zip(result.modes.tolist(), result.regularity, strict=True)
    return "\n\n".join(f"mode (l, m) = ({l}, {m})\n{report}" for (l, m), report in modes)


def describe_evolution(result: Result) -> str:
    settings = result.attributes["settings"]
    assert isinstance(settings, dict)
    shown = ", ".join(
        f"{key} = {settings[key]}" for key in ("method", "points", "tolerance", "boundary") if key in settings
    )
    lines = [f"gauge {result.gauge}", shown, *result.notes]
    for name, rows in _groups(result).items():
        measures = []
        if result.constraint_size is not None:
            measures.append(f"constraints {_numbers(result.constraint_size[rows])}")
        if result.error is not None:
            measures.append(f"estimated error of psi_0..4 {_numbers(result.error[rows])}")
        lines.append(f"{name}: {'; '.join(measures)}")
    return "\n".join([*lines, *doubts(result)])


def doubts(result: Result) -> list[str]:
    """What must be said before anyone relies on a result."""
    found = []
    if not result.converged and result.error is not None:
        found.append(
            "NOT CONVERGED: the tolerance was out of reach, and the result's notes say why. "
            f"The estimated error is {result.error.max():.1e}."
        )
    for place, (sizes, allowed) in _constraint_sizes(result).items():
        if sizes.max() > allowed:
            l, m = result.modes[sizes.argmax()]
            return [
                f"UNDER-RESOLVED: {place}, the constraints of (l, m) = ({l}, {m}) are {sizes.max():.2g} "
                "times the fields. Take more points, and measure the error with `spin2 converge`."
            ]
    return found


def _constraint_sizes(result: Result) -> dict[str, tuple[Real, float]]:
    """For finite differences: each mode's constraints relative to the fields, and the size allowed."""
    scri = result.scri_plus
    if result.error is not None or result.constraint_size is None or not scri or scri.constraints is None:
        return {}
    degrees, fields = result.modes[:, 0], np.abs(scri.psi).max(axis=(1, 2))
    largest = np.array([fields[degrees == l].max() or 1 for l in degrees])
    return {
        "on the slices": (np.nan_to_num(result.constraint_size).max(axis=1), 0.1),
        "on future scri": (np.abs(scri.constraints).max(axis=(1, 2)) / largest, 0.5),
    }


def _groups(result: Result) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for row, (l, m) in enumerate(result.modes.tolist()):
        name = f"l = {l}, m = {m}" if len(result.modes) <= LISTED else f"l = {l}, largest over m"
        groups.setdefault(name, []).append(row)
    return groups


def _numbers(values: Real) -> str:
    return " ".join("-" if np.isnan(value) else f"{value:.1e}" for value in np.fmax.reduce(values))
