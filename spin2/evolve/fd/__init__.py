"""Finite differences, for a domain with a wall."""
