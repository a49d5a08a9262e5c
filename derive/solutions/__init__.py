"""Closed-form solutions: references and data, never an evolution's answer."""
