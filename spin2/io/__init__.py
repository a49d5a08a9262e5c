"""Run files, tables, results and exports."""
