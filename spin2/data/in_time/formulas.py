"""A wave from a formula or a Python function of v: found, resolved to rounding, and checked for jumps."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from spin2.arrays import Complex, Real
from spin2.data.chain import chain
from spin2.data.in_time.extent import LARGEST, extent_of, undefined
from spin2.data.in_time.rest import brought_to_rest, bulk, history_of
from spin2.data.in_time.taper import Taper, abrupt, offset_notes
from spin2.data.in_time.wave import Shaping, Wave, no_wave
from spin2.data.search import ORDINARY, closer, decades, landmarks, scan
from spin2.data.tabulation import Source, tabulated
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.formula.tape import ExpressionTape
from spin2.numerics.piecewise import TAIL, Pieces, Piecewise, applied
from spin2.numerics.resolve import Resolved

_FORMULA_SAMPLES = 64  # in a decade of v: few, since a formula tells where to look
_FUNCTION_SAMPLES = 2048, 32768  # the second, if the first finds nothing
_TOLERANCE, _VAGUE = 1e-15, 1e-13
_DOUBLING = 0.0137 + np.outer([-1.07, 1.07], 2.0 ** np.arange(-1, 100))  # first edges, off any round number
Rows = Callable[..., tuple[Complex, Real]]  # from times to the derivatives and the wave, with their errors
_JUMP = 1e-9  # of a peak; each derivative of a series allows 100 times more


def from_formula(ask: Callable[[bool], Mapping[str, Any]], shaping: Shaping) -> Wave:
    """`ask` gives what `spin2.data.symbolic.wave_formula` makes of it, plainly or in factors.

    The second form serves where derivatives cancel in a tail, beyond |v| = `far`: it decides on peeling.
    """
    tape = ExpressionTape.from_json((answer := ask(False))["rows"])  # the wave, and then its derivatives
    given, kind = tape.only(0), float if tape.is_real else complex

    def sample(v: Real, far: float = np.inf) -> tuple[Complex, Real]:
        values, bounds = tape.estimate(v)
        if (lost := ~np.isfinite(values).all(axis=0)).any():
            with suppress(InputError):
                values[:, lost] = tape(v[lost])
        if (vague := (bounds > _VAGUE * abs(values))[1:].any(axis=0) & (abs(v) > far)).any():
            other, better = ExpressionTape.from_json(ask(True)["rows"]).estimate(v[vague])
            values[:, vague] = np.where(better < bounds[:, vague], other, values[:, vague])
            bounds[:, vague] = np.fmin(better, bounds[:, vague])
        with np.errstate(all="ignore"):
            return values[::-1].astype(kind), np.nan_to_num(bounds[::-1].astype(float), posinf=0)

    def test(stored: Any, v: Real) -> Real:
        return np.broadcast_to(ExpressionTape.from_json(stored).values(v)[-1], v.shape).real

    breaks, pulses = landmarks(answer, test, times := _search_times(_FORMULA_SAMPLES, *shaping.support))
    times = closer(times, [*breaks, *pulses], *shaping.support)
    times = scan(lambda v: np.broadcast_to(given.values(v)[0], v.shape), times)[0]
    seen = np.array(np.broadcast_arrays(*tape.values(times), times)[-2::-1], kind)
    return _from_search(sample, times, seen, breaks.tolist(), shaping)


def from_function(function: Callable[[Real], Complex], shaping: Shaping) -> Wave:
    """`function` maps an array of times to one of values. A strain or news is differentiated as a series."""

    def sample(v: Real, far: float = np.inf) -> tuple[Complex, Real]:
        values = function(v.astype(float).ravel()).reshape(1, *v.shape)
        return values, np.finfo(float).eps * abs(values)

    for per_decade in _FUNCTION_SAMPLES:
        times, values = scan(function, _search_times(per_decade, *shaping.support))
        if np.nan_to_num(values).any():
            break
    steps = f"{np.log(10) / per_decade:.1g} |v| where {ORDINARY[0]:g} < |v| < {ORDINARY[1]:g}"
    steps = f"{length / (8 * per_decade):.1g}" if np.isfinite(length := np.ptp(shaping.support)) else steps
    return _from_search(sample, times, values[None], [], shaping, f", in steps of {steps}")


def _search_times(per_decade: int, low: float, high: float) -> Real:
    """Ascending, between `low` and `high`, and ever closer beside a finite end."""
    even: Any = np.linspace(low, high, 8 * per_decade + 2) if np.isfinite(high - low) else []
    times = np.union1d(decades(per_decade), even)
    return closer(times[(low < times) & (times < high)], list(filter(np.isfinite, (low, high))), low, high)


def _from_search(
    sample: Rows, times: Real, seen: Complex, breaks: list[float], shaping: Shaping, steps: str = ""
) -> Wave:
    """`seen` are the rows of `sample` at the ascending times. Only a function is searched in `steps`."""
    if any(length and np.isinf(end) for length, end in zip(shaping.taper, shaping.support, strict=True)):
        raise InputError("a taper starts at the ends of the support: give one, as in support = [-100, 100]")
    taper = Taper.of(lambda v: sample(v[:, None].astype(WIDE))[0][-1, :, 0], *shaping.support, shaping)
    with np.errstate(invalid="ignore", over="ignore"):
        seen = taper(times, np.where(abs(seen) < LARGEST, seen, np.nan))
    search = f"searched from v = {times[0]:.3g} to {times[-1]:.3g}{steps}"
    if (extent := extent_of(sample, times, seen, shaping)) is None:
        doubt = f"there is no wave: the {shaping.name} was {search}. If it has a pulse, give its support."
        return no_wave(shaping.field, doubt)
    (start, end), largest = extent.ends, np.nan_to_num(abs(seen)).max(axis=1, keepdims=True)

    far = abs(extent.centre) + extent.width if np.isfinite(extent.remote) else np.inf

    def tapered(v: Real) -> tuple[Complex, Real | float]:
        rows, bounds = sample(v, far)
        if (lost := ~(abs(rows) < LARGEST).all(axis=0)).any():
            raise undefined(shaping, float(v[lost][0]))
        return taper(v, rows), bounds

    def allowed(pieces: Pieces, sizes: Real, peaks: Real) -> Real:
        """The tails count more, as they do on scri."""
        weight = (1 + abs(pieces.middles - extent.centre) / extent.width) ** 3
        return _TOLERANCE * np.maximum(sizes, np.maximum(peaks, largest) / weight)

    corners = list(filter(np.isfinite, np.ravel(taper.windows)))
    unit = 2 ** np.round(np.log2(extent.width))  # round, so that like modes share their pieces
    edges = np.append(unit * (np.round(extent.centre / unit) + _DOUBLING), corners)
    fixed = np.array([start, end, *(v for v in breaks if start < v < end)], WIDE)
    source = Source(tapered, allowed, edges, fixed, (times, seen), is_rough=not steps)
    found, kinks = tabulated(replace(source, is_function=True, precision=float) if steps else source)
    breaks = sorted([*fixed[2:], *kinks, *(v for v in extent.ends if v in shaping.support)])
    level = found.series.limits()[-1, 0, 0] * shaping.is_potential
    rows, errors, warnings = _checked_rows(found, level, breaks, shaping, remote := extent.remote)
    if errors[0] > 1e-8:
        warnings.append(
            f"the {shaping.name}'s values give the {shaping.field.titles[0]} to about {errors[0]:.0e} only: "
            "they are noisy, or not smooth. If that is at the wave's ends, give those as its support."
        )
    scope = (f"the function was {search}; a narrower pulse needs a support",) * bool(steps)
    source_notes = scope + offset_notes(shaping, level, largest[-1, 0])
    wave = Wave.of(history_of(rows, remote, shaping.field.order), shaping.field, errors, breaks, warnings)
    wave = replace(wave, accuracy=min(errors[0], 1e-6) if errors[0] > 1e-13 else 0.0, source=source_notes)
    wave = replace(wave, past_falloff=extent.falloffs[0], falloff=extent.falloffs[1])
    return brought_to_rest(wave, rows, taper, shaping)


def _checked_rows(
    found: Resolved, level: complex, breaks: list[float], shaping: Shaping, remote: float
) -> tuple[Piecewise, Real, list[str]]:
    """All rows, less the strain's `level`; the errors of the field's quantities; and warnings of jumps."""
    row, given, field = shaping.row, found.series, shaping.field
    derived = row + 1 - len(given.values)  # rows that the source lacks
    slopes = [*_derivatives(given[0], derived), *given.values[:-1]]
    known = given.holding(np.array([*slopes, given.values[-1] - level]))
    top = row - (shaping.is_potential and not derived)  # the news has no constant that would cancel in a tail
    rows = given.holding(np.array([*known.values[:top], *chain(known[top], field.size - top, remote=remote)]))
    peaks, errors = abs(rows.values).max(axis=(1, 2)) + 1e-300, np.full(field.order + 1, found.noise)
    errors[derived : row + 1] += found.errors.max(axis=1) / peaks[derived : row + 1]
    drift = 4 * np.hypot.reduce(found.errors[top - derived] * np.diff(given.edges))
    for k in range(top + 1, field.order + 1):  # errors add up in an integral, and grow with time in the next
        errors[k] += drift / peaks[k]
        drift *= np.ptp(bulk(rows.nodes.ravel(), rows.values[: k + 1].reshape(k + 1, -1), 1e-6))
    ends = np.pad(known.limits() / peaks[: row + 1, None, None], ((0, 0), (1, 1), (0, 0)))
    steps, at_break = abs(ends[:, 1:, 0] - ends[:, :-1, 1]), np.isin(given.edges, breaks)
    steps[field.order :, -1] = 0  # a memory
    rounding = (found.bounds.max(axis=1) / peaks[derived : row + 1]).max()
    clear = steps > max(_JUMP * 100**derived, 1e4 * found.noise, 100 * rounding)
    clear[0] &= at_break
    warnings = [_jump(k, x, given.edges, shaping) for k, x in [*enumerate(steps * clear)][::-1] if x.any()]
    steps[0, at_break] = 0
    errors[: row + 1] = np.maximum(errors[: row + 1], steps.max(axis=1))
    return rows, errors, warnings


def _jump(row: int, steps: Real, edges: Real, shaping: Shaping) -> str:
    """The warning of the largest of these steps in the first row. One in another row is refused."""
    v, where = float(edges[i := int(steps.argmax())]), {0: "starts", len(steps) - 1: "ends"}.get(i)
    if not row:
        return f"the {shaping.field.titles[0]} jumps at v = {v:.6g}." + " A taper smooths that." * bool(where)
    inside = f"the {shaping.field.titles[row]} jumps at v = {v:.6g}, which no grid resolves."
    advice = "If the wave starts or ends there, give that as its support, and add a taper."
    raise InputError(abrupt(shaping, v, where, steps[i]) if where else f"{inside} {advice}")


def _derivatives(series: Piecewise, count: int) -> Complex:
    """The highest first. They would magnify the noise in the last terms, so those are dropped."""
    terms, x = applied(series.basis.to_legendre, series.values), 2 * series.basis.nodes - 1
    floor = 4 * abs(terms[:, -TAIL:]).max(axis=1, keepdims=True)
    terms[np.maximum.accumulate(abs(terms[:, ::-1]), axis=1)[:, ::-1] <= floor] = 0
    rates = 2 / np.diff(series.edges)[:, None]
    return np.array([legendre.legval(x, legendre.legder(terms.T, k)) * rates**k for k in range(count, 0, -1)])
