"""The three fields through the origin of flat space, for drawn packets: their errors, and a run's time."""

import sys
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
from timing import interleaved, print_header, print_row

import spin2

sys.path.append(str(Path(__file__).parents[1] / "tests"))
Packet = import_module("evolve.drawn_packets").Packet

_LOWEST = {"gravitational": 2, "maxwell": 1, "scalar": 0}


def _errors(field: str, l: int, random: np.random.Generator) -> tuple[float, float]:
    """Of the potential on future scri, and of what `spin2.observe` gives at the default tolerance."""
    packet = Packet.drawn(field, l, random)
    wave = spin2.waveform(spin2.run_evolution(packet.run(tolerance=1e-11)))
    x = (wave.time - packet.centre) / packet.width
    sent = (-1) ** (l + 1) * np.exp(-(x**2) - 1j * packet.frequency * x)
    exact = packet.components(*(events := packet.events(random)))
    seen = spin2.observe(spin2.run_evolution(packet.run()), *events)[0]
    on_scri = np.abs(wave.quantities[wave.field.potential][0] / packet.width - sent).max()
    return on_scri, np.abs(seen - exact).max() / np.abs(exact).max()


def main(seed: int = 1) -> None:
    """Three packets for each l up to 8. The times are those of five packets that all fields share."""
    random = np.random.default_rng(int(seed))
    packets = [Packet.drawn("", l, random) for l in (2, 3, 4, 6, 8)]
    work = {
        (field, i): partial(spin2.run_evolution, replace(packet, field=field).run())
        for i, packet in enumerate(packets)
        for field in _LOWEST
    }
    times = np.reshape(list(interleaved(work, 4).values()), (len(packets), -1))
    print_header("Field", "Error on scri", "Error of observe", "Time over gravity's", "At worst")
    for (field, lowest), ratios in zip(_LOWEST.items(), (times / times[:, :1]).T, strict=True):
        errors = [_errors(field, l, random) for l in range(lowest, 9) for _ in range(3)]
        print_row(field, *np.max(errors, axis=0), np.median(ratios), ratios.max())
