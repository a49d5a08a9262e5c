"""Scattering off a black hole on double-null cells, from past scri to future scri and the horizon."""
