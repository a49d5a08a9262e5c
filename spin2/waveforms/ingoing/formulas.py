"""A wave from a formula or a Python function of v: found, resolved to rounding, and checked for jumps."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.formula.tape import ExpressionTape
from spin2.numerics.powers import power_law
from spin2.waveforms.ingoing.ends import NAMES, Options, Taper, abrupt, brought_to_rest, offset_notes
from spin2.waveforms.ingoing.mesh import Restless, Sampler, TimeMesh, resolve
from spin2.waveforms.ingoing.search import (
    LATEST,
    MAX_BREAKS,
    MAX_PULSES,
    scan,
    search_function,
    search_times,
    sign_changes,
)
from spin2.waveforms.ingoing.series import (
    STRAIN,
    TERMS,
    TO_TERMS,
    WEYL,
    ChebyshevSeries,
    History,
    jumps,
)
from spin2.waveforms.ingoing.wave import IngoingWave, no_wave

_FORMULA_SAMPLES = 64  # in a decade of v: few, since a formula tells where to look
_JUMP = 1e-9  # of a peak; each derivative of a series allows 100 times more
_TOLERANCES, _NEGLIGIBLE = (1e-15, 1e-13, 1e-11, 1e-9), 1e-17
_EPSILON = float(np.finfo(float).eps)


def from_formula(answer: Mapping[str, Any], options: Options) -> IngoingWave:
    """`answer` is what `spin2.data.symbolic.wave_formula` made of it."""
    tape = ExpressionTape.from_json(answer["rows"])  # the wave, and then its derivatives
    given, (low, high) = tape.only(0), options.support
    marks = [float(mark) for mark in answer["marks"]]
    times = search_times(_FORMULA_SAMPLES, low, high, marks)

    def zeros(test: Any, most: int) -> Real | None:
        function = ExpressionTape.from_json(test)
        return sign_changes(lambda v: np.broadcast_to(function.values(v)[0], v.shape).real, times, most)

    breaks: list[float] = []
    for test in answer["switches"]:
        if (switches := zeros(test, MAX_BREAKS)) is None:
            raise InputError(f"the formula switches more than {MAX_BREAKS} times. Give it a support.")
        breaks += np.where(abs(switches) < 1e-25, 0, switches).tolist()
    for test in answer["centres"]:  # many are an oscillation, which shows itself
        marks += [] if (centres := zeros(test, MAX_PULSES)) is None else centres.tolist()

    def sample(v: Real) -> tuple[Complex, Real]:
        values, bounds = tape.estimate(v)
        if (lost := ~np.isfinite(values).all(axis=0)).any():
            with suppress(InputError):
                values[:, lost] = tape(v[lost])
        with np.errstate(all="ignore"):
            rounded = values[::-1].astype(float if tape.is_real else complex)
            return rounded, np.nan_to_num(bounds[::-1].astype(float), posinf=0)

    times = search_times(_FORMULA_SAMPLES, low, high, sorted({*marks, *breaks}))
    seen = scan(lambda v: np.broadcast_to(given.values(v)[0], v.shape), times)
    return _from_search(sample, seen, sorted(set(breaks)), options, None)


def from_function(function: Callable[[Real], Complex], options: Options) -> IngoingWave:
    """`function` maps an array of times to one of values. A strain or news is differentiated as a series."""

    def sample(v: Real) -> tuple[Complex, Real]:
        values = function(v.astype(float).ravel()).reshape(v.shape)
        return values[None], _EPSILON * abs(values)[None]

    times, values, scope = search_function(function, *options.support)
    return _from_search(sample, (times, values), [], options, scope)


def _from_search(
    sample: Sampler, seen: tuple[Real, Complex], breaks: list[float], options: Options, search: str | None
) -> IngoingWave:
    row, name = options.row, NAMES[options.row]
    if any(length and np.isinf(end) for length, end in zip(options.taper, options.support, strict=True)):
        raise InputError("a taper starts at the ends of the support: give one, as in support = [-100, 100]")
    taper = Taper.of(lambda v: sample(v[:, None].astype(WIDE))[0][-1, :, 0], *options.support, options)
    with np.errstate(invalid="ignore"):
        times, values = seen[0], taper(seen[0], seen[1][None])[0]
    source = [f"the function was {search}; a narrower pulse needs a support"] if search else []
    if (extent := _extent(sample, times, values, options)) is None:
        scope = search or f"searched from v = {times[0]:.1g} to {times[-1]:.1g}"
        return no_wave((f"there is no wave: the {name} was {scope}. If it has a pulse, give its support.",))
    start, end, centre, width = extent
    precision = float if search else WIDE
    past, late = (
        _falloff(sample, centre, side * width, row, np.nanmax(abs(values))) if np.isinf(limit) else np.inf
        for side, limit in zip((-1, 1), options.support, strict=True)
    )
    start = min(start, centre - width * 2.0**99) if past < 4 else start  # the fields at i^- are its tail

    def tapered(v: Real) -> tuple[Complex, Real]:
        rows, bounds = sample(v)
        if (undefined := ~(abs(rows) < 1e290).all(axis=0)).any():
            raise _undefined(row, float(v[undefined][0]))
        return taper(v, rows), bounds

    def mesh_with(fixed: list[float]) -> TimeMesh:
        steps = width * 2.0 ** np.arange(-1, 100)
        edges = np.concatenate([centre - steps, centre + steps, np.ravel(taper.windows)])
        for v in (start, end, *fixed):  # no sliver of a cell, on which derivatives would be noise
            edges = edges[abs(edges - v) > 0.1 * np.maximum(width / 2, abs(edges - centre))]
        edges = np.union1d(edges, fixed)
        edges = np.concatenate([[start], edges[(start < edges) & (edges < end)], [end]])
        weight: Callable[[Real], Real] = lambda v: (1 + abs(v - centre) / width) ** 3  # noqa: E731
        for tolerance in _TOLERANCES:  # in doubles, a window like 1 + tanh rises in small steps
            with suppress(Restless):
                return resolve(tapered, edges, tolerance, weight, (times, values), bool(search), precision)
            weight = np.ones_like
        return resolve(tapered, edges, _TOLERANCES[0], weight, (times, values), precision=precision)

    breaks = [v for v in breaks if start < v < end]
    mesh = mesh_with(breaks)
    if len(kinks := mesh.narrowest()):
        again = mesh_with([*breaks, *kinks])
        if len(again.edges) <= len(mesh.edges) - 4 * len(kinks):
            mesh, breaks = again, sorted([*breaks, *kinks.tolist()])
    breaks += [v for v in (start, end) if v in options.support]
    series, errors, warnings = _checked_series(mesh, breaks, options)
    smoothness = -1 if warnings else 0 if breaks else np.inf
    source += offset_notes(complex(_first_value(mesh)), abs(mesh.terms[-1]).max()) if row == STRAIN else []
    if errors[WEYL] > 1e-8:
        warnings.append(
            f"the {name}'s values give the Weyl scalar to about {errors[WEYL]:.0e} only: they are noisy, or "
            "not smooth. If that is at the wave's ends, give those as its support."
        )
    wave = IngoingWave(
        History((series,), start, end),
        mesh.edges,
        breaks=tuple(breaks),
        errors=errors,
        error=errors[row],
        accuracy=min(errors[WEYL], 1e-6) if errors[WEYL] > 1e-13 else 0.0,
        smoothness=smoothness,
        falloffs=(past, late),
        source=tuple(source),
        warnings=tuple(warnings),
    )
    return brought_to_rest(wave, taper, options)


def _falloff(sample: Sampler, centre: float, width: float, row: int, peak: float) -> float:
    """The p with which the strain settles as |v|^-p, on the side of `centre` to which `width` points."""
    rows, bounds = sample(centre + width * WIDE(2) ** np.arange(50)[:, None])
    derivatives = len(rows) - 1
    steps, size = np.nan_to_num(np.diff(rows[0, :, 0]), posinf=0, neginf=0), peak / abs(width) ** derivatives
    return round(power_law(steps, 2 * bounds[0, :-1, 0], size) - (STRAIN - row + derivatives), 2)


def _first_value(mesh: TimeMesh) -> Any:
    return mesh.terms[-1, 0] @ (-1.0) ** np.arange(TERMS)


def _undefined(row: int, v: float) -> InputError:
    return InputError(
        f"the {NAMES[row]} is too large or undefined near v = {v:.6g}. Give a support that leaves this out, "
        "and a taper."
    )


def _extent(
    sample: Sampler, times: Real, values: Complex, options: Options
) -> tuple[float, float, float, float] | None:
    """Where the wave starts and ends, and the middle and half width of its bulk. None if there is none.

    Tails count with the power of |v| by which the compactification magnifies them. Where a formula is
    undefined beyond its tails, as when a growing factor overflows under its window, the wave is zero.
    """
    row, defined = options.row, abs(values) < 1e290
    if not defined.any():
        raise _undefined(row, float(times[len(times) // 2]))
    index, t, y = np.flatnonzero(defined), times[defined], values[defined]
    levels = y[[0, -1]] * (row == STRAIN)
    before, after = (np.where(abs(y - c) > 4 * _EPSILON * abs(c), abs(y - c), 0) for c in levels)
    if not before.any():
        return None
    passed = np.cumsum(abs(np.diff(y)) / before.max() + 1e-300)
    early, late = np.searchsorted(passed, np.array([0.02, 0.98]) * passed[-1])
    centre, width = (t[early] + t[late + 1]) / 2, (t[late + 1] - t[early]) / 2
    distance, ends = 1 + abs(t - centre) / width, []
    for side, motion, power, end in zip(
        (0, -1), (before, after), (5 - row, 2 - row), options.support, strict=True
    ):
        with np.errstate(over="ignore"):
            outermost = np.flatnonzero(motion * distance ** (5 - row) > _NEGLIGIBLE * before.max())[side]
        sign = 1 if side else -1
        remote = sign * t > LATEST / 100
        restless = np.isinf(end) and (motion[remote] * distance[remote] ** power > 1e-6 * before.max()).any()
        if restless and (side or not 3 <= _falloff(sample, centre, -width, row, 0) < np.inf):
            law = "" if side else f" as |v|^-{5 - row} or faster"
            raise InputError(
                f"the {NAMES[row]} does not come to rest{law} as v goes to {'plus' if side else 'minus'} "
                "infinity. Give a support and a taper."
            )
        beyond = index[outermost] + sign
        if 0 <= beyond < len(times) and not defined[beyond] and motion[outermost] > 1e-12 * before.max():
            raise _undefined(row, float(times[beyond]))
        # A margin puts the place where the wave sets in between two cells.
        run = times[index[outermost] :: sign][: np.append(defined[index[outermost] :: sign], False).argmin()]
        edge = run[0] + sign * width / 4
        cut = np.isfinite(end) and sign * (end - edge) < width / 4 and run[-1] == times[side]
        edge = sign * max(sign * edge, sign * run[:2][-1])
        ends.append(end if cut else sign * min(sign * edge, sign * run[-1]))
    return float(ends[0]), float(ends[1]), float(centre), float(width)


def _checked_series(
    mesh: TimeMesh, breaks: list[float], options: Options
) -> tuple[ChebyshevSeries, tuple[float, float, float], list[str]]:
    """The series, the errors of its first three rows, and warnings. Strain and news must not jump."""
    row, terms = options.row, mesh.terms.copy()
    if first := row + 1 - len(terms):  # differentiating magnifies the noise in the last terms
        floor = 3 * abs(terms[..., -4:]).max(axis=2, keepdims=True)
        terms[np.maximum.accumulate(abs(terms[..., ::-1]), axis=2)[..., ::-1] <= floor] = 0
    if row == STRAIN:
        terms[-1, :, 0] -= _first_value(mesh)
    known = terms[:-1] if row == STRAIN and not first else terms  # the integral has no constant to cancel
    series = ChebyshevSeries.from_rows(mesh.edges, list(known), first)
    rows = [*series.terms.transpose(1, 0, 2)[:row], terms[-1]]
    at_break, errors, warnings = np.isin(mesh.edges, breaks), [mesh.noise] * 3, []
    for k in range(row, -1, -1):
        steps = jumps(rows[k]) / (abs(rows[k] @ np.linalg.inv(TO_TERMS)).max() or 1)
        steps[-1] *= k < STRAIN
        errors[k] = max(errors[k], float(steps[~at_break if k == WEYL else ...].max(initial=0)))
        if steps[i := steps.argmax()] > max(_JUMP * 100**first, 1e4 * mesh.noise) and (
            k > WEYL or at_break[i]
        ):
            v, where = float(mesh.edges[i]), {0: "starts", len(steps) - 1: "ends"}.get(int(i))
            if k == WEYL:
                warnings.append(
                    f"the Weyl scalar jumps at v = {v:.6g}." + " A taper smooths that." * bool(where)
                )
            elif where:
                raise InputError(abrupt(row, v, where, steps[i]))
            else:
                raise InputError(
                    f"the {NAMES[k]} jumps at v = {v:.6g}, which no grid resolves. If the wave starts or "
                    "ends there, give that as its support, and add a taper."
                )
    return series, (errors[0], errors[1], errors[2]), warnings
