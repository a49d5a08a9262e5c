"""A run's data set on past null infinity, without the evolution."""

from dataclasses import replace

import numpy as np

from spin2.codegen.kernel import load_kernel
from spin2.domain import domain_of
from spin2.errors import InputError
from spin2.evolve.output import past_scri
from spin2.io.results.reading import DATA_SET, PathLike
from spin2.io.results.writing import write_result
from spin2.outputs import check_output
from spin2.records import Peaks, Result
from spin2.run.plan import Plan, plan_data
from spin2.run.reading import RunSource, read_run
from spin2.run.results import of_data
from spin2.values import at
from spin2.waveforms.extraction import radiation_of


def run_data(run: RunSource, output: PathLike | None = None, *, overwrite: bool = False) -> Result:
    """All components on past scri, in the run's gauge, and each mode's regularity report.

    Args:
        run: as for `run_evolution`. Its data may be singular.
        output: an HDF5 file to write the result to.
        overwrite: replace any file, and not only an earlier data set.
    """
    run = read_run(run)
    if domain_of(run.gauge).has_horizon:
        raise InputError("a black hole's data are the wave as it was given, with no more fields: evolve it")
    if run.scan:
        raise InputError("a run with a [scan] has many data sets: give one value of each under [parameters]")
    plan = plan_data(run)
    with at(plan.name):
        scri = past_scri(plan.settings, plan.data)
    ingoing = {l: radiation_of(plan.settings, data)["ingoing"] for l, data in plan.blocks.items()}
    result = of_data(plan.settings, plan.data, scri, radiation={"ingoing": ingoing}, peaks=_peaks(plan))
    if output is not None:
        write_result(check_output(output, DATA_SET, overwrite, plan.inputs), plan.header, result)
    return replace(result, attributes={**plan.header.attributes, "converged": True})


def _peaks(plan: Plan) -> Peaks | None:
    if not (peaks := [(mode, *peak) for mode, data in enumerate(plan.data) for peak in data.peaks]):
        return None
    settings, (mode, place, weight) = plan.settings, map(np.array, zip(*peaks, strict=True))
    r = 1 - settings.domain.rhat_at(place.astype(float))
    factor = load_kernel(settings.gauge, settings.field).geometry(r).from_data
    return Peaks(mode, r, weight.astype(complex) * factor)
