"""The manual's recipe for a new family: one file, and nothing else."""

import hashlib
import re
from math import comb
from pathlib import Path

import numpy as np
import pytest

import spin2
from spin2.derive import families
from spin2.records import substitution

MANUAL = Path(__file__).parents[2] / "docs" / "contributing.md"


@pytest.fixture
def gauge(tmp_path, monkeypatch):
    text = re.search(r"```python\n(# derive/families/timed.py\n.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    # The cache watches only the package's own files, so the name must change with the text.
    name = "timed" + hashlib.sha256(text.encode()).hexdigest()[:8]
    (tmp_path / f"{name}.py").write_text(text.replace("timed", name).replace("TIMED", name.upper()))
    monkeypatch.setattr(families, "__path__", [*families.__path__, str(tmp_path)])
    return {"family": name, "kappa": "3*rhat/(2 + rhat)", "f": "sinh(t)"}


def closed_form(t, r):
    """The paper's solution of the horizontal gauge, whose conformal factor is larger by mu f'."""
    rhat, k = 1 - r, np.arange(5)[:, None]
    mu = 3 / (2 + rhat)
    time, weights = mu * np.sinh(t), np.sqrt([[comb(4, j)] for j in range(5)]) * (-1) ** k
    return weights * rhat**2 * (1 - time) ** k * (1 + time) ** (4 - k) * (mu * np.cosh(t)) ** 3


@pytest.mark.parametrize("method", [{"method": "spectral"}, {"t_start": -0.4, "t_end": 0.5}])
def test_a_family_in_one_file_is_evolved_to_its_closed_form(gauge, method):
    keys = {"boundary": "exact", "rhat_max": 1, "tolerance": 1e-10, "points": 41, "slices": 5}
    result = spin2.run_evolution({"gauge": gauge, "mode": [{"l": 2, "exact": "paper"}], **keys, **method})
    slices = result.slices
    samples = [(t, slices.r, psi) for t, psi in zip(slices.t, slices.psi[0], strict=True)]
    samples += [(scri.t, scri.r, scri.psi[0]) for scri in (result.scri_minus, result.scri_plus) if scri]
    assert result.converged and np.isfinite(slices.psi[0, 1:-1]).all(axis=1).any(axis=1).all()
    for t, r, psi in samples:
        exact = closed_form(t, r)
        assert np.nanmax(np.abs(psi - exact), initial=0) < 1e-9 * np.abs(exact).max()


WITH_FACTOR = """
from dataclasses import replace
import sympy as sp
from spin2.derive.families.semi import SEMI
from spin2.derive.symbols import kappa, r, t
{upper} = replace(SEMI, name="{name}", conformal_factor=SEMI.conformal_factor * {factor})
"""
# What multiplies the semi-compactified family's conformal factor, in the file and in numbers.
FACTORS = {
    "drifting": ("sp.exp(t / 2)", lambda t, r: np.exp(t / 2)),  # it differs between the two scris
    "unit_spheres": ("kappa / (1 - r)", lambda t, r: 1 / (2 - r)),  # the root of its lapse is 1 - r
}


@pytest.mark.parametrize("name", FACTORS)
def test_a_family_may_have_any_conformal_factor(name, tmp_path, monkeypatch):
    text, factor = FACTORS[name]
    (tmp_path / f"{name}.py").write_text(WITH_FACTOR.format(upper=name.upper(), name=name, factor=text))
    monkeypatch.setattr(families, "__path__", [*families.__path__, str(tmp_path)])
    keys = {"boundary": "exact", "rhat_max": 1, "points": 41, "method": "spectral"}
    keys["mode"] = [{"l": 2, "exact": "paper"}]
    gauge = spin2.Gauge(name, "rhat/(1+rhat)")
    result, plain = (spin2.run_evolution({"gauge": each, **keys}) for each in (gauge, "diagonal"))
    for side in "scri_minus", "scri_plus":
        scri, known = getattr(result, side), getattr(plain, side)
        assert scri.psi == pytest.approx(known.psi / factor(scri.t, scri.r) ** 3, rel=1e-9, abs=1e-9)
        assert scri.to_physical == pytest.approx(known.to_physical * factor(scri.t, scri.r) ** 3)
    assert spin2.verify(gauge, ["kernel.geometry", "hyperbolicity"])


def test_a_family_that_rescales_the_fields_in_time_gets_a_substitute_and_its_own_slices(gauge):
    keys = {"method": "fd", "boundary": "exact", "rhat_max": 1, "points": 201, "slices": 7}
    result = spin2.run_evolution({"gauge": gauge, "mode": {"l": 2, "exact": "paper"}, **keys})
    assert "rescales the fields in time" in substitution(result.notes)
    for t, psi in zip(result.slices.t[1:-1], result.slices.psi[0, 1:-1], strict=True):
        exact = closed_form(t, result.slices.r)
        assert np.nanmax(np.abs(psi - exact)) < 1e-4 * np.abs(exact).max()
