"""Tasks, the executors that carry them out, and the folder that keeps their work."""
