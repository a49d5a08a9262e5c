"""Figures. Each is a plain matplotlib Figure, made without pyplot or a display."""
