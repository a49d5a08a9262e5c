"""From a run's keys to its result: read, plan, one task for each l, and join."""

from spin2.run.evolution import run_evolution, run_scan
from spin2.run.initial_data import run_data
from spin2.run.reading import Run, read_run

__all__ = ["Run", "read_run", "run_data", "run_evolution", "run_scan"]
