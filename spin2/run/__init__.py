"""From a run's keys to its result: read, plan, one task for each l, and join."""
