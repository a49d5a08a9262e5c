"""Evolutions of waves that are given as functions, and their errors."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from spin2.codegen.kernel import load_kernel
from spin2.evolve.driver import evolve_modes
from spin2.evolve.settings import Settings
from spin2.gauge_files import as_gauge


def evolve(gauge, method, l, waves, workspace=None, progress=lambda _: None, **options):
    """The evolution, with its streams read into arrays."""
    settings = Settings(as_gauge(gauge), method, **{"slices": 3, **options})
    with tempfile.TemporaryDirectory() as folder:
        run = evolve_modes(settings, l, waves, workspace or Path(folder), progress)
        psi, constraints = (np.stack(part, axis=1) for part in zip(*run.slices.read(), strict=True))
    return replace(run, slices=replace(run.slices, read=lambda: (psi, constraints)))


def in_gauge(gauge, r, level_fields):
    return level_fields * load_kernel(gauge).geometry(r).from_level


def errors(fields, exact):
    """Of each component, relative to the largest value."""
    return np.abs(fields - exact).max(axis=-1) / np.abs(exact).max()


def order(errors, refinement):
    """The mean order from the first to the last."""
    return np.log(errors[0] / errors[-1]) / np.log(refinement)
