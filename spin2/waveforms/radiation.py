"""Physical waveforms: the Weyl scalar, the news, the strain and the energy. None depends on the gauge.

With G = c = 1, the tetrad (d_T +- d_R)/sqrt(2), and the sign for which a mass has Psi_2 = -M/R^3,

    R Psi_4 = -d(news)/du,   news = d(strain)/du,   strain = R (h_+ - i h_x)   on future scri,
    R Psi_0 = -d(news)/dv,   news = d(strain)/dv,   strain = R (h_+ + i h_x)   on past scri.

Along scri the Bianchi identity makes each Psi_k the time derivative of its neighbour. So the news and the
strain are read off the next two components, and no constant of integration has to be guessed.
"""

from dataclasses import dataclass, replace

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.codegen.kernel import load_kernel
from spin2.errors import InputError
from spin2.records import Result, Scri
from spin2.values import of_kind
from spin2.waveforms.along_scri import FEWEST_POINTS, integrate, tail_exponent

SIDES = {"outgoing": 1, "ingoing": -1}
NEGLIGIBLE = 1e-4  # relative to the largest value: what is smaller earns no note
ROUGH = 0.1  # an estimated error that earns one


@dataclass(frozen=True)
class Waveform:
    """The radiation through one scri, at the finite times that the result stores, in ascending order.

    The modes multiply harmonics of spin weight -2 if it is outgoing, and +2 if it is ingoing.
    """

    direction: str  # "outgoing" or "ingoing"
    modes: Integer  # (M, 2): l, m
    time: Real  # (n): u = T - R, or v = T + R
    weyl: Complex  # (M, n): R Psi_4, or R Psi_0
    news: Complex  # (M, n)
    strain: Complex  # (M, n)
    radiated: Real  # (M, n): the energy that has crossed scri by then
    energy: Real  # (M): all of it; inf where it diverges, and NaN where the result cannot tell
    memory: Complex  # (M): the strain at the end of scri less that at its start; NaN at a singular end
    notes: tuple[str, ...] = ()  # what to know before quoting these numbers

    @property
    def power(self) -> Real:
        return flux(self.news)

    def __str__(self) -> str:
        rows = zip(self.modes, self.energy, strict=True)
        by_mode = [f"  l = {l}, m = {m}: {energy:.6g}" for (l, m), energy in rows if len(self.modes) > 1]
        notes = [f"  note: {note}" for note in self.notes]
        return "\n".join([f"{self.direction} energy: {self.energy.sum():.6g}", *by_mode, *notes])


def waveform(result: Result, direction: str = "outgoing") -> Waveform:
    """The outgoing radiation on future scri, or the ingoing radiation on past scri."""
    of_kind("result", result, Result, "a result, as from spin2.load")
    scri = choose_scri(result, direction)
    order = np.argsort(scri.time)
    span = scri.time[order]
    fields = physical_fields(result, scri, SIDES[direction])[..., order]
    finite = np.isfinite(span)
    time, (weyl, news, strain) = span[finite], fields[..., finite]
    check_samples(time, fields[..., finite], direction)
    singular = ~np.isfinite(fields[1][:, [0, -1]])
    radiated = radiated_energy(time, flux(news), span, singular)
    with np.errstate(invalid="ignore"):
        change = fields[2][:, -1] - fields[2][:, 0]
    memory = np.where(np.isfinite(change), change, np.nan)
    found = Waveform(
        direction, result.modes, time, weyl, news, strain, radiated[:, finite], radiated[:, -1], memory
    )
    checks = accuracy_notes(found, span) if result.peaks is None else []
    return replace(found, notes=(*source_notes(result, direction), *end_notes(found, span), *checks))


def flux(news: Complex) -> Real:
    return np.abs(news) ** 2 / (16 * np.pi)


def choose_scri(result: Result, direction: str) -> Scri:
    if direction not in SIDES:
        raise InputError(f"the direction must be 'outgoing' or 'ingoing', not {direction!r}")
    scri = result.scri_plus if direction == "outgoing" else result.scri_minus
    if scri is None:
        raise InputError(
            "this result is a data set, with no outgoing radiation: ask for the ingoing, or evolve"
        )
    return scri


def physical_fields(result: Result, scri: Scri, side: int) -> Complex:
    """(3, M, n): the Weyl scalar, the news and the strain, at all points of a scri."""
    kernel = load_kernel(result.gauge)
    # The a_k read the same from either end.
    outer, inner = np.array([kernel.ladder(int(l))[:2] for l in result.modes[:, 0]]).T[..., None]
    # R^3 Psi_2 / psi_2 has no boost in it, and the factors of the five components form a geometric series.
    coulomb = kernel.geometry(scri.r).radius ** 3
    with np.errstate(invalid="ignore"):
        weyl = scri.to_physical * scri.psi[:, 2 + 2 * side]
        news = side * 2 / outer * np.sqrt(np.abs(scri.to_physical * coulomb)) * scri.psi[:, 2 + side]
        strain = -4 / (outer * inner) * coulomb * scri.psi[:, 2]
    return np.array([weyl, news, strain])


