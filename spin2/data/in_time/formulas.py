"""A wave from a formula or a Python function of v: found, resolved to rounding, and checked for jumps."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from spin2.arrays import Complex, Real
from spin2.data.chain import chain
from spin2.data.in_time.extent import LARGEST, Extent, extent_of, undefined
from spin2.data.in_time.rest import brought_to_rest, bulk, history_of
from spin2.data.in_time.taper import Taper, abrupt, offset_notes
from spin2.data.in_time.wave import STRAIN, WEYL, Shaping, Wave, no_wave
from spin2.data.search import ORDINARY, closer, decades, landmarks, scan
from spin2.data.tabulation import Source, tabulated
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.formula.tape import ExpressionTape
from spin2.numerics.piecewise import TAIL, Pieces, Piecewise, applied
from spin2.numerics.resolve import Resolved, Sampler

_FORMULA_SAMPLES = 64  # in a decade of v: few, since a formula tells where to look
_FUNCTION_SAMPLES = 2048, 32768  # the second, if the first finds nothing
_TOLERANCE, _MOST_PIECES = 1e-15, 40_000
_JUMP = 1e-9  # of a peak; each derivative of a series allows 100 times more


def from_formula(answer: Mapping[str, Any], shaping: Shaping) -> Wave:
    """`answer` is what `spin2.data.symbolic.wave_formula` made of it."""
    tape = ExpressionTape.from_json(answer["rows"])  # the wave, and then its derivatives
    given, kind = tape.only(0), float if tape.is_real else complex

    def sample(v: Real, exactly: bool = True) -> tuple[Complex, Real]:
        values, bounds = tape.estimate(v)
        if exactly and (lost := ~np.isfinite(values).all(axis=0)).any():
            with suppress(InputError):
                values[:, lost] = tape(v[lost])
        with np.errstate(all="ignore"):
            return values[::-1].astype(kind), np.nan_to_num(bounds[::-1].astype(float), posinf=0)

    def test(stored: Any, v: Real) -> Real:
        return np.broadcast_to(ExpressionTape.from_json(stored).values(v)[0], v.shape).real

    breaks, pulses = landmarks(answer, test, times := _search_times(_FORMULA_SAMPLES, *shaping.support))
    times = closer(times, [*breaks, *pulses], *shaping.support)
    times = scan(lambda v: np.broadcast_to(given.values(v)[0], v.shape), times)[0]
    return _from_search(sample, times, sample(times, exactly=False)[0], breaks.tolist(), shaping, None)


def from_function(function: Callable[[Real], Complex], shaping: Shaping) -> Wave:
    """`function` maps an array of times to one of values. A strain or news is differentiated as a series."""

    def sample(v: Real) -> tuple[Complex, Real]:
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
    sample: Sampler, times: Real, seen: Complex, breaks: list[float], shaping: Shaping, steps: str | None
) -> Wave:
    """`seen` are the rows of `sample` at the ascending times. Only a function is searched in `steps`."""
    if any(length and np.isinf(end) for length, end in zip(shaping.taper, shaping.support, strict=True)):
        raise InputError("a taper starts at the ends of the support: give one, as in support = [-100, 100]")
    taper = Taper.of(lambda v: sample(v[:, None].astype(WIDE))[0][-1, :, 0], *shaping.support, shaping)
    with np.errstate(invalid="ignore", over="ignore"):
        seen = taper(times, np.where(abs(seen) < LARGEST, seen, np.nan))
    search = f"searched from v = {times[0]:.3g} to {times[-1]:.3g}{steps or ''}"
    if (extent := extent_of(sample, times, seen, shaping)) is None:
        doubt = f"there is no wave: the {shaping.name} was {search}. If it has a pulse, give its support."
        return no_wave(shaping.field, doubt)
    breaks = [v for v in breaks if extent.ends[0] < v < extent.ends[1]]
    found, kinks = tabulated(_source(sample, (times, seen), breaks, extent, taper, shaping, bool(steps)))
    breaks = sorted([*breaks, *kinks.tolist(), *(v for v in extent.ends if v in shaping.support)])
    rows, errors, warnings = _checked_rows(found, breaks, shaping)
    source = [f"the function was {search}; a narrower pulse needs a support"] if steps else []
    if shaping.row == STRAIN:
        source += offset_notes(found.series.limits()[-1, 0, 0], abs(found.series.values[-1]).max())
    smoothness = -1 if warnings else 0 if breaks else np.inf
    if errors[WEYL] > 1e-8:
        warnings.append(
            f"the {shaping.name}'s values give the Weyl scalar to about {errors[WEYL]:.0e} only: they are "
            "noisy, or not smooth. If that is at the wave's ends, give those as its support."
        )
    wave = Wave(
        0,
        fields=history_of(rows),
        breaks=tuple(map(float, breaks)),
        accuracy=min(errors[WEYL], 1e-6) if errors[WEYL] > 1e-13 else 0.0,
        error=tuple(errors),
        past_falloff=extent.falloffs[0],
        falloff=extent.falloffs[1],
        smoothness=smoothness,
        source=tuple(source),
        warnings=tuple(warnings),
    )
    return brought_to_rest(wave, rows, taper, shaping)


def _source(
    sample: Sampler,
    seen: tuple[Real, Complex],
    breaks: Sequence[float],
    extent: Extent,
    taper: Taper,
    shaping: Shaping,
    is_function: bool,
) -> Source:
    """Pieces double in width from the bulk outwards. There the tails count more, as they do on scri."""
    centre, width, largest = extent.centre, extent.width, np.nan_to_num(abs(seen[1])).max(axis=1)[:, None]

    def tapered(v: Real) -> tuple[Complex, Real | float]:
        rows, bounds = sample(v)
        if (lost := ~(abs(rows) < LARGEST).all(axis=0)).any():
            raise undefined(shaping, float(v[lost][0]))
        return taper(v, rows), bounds

    def allowed(pieces: Pieces, sizes: Real, peaks: Real) -> Real:
        weight = (1 + abs(pieces.middles - centre) / width) ** 3
        return _TOLERANCE * np.maximum(sizes, np.maximum(peaks, largest) / weight)

    def too_quick(v: float) -> InputError:
        return InputError(
            f"the wave varies too quickly to be resolved near v = {v:.6g}. Give a support, and a taper."
        )

    steps, corners = width * 2.0 ** np.arange(-1, 100), np.ravel(taper.windows)
    edges = np.concatenate([centre - steps, centre + steps, corners[np.isfinite(corners)]])
    fixed, precision = np.array([*extent.ends, *breaks], WIDE), float if is_function else WIDE
    return Source(tapered, allowed, edges, fixed, seen, too_quick, _MOST_PIECES, is_function, precision)


def _checked_rows(
    found: Resolved, breaks: list[float], shaping: Shaping
) -> tuple[Piecewise, list[float], list[str]]:
    """All rows, the errors of the first three, and warnings. The strain and the news must not jump."""
    row, given = shaping.row, found.series
    derived = row + 1 - len(given.values)  # rows that the source lacks
    known = (
        np.concatenate([_derivatives(given[0], derived), given.values]) if derived else given.values.copy()
    )
    known[STRAIN:] -= given.limits()[-1, 0, 0]
    top = row - (row == STRAIN and not derived)  # the news has no constant that would cancel in a tail
    rows = given.holding(
        np.concatenate([known[:top], chain(given.holding(known[top]), shaping.field.size - top)])
    )
    peaks = abs(rows.values).max(axis=(1, 2)) + 1e-300
    errors, warnings = np.full(STRAIN + 1, found.noise), []
    errors[derived : row + 1] += found.errors.max(axis=1) / peaks[derived : row + 1]
    drift, length = (
        4 * np.linalg.norm(found.errors[top - derived] / peaks[top] * np.diff(given.edges)) * peaks[top],
        1.0,
    )
    for k in range(top + 1, STRAIN + 1):  # errors add up in an integral, and grow with time in the next
        errors[k] += drift * length / peaks[k]
        length = np.ptp(bulk(rows.nodes.ravel(), rows.values[: k + 1].reshape(k + 1, -1), 1e-6))
    rounding = (found.bounds.max(axis=1) / peaks[derived : row + 1]).max()
    at_break, limits = np.isin(given.edges, breaks), given.holding(known).limits()
    for k in range(row, -1, -1):
        steps = abs(np.append(limits[k, :, 0], 0) - np.append(0, limits[k, :, 1])) / peaks[k]
        steps[-1] *= k < STRAIN
        errors[k] = max(errors[k], steps[~at_break if k == WEYL else ...].max(initial=0))
        if steps[i := steps.argmax()] > max(_JUMP * 100**derived, 1e4 * found.noise, 100 * rounding) and (
            k > WEYL or at_break[i]
        ):
            v, where = float(given.edges[i]), {0: "starts", len(steps) - 1: "ends"}.get(int(i))
            if k == WEYL:
                warnings.append(
                    f"the Weyl scalar jumps at v = {v:.6g}." + " A taper smooths that." * bool(where)
                )
            elif where:
                raise InputError(abrupt(shaping, v, where, steps[i]))
            else:
                raise InputError(
                    f"the {shaping.field.titles[k]} jumps at v = {v:.6g}, which no grid resolves. If the "
                    "wave starts or ends there, give that as its support, and add a taper."
                )
    return rows, errors.tolist(), warnings


def _derivatives(series: Piecewise, count: int) -> Complex:
    """The highest first. They would magnify the noise in the last terms, so those are dropped."""
    terms, x = applied(series.basis.to_legendre, series.values), 2 * series.basis.nodes - 1
    floor = 4 * abs(terms[:, -TAIL:]).max(axis=1, keepdims=True)
    terms[np.maximum.accumulate(abs(terms[:, ::-1]), axis=1)[:, ::-1] <= floor] = 0
    rates = 2 / np.diff(series.edges)[:, None]
    return np.array([legendre.legval(x, legendre.legder(terms.T, k)) * rates**k for k in range(count, 0, -1)])
