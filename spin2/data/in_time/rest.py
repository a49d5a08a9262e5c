"""What a wave leaves behind: its memory, and the correction that keeps its news from staying on."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from spin2.arrays import Complex, Real
from spin2.data.chain import beyond, chain, is_zero
from spin2.data.in_time.taper import LEVEL_NOISE, Taper
from spin2.data.in_time.wave import History, Shaping, Wave
from spin2.errors import InputError
from spin2.numerics.basis import gauss_basis
from spin2.numerics.nodes import chebyshev_nodes
from spin2.numerics.piecewise import Piecewise

Span = tuple[float, float]
LARGE_CORRECTION = 0.1
_DRIFTS = 4  # slow shapes that a correction may use beyond those that it needs
_DRIFT_WEIGHT = 30.0
_BULK, _UNSETTLED = 1e-3, 0.1  # of the peaks of the derivatives and of the potential: what a span holds


def brought_to_rest(wave: Wave, rows: Piecewise, taper: Taper, shaping: Shaping) -> Wave:
    """The wave with its edges, span and final values, from its `rows` on pieces that resolve them.

    It is corrected if that was asked for, or if the news ends within the wave's own error of zero.
    """
    row, edges, times, errors = shaping.row, rows.edges.astype(float), rows.nodes.ravel(), wave.error
    level, titles, asked = shaping.field.order, shaping.field.titles, shaping.correct is not None
    rate = level - 1  # the rows of the potential, and of its derivative
    values, final = rows.values.reshape(len(rows.values), -1), wave.fields.final.astype(complex)
    peaks, areas = abs(values).max(axis=1), rows.holding(abs(rows.values)).totals().sum(axis=1)
    final[: min(row + 1, level)] = 0
    final[1:][is_zero(final[1:], areas[:-1])] = 0
    final[level] *= abs(final[level]) > min(10 * errors[level], LEVEL_NOISE) * peaks[level]
    allowed = max(max(errors[row] / 100, 1e-11) * areas[0], errors[rate] * peaks[rate])
    if not asked and abs(final[rate]) > allowed:
        cut = " If it starts or ends abruptly, give its support and a taper too." * bool(wave.warnings)
        raise InputError(
            f"the {titles[0]}'s integral leaves the {titles[rate]} at {abs(final[rate]) / peaks[rate]:.1g} "
            f'of its peak, so the {titles[level]} would grow without bound. Add correct = "regular", for a '
            f"small change that mends this.{cut}"
        )
    low, high = bulk(times, values[: row + 1][:level], 1e-6)
    low, high = edges[0] if taper.lengths[0] else low, edges[-1] if taper.lengths[1] else high
    # The memory is an integral: what the taper took away, or the news lacks, leaves it open by so much.
    doubt = (sum(taper.removed) + 3 * abs(final[rate])) * (high - low) ** (rate - row)
    is_open = row < level and 0 < abs(final[level]) <= doubt + 3 * errors[level] * peaks[level]
    wave = replace(wave, fields=replace(wave.fields, final=final), edges=tuple(edges.tolist()))
    count = max(shaping.correct or 0, level if is_open or not final[level] else rate)
    if (asked or final[rate]) and final[1 : 1 + count].any():
        if (within := shaping.within) and not edges[0] <= within[0] < within[1] <= edges[-1]:
            raise InputError(f"within must lie inside the wave, in {edges[0]:.6g} < v < {edges[-1]:.6g}")
        changes = _changes(wave, count, within or (low, high), None if within else taper, shaping.row, peaks)
        values = values + (change := np.sum([part(times) for part in changes], axis=0))
        sizes = abs(change[: level + 1]).max(axis=1) / abs(values[: level + 1]).max(axis=1)
        if (shaping.correct or 0) < level and abs(final[rate]) <= allowed:
            wave = replace(wave, error=tuple((errors + sizes).tolist()))  # it mends an error, and may miss
        wave = _with_changes(wave, changes, count)
        size = abs(change[row]).max() / peaks[row]
        amount = f"{size:.2g} of the {shaping.name}'s largest value"
        notes = [f"correction: {amount}", f"the {shaping.name} does not fix the memory, which was made zero"]
        large = [f"the correction is {amount}, which makes it another wave."] * bool(size > LARGE_CORRECTION)
        wave = wave.remarked(notes[: 1 + is_open], large)
    elif is_open and any(taper.lengths):
        wave = wave.remarked([], ['the memory may be the taper\'s doing: correct = "regular" removes it.'])
    unsettled = np.minimum(abs(values[level]), abs(values[level] - wave.memory))
    fractions = np.c_[[_BULK] * level + [_UNSETTLED]]
    return replace(wave, span=bulk(times, np.vstack([values[:level], unsettled]), fractions))


def _with_changes(wave: Wave, changes: list[History], count: int) -> Wave:
    history, corners = wave.fields, {v for change in changes for v in (change.start, change.end)}
    final = history.final + sum(change(history.end) for change in changes)
    final[: 1 + count] = 0
    edges, breaks = (tuple(sorted({*own, *corners})) for own in (wave.edges, wave.breaks))
    history = replace(history, parts=(*history.parts, *changes), final=final)
    return replace(wave, fields=history, edges=edges, breaks=breaks)


def bulk(times: Real, rows: Complex, fraction: Real | float) -> Span:
    """The times outside which each row is below this fraction of its peak."""
    sizes = abs(rows)
    first, last = np.flatnonzero((sizes >= fraction * sizes.max(axis=1, keepdims=True)).any(axis=0))[[0, -1]]
    return float(times[max(first - 1, 0)]), float(times[min(last + 1, len(times) - 1)])


def history_of(rows: Piecewise, remote: float = np.inf, settling: int = 0) -> History:
    """That of a wave which has these rows. So many after the first go on to a limit beyond a `remote` end."""
    final = rows.limits()[:, -1, 1]
    final[1 : settling + 1] += [beyond(rows[k], -1, remote) for k in range(settling)]
    return History((rows,), float(rows.edges[0]), float(rows.edges[-1]), final)


def _bumps(low: float, high: float, count: int, size: int, area: float) -> Piecewise:
    """(count, size) rows of (1 - x^2)^8 times polynomials, each with about this integral of its modulus."""
    nodes = chebyshev_nodes(32), 2 * gauss_basis(32).nodes - 1
    even, own = ((1 - x**2) ** 8 * chebyshev.chebvander(2 * x, count - 1).T for x in nodes)
    shapes = area * own / (abs(even).mean(axis=1, keepdims=True) * 1.5 * (high - low))
    tops = Piecewise(np.array([low, high]), shapes[:, None])
    return tops.holding(np.array([chain(tops[k], size, vanishing=0) for k in range(count)]))


def _changes(wave: Wave, count: int, span: Span, taper: Taper | None, row: int, peaks: Real) -> list[History]:
    """The least squares of bumps that cancel the first `count` final values.

    One kind spans the wave, and is measured against the defect. The other lies in a taper's window, and is
    measured against what the taper took away: it restores the constants of integration that were lost there.
    If the memory is to vanish, the strain's own mean square counts too, so that it does not drift.
    """
    history, level, units = wave.fields, wave.field.order, (span[1] - span[0]) ** np.arange(count)
    defect = history.final[1 : 1 + count] / units
    drifts = taper is not None and row < level and count >= level > 1
    groups = [_bumps(*span, count + _DRIFTS * drifts, len(peaks), abs(defect).max())]
    if taper and row < level:
        for (low, high), removed in zip(taper.windows, taper.removed, strict=True):
            groups += [_bumps(low, high, 2, len(peaks), removed / (high - low) ** row)] if removed else []
    times = np.append(np.linspace(*span, 2001), history.end)
    shapes = np.array([history_of(one.holding(bump))(times).real for one in groups for bump in one.values])
    conditions = shapes[:, 1 : 1 + count, -1].T / units[:, None]
    weights = np.linalg.lstsq(conditions, -defect, rcond=None)[0]
    if drifts:
        free = np.linalg.svd(conditions)[2][count:].T
        window = np.hanning(len(times)) * _DRIFT_WEIGHT * peaks[0] / peaks[1] ** 2 / len(times) ** 0.5
        strain = window * (history(times)[level] + weights @ shapes[:, level])
        matrix = np.vstack([window[:, None] * shapes[:, level].T @ free, free])
        weights = weights + free @ np.linalg.lstsq(matrix, -np.append(strain, weights), rcond=None)[0]
    each = iter(weights)
    return [history_of(one.holding(np.sum([next(each) * bump for bump in one.values], 0))) for one in groups]
