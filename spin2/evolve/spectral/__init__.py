"""Discontinuous Galerkin elements in a level gauge, for both families."""
