"""The manual's recipe for a new field: one record, and nothing else."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import spin2
from spin2.derive.fields import FIELDS

MANUAL = Path(__file__).parents[2] / "docs" / "contributing.md"


@pytest.fixture
def field(monkeypatch):
    text = re.search(r"```python\n(from spin2.derive.fields .*?)```", MANUAL.read_text(), re.DOTALL)[1]
    exec(text, names := {})
    # The cache watches only the package's own files, so the name must change with the text.
    name = "triple" + hashlib.sha256(text.encode()).hexdigest()[:8]
    monkeypatch.setitem(FIELDS, name, replace(names["TRIPLE"], name=name))
    return name


def test_a_field_in_one_record_is_verified_and_crosses_flat_space(field):
    claims = spin2.verify("full-diagonal", ["propagation", "kernel.evolution"], field=field)
    assert claims and len(claims.outcomes) == 2, str(claims)
    mode = {"l": 4, "m": 1, "potential": "exp(-v^2 - 3*I*v)"}
    result = spin2.run_evolution({"gauge": "full-diagonal", "field": field, "mode": mode, "points": 41})
    wave = spin2.waveform(result)
    assert result.converged and result.scri_plus.psi.shape[1] == 7
    # The origin is a mirror, whatever the spin.
    assert np.abs(wave.potential[0]) == pytest.approx(np.exp(-(wave.time**2)), abs=1e-8)
    assert wave.energy.sum() == pytest.approx(10 * np.sqrt(np.pi / 2), rel=1e-8)
    assert np.isfinite(result.cylinder.psi[..., 1:-1]).all()


def test_a_cauchy_run_of_it_agrees_with_the_spectral_method(field):
    run = {"gauge": "full-diagonal", "field": field, "mode": {"l": 4, "potential": "exp(-v^2)"}, "points": 41}
    stepped = spin2.run_evolution(run | {"method": "cauchy", "t_start": -0.1, "t_end": 0.1, "slices": 2})
    r, psi = stepped.slices.r, stepped.slices.psi[0, -1]
    expected = spin2.evaluate(spin2.run_evolution(run | {"dense": True}), 0.1 + 0 * r, r)[0]
    assert stepped.converged and np.abs(psi - expected).max() < 1e-7 * np.abs(expected).max()


@pytest.mark.parametrize("hole", ["schwarzschild", "kerr"])
def test_a_spin_above_2_is_refused_on_a_hole(field, hole):
    run = {"background": hole, "field": field, "mode": {"l": 3, "potential": "exp(-v^2)"}}
    with pytest.raises(spin2.InputError, match="flat space alone"):
        spin2.run_evolution(run | ({"spin": 0.5} if hole == "kerr" else {}))
    with pytest.raises(spin2.InputError, match="flat space alone"):
        spin2.equations(hole, field=field)
