"""What the command line says of a result."""

import numpy as np

from spin2.arrays import Real
from spin2.records import Result
from spin2.waveforms.radiation import waveform
from spin2.waveforms.waveform import quoted

_SHOWN = ("method", "points", "tolerance", "boundary")
_SHOWN_OF_A_HOLE = ("mass", "until", "tolerance")
_REMEDY = {
    "NOT CONVERGED": "the tolerance was out of reach, and the result's notes say why",
    "UNDER-RESOLVED": "the result changes with the grid, so take more points",
}
_STILL_ON_ITS_WAY = 1e-4  # the share of the energy that is worth a longer run
LISTED = 12  # above this many modes, a line for each l


def describe_evolution(result: Result) -> str:
    """The settings, the notes, each mode's constraints and estimate, and any doubts."""
    settings, on_a_hole = result.attributes["settings"], "absorbed" in result.radiation
    keys = _SHOWN_OF_A_HOLE if on_a_hole else _SHOWN
    shown = ", ".join(f"{key} = {settings[key]}" for key in keys if key in settings)
    lines = [f"{'background' if on_a_hole else 'gauge'} {result.gauge}", shown, *result.notes]
    names = result.domain.components
    components = "the news and R Psi_4" if on_a_hole else f"{names[0]}..{len(names) - 1}"
    measures = {"constraints": result.constraint_size, f"estimated error of {components}": result.error}
    label = "l = {}, m = {}" if len(result.modes) <= LISTED else "l = {}, largest over m"
    rows = np.array([label.format(*mode) for mode in result.modes])
    for name in dict.fromkeys(rows):
        found = (f"{title} {_numbers(x[rows == name])}" for title, x in measures.items() if x is not None)
        lines.append(f"{name}: {'; '.join(found)}")
    return "\n".join([*lines, *(_energy_balance(result) if on_a_hole else ()), *doubts(result)])


def _energy_balance(result: Result) -> list[str]:
    """What came in, what has left by `until`, and the rest: that is still on its way, or is error."""
    waves = [waveform(result, way) for way in ("ingoing", "outgoing", "absorbed")]
    given, out, absorbed = (wave.energy.sum() for wave in waves)
    errors = [wave.error.energy.sum() for wave in waves]
    rest, whole = given - out - absorbed, given or 1
    advice = ": raise `until` to see where it goes" * bool(rest > max(sum(errors), _STILL_ON_ITS_WAY * given))
    return [
        f"energy in          {quoted(given, errors[0])}",
        f"  out              {quoted(out, errors[1]):<28}{out / whole:.3g} of it",
        f"  absorbed         {quoted(absorbed, errors[2]):<28}{absorbed / whole:.3g} of it",
        f"  unaccounted for  {rest:<28.3g}{rest / whole:.3g} of it{advice}",
    ]


def doubts(result: Result) -> list[str]:
    """What must be said before anyone relies on a result."""
    if result.converged or result.error is None:
        return []
    row, k = np.unravel_index(result.error.argmax(), result.error.shape)
    l, m = result.modes[row]
    component = result.domain.components[k]
    worst = f"The estimated error is {result.error.max():.1e}, in {component} of (l, m) = ({l}, {m})."
    if result.error.max() <= result.attributes["settings"].get("tolerance", 0):
        worst = f"The fields meet it, at {result.error.max():.1e}; the waveform or the data do not."
    return [f"{result.verdict}: {_REMEDY[result.verdict]}. {worst}"]


def _numbers(values: Real) -> str:
    return " ".join("-" if np.isnan(value) else f"{value:.1e}" for value in np.fmax.reduce(values))