def check_samples(time: Real, fields: Complex, direction: str) -> None:
    if len(time) < FEWEST_POINTS:
        raise InputError(f"a waveform needs {FEWEST_POINTS} points on scri, and this result has {len(time)}")
    if (broken := ~np.isfinite(fields).all(axis=(0, 1))).any():
        raise InputError(
            f"the {direction} fields of this result are not finite at time {time[broken][0]:.6g}"
        )


def radiated_energy(time: Real, power: Real, span: Real, singular: Real) -> Real:
    """The energy up to each time of `span`. `singular` (M, 2) marks the ends with infinite fields."""
    radiated = integrate(time, power, span[0], span)
    for end, affected in ((-1, np.s_[-1:]), (0, np.s_[:])):
        # Regular fields give a power that falls as time^-2, and only then can the last cell be integrated.
        exponent = tail_exponent(time, power, end)
        beyond = np.select([exponent > -0.5, exponent > -1.9], [np.inf, np.nan], 0.0)
        radiated[:, affected] += np.where(singular[:, end], beyond, 0.0)[:, None]
    return radiated


def source_notes(result: Result, direction: str) -> list[str]:
    notes = []
    if result.peaks is not None:
        notes.append("R Psi_0 leaves out its delta peaks; the news jumps there, so the energy is only rough")
    if direction == "outgoing" and not result.converged:
        notes.append("the run did not converge: its notes say why")
    if direction == "outgoing" and result.scri_plus and result.error is not None:
        sizes = np.abs(result.scri_plus.psi).max(axis=2)
        with np.errstate(invalid="ignore"):
            rough = (result.error * sizes.max(axis=1, keepdims=True) > ROUGH * sizes)[:, 2:].any(axis=1)
        if rough.any():
            names = [f"({l}, {m})" for l, m in result.modes[rough]]
            listed = ", ".join(names[:6]) + (", ..." if names[6:] else "")
            notes.append(
                f"the run's estimated error is over {ROUGH:.0%} of the waveform for (l, m) = {listed}"
            )
    return notes


def end_notes(found: Waveform, span: Real) -> list[str]:
    """What the ends of scri do to the energy and the strain."""
    name = "u" if found.direction == "outgoing" else "v"
    notes = [
        f"the wall cuts scri off at {name} = {time:.6g}; the energy and the memory leave out what lies beyond"
        for time in span[[0, -1]]
        if np.isfinite(time)
    ]
    if notes and found.direction == "outgoing":
        notes.append("a wall does not conserve the energy, so this need not be what came in")
    if np.isinf(found.energy).any():
        notes.append(
            "the news does not return to zero, so the energy diverges and the strain grows without bound"
        )
    if np.isnan(found.energy).any():
        notes.append(
            "the fields are singular at an end of scri, and the stored points cannot give the energy"
        )
    if np.isnan(found.memory).any():
        notes.append("the strain has no limit at an end of scri, so the memory is not defined")
    elif (memory := np.abs(found.memory).max()) > NEGLIGIBLE * np.abs(found.strain).max():
        notes.append(
            f"the strain does not return to its first value: the memory is {memory:.3g} in the largest mode. "
            "Integrating the Weyl scalar from zero gives this strain less its first value"
        )
    return notes


def accuracy_notes(found: Waveform, span: Real) -> list[str]:
    """Two checks of the stored points: the energy from half of them, and the news against the Weyl scalar."""
    notes, time, known = [], found.time, np.isfinite(found.energy)
    halves = [integrate(time[i::2], found.power[:, i::2], span[0], span[-1:])[known].sum() for i in (0, 1)]
    energy = found.energy[known].sum()
    if (change := max(abs(half - energy) for half in halves)) > NEGLIGIBLE * energy:
        notes.append(f"on every other point the energy changes by {change:.1e}: store more points")
    mismatch = np.abs(found.news - found.news[:, :1] + integrate(time, found.weyl, time[0], time)).max()
    if mismatch > 10 * NEGLIGIBLE * (peak := np.abs(found.news).max()):
        notes.append(
            f"the news, at most {peak:.1e}, and the integral of the Weyl scalar differ by {mismatch:.1e}: "
            "the run or its stored points do not resolve the wave"
        )
    return notes
