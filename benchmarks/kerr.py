"""A spinning hole: accuracy against independent references, and whole runs against pybhpt."""

import resource
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import kerr_checks as checks
import numpy as np
import peer_teukolsky
from kerr_reference import Packet, Scattering
from timing import interleaved, print_header, print_row

import spin2
from spin2.arrays import Complex, Integer

PACKET = Packet(2, 2, 0.4, 3.0)
TIMES = np.linspace(-30, 100, 131)


def _evolve(spin: float, s: int, packet: Packet, **keys: float) -> spin2.Result:
    return spin2.run_evolution(checks.run_of(spin, s, [packet], **keys), workers=1)


def accuracy(count: str = "2", seed: str = "1") -> None:
    """The worst of drawn packets and spins, at the tolerance 1e-10. Waves are relative to their peaks."""
    draw = np.random.default_rng(int(seed))
    print_header("Field", "Spin", "On scri", "On the horizon", "Energy", "Angular momentum", "Converged")
    for s, highest in (2, 0.9), (2, 0.99), (1, 0.9), (0, 0.9):
        rows, converged = [], 0
        for n in range(int(count)):
            spin = (-1) ** n * (highest if highest > 0.9 or not n else round(draw.uniform(0.2, highest), 2))
            packet, until = checks.drawn_packet(draw, s), 400 if highest > 0.9 else 250
            if not n:  # one at least must carry angular momentum
                packet = replace(packet, l=packet.l or 1, m=packet.m or 1)
            result = _evolve(spin, s, packet, tolerance=1e-10, until=until)
            rows.append(
                [*checks.against_reference(result, spin, s, [packet], TIMES), *checks.balances(result)]
            )
            converged += result.converged
        spins = f"{'up to ' * (highest == 0.9)}{highest}"
        print_row(checks.FIELDS[s], spins, *np.max(rows, axis=0).tolist(), f"{converged} of {count}")


def known_values() -> None:
    """Schwarzschild's waveform, pybhpt's gain and the frequency of the package qnm."""
    from qnm.spinsequence import KerrSpinSeq  # which brings numba, and its memory

    run = checks.run_of(0.0, 2, [PACKET], tolerance=1e-11, until=100)
    static = {key: value for key, value in run.items() if key != "spin"} | {"background": "schwarzschild"}
    ours, theirs = (spin2.waveform(spin2.run_evolution(keys)).at(TIMES).weyl for keys in (run, static))
    print_header("Check", "Difference")
    print_row("spin = 0", float(abs(ours - theirs).max() / abs(theirs).max()))
    gain = spin2.spectrum(_evolve(0.99, 2, Packet(2, 2, 0.8, 8.0), until=500), 0.834).reflected[0] - 1
    print_row(f"the gain at spin 0.99, {gain:.9f}", float(abs(gain - peer_teukolsky.gain(0.99, 2, 2, 0.834))))
    (sequence := KerrSpinSeq(s=-2, l=2, m=2, n=0, a_max=0.75, delta_a=0.02)).do_find_sequence()
    result = _evolve(0.7, 2, Packet(2, 2, 0.6, 6.0), until=130)
    fitted = checks.ringing(result, (2, 2), 50, 130)
    print_row(f"the ringing at spin 0.7, {fitted:.7f}", float(abs(fitted - sequence(a=0.7)[0])))


def against_pybhpt() -> None:
    """A packet to u = 100 M at 1e-8, beside Fourier sums that just reach that error, and our own."""
    references = [Scattering(0.7, 2, m, (PACKET,), 12) for m in (2, -2)]
    exact = [(one, -one.outgoing(TIMES, 2)) for one in references]
    modes = np.array([(l, one.m) for one in references for l in one.degrees])

    def ours() -> tuple[Integer, Complex]:
        wave = spin2.waveform(_evolve(0.7, 2, PACKET, until=100)).at(TIMES)
        return wave.modes, wave.weyl

    def theirs(period: float, least: float) -> tuple[Integer, Complex]:
        return modes, peer_teukolsky.weyl(0.7, PACKET, TIMES, period, least, 12).reshape(len(modes), -1)

    contenders: dict[str, Callable[[], tuple[Integer, Complex]]] = {
        "spin2": ours,
        "pybhpt, to 1e-8": partial(theirs, 600, 1e-8),
        "pybhpt, to our error": partial(theirs, 1050, 1e-9),
    }
    errors = {name: float(checks.difference(*run(), exact)) for name, run in contenders.items()}
    times = interleaved(contenders, 3)
    print_header("To u = 100 M", "Error", "Seconds", "Ratio")
    for name, seconds in times.items():
        print_row(name, errors[name], seconds, seconds / times["spin2"])


def long_run() -> None:
    """To u = 2,000 M. The memory is that of the whole process."""
    _evolve(0.7, 2, PACKET, until=0)  # to build the kernel
    start, result = time.process_time(), _evolve(0.7, 2, PACKET, until=2000)
    seconds, memory = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    late = abs(spin2.waveform(result).at([500, 1000, 2000]).weyl).max(axis=0)
    print_header("until = 2000", "Seconds", "MB", "R Psi_4 at u = 500", "1000", "2000")
    print_row(result.verdict, seconds, memory, *late.tolist())


def main() -> None:
    """All but the drawn packets."""
    for part in long_run, against_pybhpt, known_values:
        part()
        print()
