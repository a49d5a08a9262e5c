"""Gravitational waves on conformally compactified Minkowski space.

Each public name is imported when it is used, so that `spin2 --help` and a cached run start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Each public name and its module. The imports below say the same to type checkers; a test compares them.
_HOMES = {
    "BuildError": "spin2.errors",
    "CauchyResult": "spin2.evolve.cauchy.between_slices",
    "Convergence": "spin2.run.convergence",
    "DataSet": "spin2.data.dataset",
    "Gauge": "spin2.derive.gauge",
    "InputError": "spin2.errors",
    "Result": "spin2.records",
    "Run": "spin2.run.reading",
    "RunError": "spin2.errors",
    "Solution": "spin2.verification.solutions",
    "Spin2Error": "spin2.errors",
    "Verification": "spin2.verification.results",
    "Waveform": "spin2.waveforms.radiation",
    "build": "spin2.codegen.build",
    "cauchy": "spin2.evolve.cauchy.between_slices",
    "check_solution": "spin2.verification.own_solution",
    "converge": "spin2.run.convergence",
    "data_sets": "spin2.data.sets",
    "evaluate": "spin2.run.evaluation",
    "exact_solution": "spin2.verification.solutions",
    "export": "spin2.io.exports.export",
    "format_equations": "spin2.derive.printing",
    "load": "spin2.io.results.reading",
    "on_sphere": "spin2.data.harmonics",
    "plot": "spin2.plots.figures",
    "read_run": "spin2.run.reading",
    "reproduce": "spin2.paper.reproduce",
    "run_data": "spin2.run.initial_data",
    "run_evolution": "spin2.run.evolution",
    "run_scan": "spin2.run.evolution",
    "solve_on_sphere": "spin2.data.solvers.sphere",
    "verify": "spin2.verification.checking",
    "waveform": "spin2.waveforms.radiation",
}

if TYPE_CHECKING:
    from spin2.codegen.build import build as build
    from spin2.data.dataset import DataSet as DataSet
    from spin2.data.harmonics import on_sphere as on_sphere
    from spin2.data.sets import data_sets as data_sets
    from spin2.data.solvers.sphere import solve_on_sphere as solve_on_sphere
    from spin2.derive.gauge import Gauge as Gauge
    from spin2.derive.printing import format_equations as format_equations
    from spin2.errors import BuildError as BuildError
    from spin2.errors import InputError as InputError
    from spin2.errors import RunError as RunError
    from spin2.errors import Spin2Error as Spin2Error
    from spin2.evolve.cauchy.between_slices import CauchyResult as CauchyResult
    from spin2.evolve.cauchy.between_slices import cauchy as cauchy
    from spin2.io.exports.export import export as export
    from spin2.io.results.reading import load as load
    from spin2.paper.reproduce import reproduce as reproduce
    from spin2.plots.figures import plot as plot
    from spin2.records import Result as Result
    from spin2.run.convergence import Convergence as Convergence
    from spin2.run.convergence import converge as converge
    from spin2.run.evaluation import evaluate as evaluate
    from spin2.run.evolution import run_evolution as run_evolution
    from spin2.run.evolution import run_scan as run_scan
    from spin2.run.initial_data import run_data as run_data
    from spin2.run.reading import Run as Run
    from spin2.run.reading import read_run as read_run
    from spin2.verification.checking import verify as verify
    from spin2.verification.own_solution import check_solution as check_solution
    from spin2.verification.results import Verification as Verification
    from spin2.verification.solutions import Solution as Solution
    from spin2.verification.solutions import exact_solution as exact_solution
    from spin2.waveforms.radiation import Waveform as Waveform
    from spin2.waveforms.radiation import waveform as waveform
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'spin2' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
