"""Piecewise polynomials, and the one adaptive rule that resolves a function by them. No physics is here."""
