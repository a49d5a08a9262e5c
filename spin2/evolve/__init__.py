"""Radial operators, time steppers, and the legs that make an evolution."""
