"""Finite differences, for the semi-compactified family."""
