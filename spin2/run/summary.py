"""What the command line says of a result: first its physics, then how far to trust it."""

import re
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from spin2.derive.background import Background
from spin2.errors import at_most
from spin2.records import Result
from spin2.waveforms.radiation import directions, waveform
from spin2.waveforms.waveform import Waveform, quoted

_PHYSICAL_KEYS = ("mass", "spin", "boundary", "t_start", "t_end")
_NUMERICAL_KEYS = ("method", "points", "tolerance", "until")
# Notes on the mesh and the bookkeeping, which change nothing for one who quotes the result.
_TECHNICAL = re.compile(r"\d: (\d|the estimate is the|the first slice|l up)|^the stored|was added|^t cannot")
_OF_THE_WAVE = re.compile("accelerates|diverges|the memory is|cannot give")
_NAMES = {"ingoing": "in", "outgoing": "out", "absorbed": "absorbed"}
_REMEDY = {
    "NOT CONVERGED": "the tolerance was out of reach, and the result's notes say why",
    "UNDER-RESOLVED": "the result changes with the grid, so take more points",
}
_STILL_ON_ITS_WAY = 1e-4  # the share of the energy that is worth a longer run
LISTED = 12  # the most modes or notes that get a line each


def describe_evolution(result: Result, verbose: bool = False) -> str:
    """What came in and went out, and how accurately. If `verbose`, also the meshes and each mode's errors."""
    waves = {way: waveform(result, way) for way in directions(result)}
    lines = [*_heading(result, waves["ingoing"]), "", *_balance(waves, "energy")]
    lines += _balance(waves, "angular_momentum") if waves["ingoing"].spin and result.modes[:, 1].any() else []
    lines += [*(_peak(waves[way]) for way in ("ingoing", "outgoing") if way in waves), ""]
    remarks = filter(_OF_THE_WAVE.search, waves.get("outgoing", waves["ingoing"]).notes)
    notes = [*remarks, *(note for note in result.notes if verbose or not _TECHNICAL.search(note))]
    notes = notes if verbose else at_most(LISTED, notes, "more, which --verbose shows")
    lines += [f"note: {note}" for note in notes] + list(_details(result) if verbose else ())
    return "\n".join([*lines, *(doubts(result) or [_accuracy(result, waves["ingoing"])])])


def _heading(result: Result, given: Waveform) -> Iterator[str]:
    """The field and the spacetime, and the modes that were sent in."""
    gauge, sent = result.gauge, [f"({l}, {m})" for l, m in result.modes[given.energy != 0]] or ["none"]
    place = f"on flat space, in the gauge {gauge}"
    if isinstance(gauge, Background):
        place = f"on a black hole: {gauge if gauge.F else gauge.family}"
    yield f"{given.field.name} field {place}"
    held = [f"the result holds {len(result.modes)} modes"] * (len(result.modes) > len(sent))
    yield "; ".join([*_keys(result, _PHYSICAL_KEYS), f"(l, m) = {', '.join(at_most(4, sent))}", *held])


def _keys(result: Result, names: tuple[str, ...]) -> list[str]:
    settings = result.attributes["settings"]
    return [f"{key} = {settings[key]}".removesuffix(".0") for key in names if settings.get(key) is not None]


def _balance(waves: Mapping[str, Waveform], quantity: str) -> Iterator[str]:
    """What came in, and what left. On a hole the rest is still on its way at `until`, or is error."""
    totals = [(getattr(one, quantity).sum(), getattr(one.error, quantity).sum()) for one in waves.values()]
    (given, *left), errors = np.transpose(totals)
    yield f"{quantity.replace('_', ' ') + ' in':<20}{quoted(given, errors[0])}"
    for way, (total, error) in [*zip(waves, totals, strict=True)][1:]:
        share = f"{total / given:.3g} of it" if errors[0] < abs(given) < np.inf else ""
        yield f"  {_NAMES[way]:<18}{quoted(total, error):<28}{share}".rstrip()
    if "absorbed" in waves:
        rest, of_energy = given - sum(left), quantity == "energy"
        late = of_energy and abs(rest) > max(errors.sum(), _STILL_ON_ITS_WAY * given)
        yield f"  unaccounted for   {rest:<28.1e}{'raise `until` to see where it goes' * bool(late)}".rstrip()
        if of_energy and left[0] - given > errors[:2].sum():
            yield f"  the wave has gained {100 * (left[0] / given - 1):.4g}% in energy, from the hole's spin"


def _peak(wave: Waveform) -> str:
    """Of the strain or the potential."""
    sizes = np.nan_to_num(np.abs(wave.quantities[wave.field.potential]))
    row, _ = np.unravel_index(sizes.argmax(), sizes.shape)
    name, (l, m) = f"{wave.field.potential} {_NAMES[wave.direction]}", wave.modes[row]
    return f"{name:<20}peaks at {sizes.max():.3g} in ({l}, {m})"


def _accuracy(result: Result, given: Waveform) -> str:
    if result.error is None:
        return "the run made no estimate of its error"
    # Each estimate is relative to its own mode, which may be no more than the faint partner of another.
    peaks = np.nan_to_num(np.abs(result.scri_plus.psi)).max(axis=(1, 2)) if result.scri_plus else np.ones(1)
    shares = 1 if "absorbed" in result.radiation or not peaks.any() else peaks / peaks.max()
    error, own = np.nanmax(result.error.T * shares), max(np.max(one.data_error) for one in given.records)
    beside = ", besides the data's own" * bool(own > error)
    return f"converged: the estimated error is {error:.0e} of the wave's peak{beside}"


def _details(result: Result) -> Iterator[str]:
    """The numerical settings, and each mode's constraints and estimates."""
    yield ", ".join(_keys(result, _NUMERICAL_KEYS))
    label = "l = {}, m = {}" if len(result.modes) <= LISTED else "l = {}, largest over m"
    rows = np.array([label.format(*mode) for mode in result.modes])
    names = {"error": result.domain.components, "constraint": result.domain.constraints}
    measures = zip(names.items(), (result.error, result.constraint_size), strict=True)
    for name, ((title, parts), values) in product(dict.fromkeys(rows), measures):
        if values is not None:
            sizes = zip(parts, np.fmax.reduce(values[rows == name]), strict=True)
            yield f"{name}: {title} " + ", ".join(f"{part} {size:.1e}" for part, size in sizes)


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
