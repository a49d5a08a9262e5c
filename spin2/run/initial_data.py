"""A run's data set on past null infinity, without the evolution."""

from pathlib import Path

import h5py
import numpy as np

from spin2.codegen.kernel import load_kernel
from spin2.errors import InputError
from spin2.evolve.output import past_scri
from spin2.io.results import writing as results_output
from spin2.io.results.reading import PathLike, load
from spin2.records import Result
from spin2.run.outputs import output_path, protect_inputs
from spin2.run.plan import Plan, plan_data
from spin2.run.reading import RunSource, read_run
from spin2.values import at
from spin2.waveforms.extraction import radiation_of


def run_data(run: RunSource, output: PathLike | None = None) -> Result:
    """All five components on past scri, in the run's gauge, and each mode's regularity report.

    Args:
        run: as for `run_evolution`. Its data may be singular.
        output: an HDF5 file to write the result to.
    """
    run = read_run(run)
    if run.settings.domain.has_horizon:
        raise InputError("a black hole's data are the wave as it was given, with no more fields: evolve it")
    if run.scan:
        raise InputError("a run with a [scan] has many data sets: give one value of each under [parameters]")
    with output_path(output) as path:
        plan = plan_data(run)
        protect_inputs(plan, path)
        _write(plan, path)
        return load(path)


def _write(plan: Plan, path: Path) -> None:
    with at(plan.name):
        scri = past_scri(plan.settings, plan.data)
    with results_output.new_result(path, plan.header) as file:
        results_output.write_modes(
            file, [(d.l, d.m) for d in plan.data], [str(d.regularity) for d in plan.data]
        )
        results_output.write_convergence(file, True, [])
        results_output.write_record(file, "scri_minus", scri)
        _write_peaks(plan, file)
        for l in sorted({data.l for data in plan.data}):
            own = [data for data in plan.data if data.l == l]
            results_output.write_radiation(file, l, radiation_of(plan.settings, own))


def _write_peaks(plan: Plan, file: h5py.File) -> None:
    peaks = [(mode, *peak) for mode, data in enumerate(plan.data) for peak in data.peaks]
    if peaks:
        mode, place, weight = map(np.array, zip(*peaks, strict=True))
        r = 1 - plan.settings.domain.rhat_at(place)
        weight = weight * load_kernel(plan.settings.gauge).geometry(r).from_data
        for name, values, kind in (("mode", mode, int), ("r", r, float), ("weight", weight, complex)):
            results_output.write_array(file, f"peaks/{name}", values, kind)
