"""A run that is asked for no file."""

import pickle
import tempfile

import numpy as np
import pytest
from run.samples import MANY, assert_same_bits

import spin2
from spin2.run import joining
from spin2.run.execution import tasks

WAVES = [{"l": l, "m": m, "strain": "exp(-v^2/8 - 0.4*I*v)"} for l, m in [(3, 1), (2, 0), (3, 0)]]
FLAT = {"gauge": "full-diagonal", "tolerance": 1e-3, "points": 41, "slices": 4, "mode": WAVES}
HOLE = {"background": "schwarzschild", "tolerance": 1e-3, "until": 30, "slices": 4, "mode": WAVES}


@pytest.mark.parametrize("run", [FLAT, HOLE, MANY, FLAT | {"t_start": 0, "t_end": 0.05, "mode": WAVES[1]}])
def test_it_gives_what_its_file_would_and_can_be_pickled(run, tmp_path):
    stored, result = spin2.run_evolution(run, tmp_path / "out.h5"), spin2.run_evolution(run)
    assert repr(result) == repr(stored)
    copy = pickle.loads(pickle.dumps(result))
    assert_same_bits(copy, stored)
    assert (copy.attributes, copy.notes, copy.regularity) == (
        stored.attributes,
        stored.notes,
        stored.regularity,
    )


@pytest.mark.parametrize("run", [FLAT, HOLE])
def test_it_makes_no_file_and_samples_only_what_is_asked_for(run, monkeypatch, tmp_path):
    def refuse(*_):
        raise LookupError

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "no such folder"))
    monkeypatch.setattr(joining, "sample_slices", refuse)
    monkeypatch.setattr(joining, "_exteriors", refuse)
    result = spin2.run_evolution(run | {"checkpoint_seconds": 0})
    assert str(result) and np.isfinite(spin2.waveform(result).energy).all()
    with pytest.raises(LookupError):
        _ = result.slices, result.exteriors


def test_a_failure_names_its_block_and_stops_the_others(monkeypatch):
    def evolve(settings, l, data, workspace, progress):
        while l != 3:
            progress(0.5)
        raise MemoryError

    monkeypatch.setattr(tasks, "evolve_modes", evolve)
    with pytest.raises(spin2.RunError, match=r"^l = 3: out of memory"):
        spin2.run_evolution(MANY, workers=2)
