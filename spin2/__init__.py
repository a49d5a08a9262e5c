"""Gravitational waves on conformally compactified Minkowski space."""
