# The public names. lazy_loader and type checkers both read this list.
from .codegen.build import build as build
from .data.dataset import DataSet as DataSet
from .data.harmonics import on_sphere as on_sphere
from .data.sets import data_sets as data_sets
from .data.solvers.sphere import solve_on_sphere as solve_on_sphere
from .derive.equations import Equations as Equations
from .derive.gauge import Gauge as Gauge
from .errors import BuildError as BuildError
from .errors import InputError as InputError
from .errors import RunError as RunError
from .errors import Spin2Error as Spin2Error
from .evolve.cauchy.between_slices import CauchyResult as CauchyResult
from .evolve.cauchy.between_slices import cauchy as cauchy
from .gauge_equations import equations as equations
from .gauge_equations import format_equations as format_equations
from .io.exports.export import export as export
from .io.results.reading import load as load
from .paper.reproduce import reproduce as reproduce
from .plots.figures import plot as plot
from .records import Result as Result
from .run.convergence import Convergence as Convergence
from .run.convergence import converge as converge
from .run.evaluation import evaluate as evaluate
from .run.evolution import run_evolution as run_evolution
from .run.evolution import run_scan as run_scan
from .run.initial_data import run_data as run_data
from .run.reading import Run as Run
from .run.reading import read_run as read_run
from .verification.checking import verify as verify
from .verification.own_solution import check_solution as check_solution
from .verification.results import Verification as Verification
from .verification.solutions import Solution as Solution
from .verification.solutions import exact_solution as exact_solution
from .waveforms.radiation import waveform as waveform
from .waveforms.waveform import Waveform as Waveform

__version__: str
