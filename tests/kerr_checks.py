"""Runs on a spinning hole, and how far they are from what is known of them. The benchmarks use these too."""

import numpy as np
from kerr_reference import Packet, Scattering

import spin2
from spin2.field import field_of

FIELDS = {2: "gravitational", 1: "maxwell", 0: "scalar"}


def drawn_packet(draw, s):
    l = int(draw.integers(s, s + 3))
    m, frequency, width = int(draw.integers(-l, l + 1)), draw.uniform(0.2, 0.8), draw.uniform(2.5, 5)
    size = np.round(np.exp(1j * draw.uniform(0, 6)), 3)
    return Packet(l, m, round(frequency, 3), round(width, 3), round(draw.uniform(-5, 5), 3), size)


def run_of(spin, s, packets, **keys):
    potential = field_of(FIELDS[s]).potential
    modes = [{"l": p.l, "m": p.m, potential: p.formula} for p in packets]
    return {"background": "kerr", "spin": spin, "field": FIELDS[s], "mode": modes, **keys}


def difference(modes, ours, references):
    """The largest, over all modes of the references, relative to their peak. A mode that we lack is zero."""
    rows = dict(zip(map(tuple, modes.tolist()), ours, strict=True))
    peak = max(abs(values).max() for _, values in references)
    pairs = (zip(one.degrees[:-2], values, strict=False) for one, values in references)
    errors = [
        abs(rows.get((l, one.m), 0) - row).max()
        for (one, _), pair in zip(references, pairs, strict=True)
        for l, row in pair
    ]
    return max(errors) / peak


def against_reference(result, spin, s, packets, times, count=12):
    """The errors of the s-th derivative of the outgoing potential, and of the first of the absorbed one."""
    orders = {p.m for p in packets} | {-p.m for p in packets if s == 2}
    references, errors = [Scattering(spin, s, m, tuple(packets), count) for m in orders], []
    for direction, order in ("outgoing", max(s, 1)), ("absorbed", 1):
        wave = spin2.waveform(result, direction).at(times)
        row = wave.field.order - order
        ours = wave.field.signs[row] * wave.quantities[wave.field.quantities[row]]
        theirs = [(one, getattr(one, direction)(times, order)) for one in references]
        errors.append(difference(wave.modes, ours, theirs))
    return errors


def balances(result):
    """Energy and angular momentum in, less out and absorbed, over those that come in.

    Each flux is integrated here, from the potential and its derivative alone.
    """
    totals, (mass, spin) = [], map(result.attributes["settings"].get, ("mass", "spin"))
    turning = spin / (2 + 2 * np.sqrt(1 - spin**2)) / mass
    for direction in "ingoing", "outgoing", "absorbed":
        wave = spin2.waveform(result, direction)
        (nodes, weights), widths = np.polynomial.legendre.leggauss(4), np.diff(wave.time)[:, None] / 2
        wave = wave.at((wave.time[:-1, None] + widths * (1 + nodes)).ravel())
        rate, h = (wave.quantities[name] for name in wave.field.quantities[-2:])
        rate, m = wave.field.signs[-2] * rate, wave.modes[:, 1:]
        along = rate + (direction == "absorbed") * 1j * m * turning * h
        fluxes = (along.conj() * np.array([rate, -1j * m * h / mass])).real.sum(axis=1)
        totals.append(fluxes @ (widths * weights).ravel())
    given, out, absorbed = totals
    return abs(given - out - absorbed) / np.maximum(abs(given), given[0])


def ringing(result, mode, start, stop):
    """The strongest damped frequency of R Psi_4 between two times, by the matrix pencil."""
    times = np.linspace(start, stop, 161)
    wave = spin2.waveform(result).at(times)
    values = wave.weyl[wave.modes.tolist().index(list(mode))]
    vectors, sizes, _ = np.linalg.svd(
        np.lib.stride_tricks.sliding_window_view(values, 80), full_matrices=False
    )
    basis = vectors[:, sizes > 1e-9 * sizes[0]]
    roots = np.linalg.eigvals(np.linalg.lstsq(basis[:-1], basis[1:], rcond=None)[0])
    amplitudes = np.linalg.lstsq(roots ** np.arange(len(times))[:, None], values, rcond=None)[0]
    return 1j * np.log(roots[abs(amplitudes * roots**40).argmax()]) / (times[1] - times[0])
