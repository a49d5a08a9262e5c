"""A run is divided and joined by its method's blocks, whatever their modes share."""

from dataclasses import replace

import numpy as np
from run.samples import BUMP, SMALL

import spin2
from spin2.evolve import methods
from spin2.evolve.output import past_scri
from spin2.evolve.problem import Evolution
from spin2.run import results
from spin2.run.execution import tasks


def test_blocks_of_one_m_may_hold_several_l_and_add_modes(monkeypatch, tmp_path):
    def evolve(settings, m, data, workspace, progress):
        """Each mode leaves with the value 10 l + m everywhere, and one more l comes out."""
        modes = [*((one.l, one.m) for one in data), (max(one.l for one in data) + 1, m)]
        scri = past_scri(settings, [*data, data[0]])
        values = np.dot(modes, [10, 1])[:, None, None] + 0 * scri.psi
        return Evolution(scri, replace(scri, psi=values), notes=("done",), added=(modes[-1],))

    monkeypatch.setattr(methods, "METHODS", [replace(method, block="m") for method in methods.METHODS])
    monkeypatch.setattr(tasks, "evolve_modes", evolve)
    monkeypatch.setattr(results, "radiation_of", lambda *_: {})
    given = [[3, 1], [2, -2], [2, 1], [4, -2]]
    run = SMALL | {"boundary": "absorb", "mode": [{"l": l, "m": m, **BUMP} for l, m in given]}
    result = spin2.run_evolution(run, tmp_path / "out.h5")
    assert result.modes.tolist() == [*given, [4, 1], [5, 2]]
    np.testing.assert_array_equal(result.scri_plus.psi[:, 0, 0], result.modes @ [10, 1])
    assert len(result.regularity) == 6 and result.notes == ("m = 1: done", "m = 2: done")
