"""Run files, tables, results, exports and plots."""
