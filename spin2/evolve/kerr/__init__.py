"""Scattering off a spinning hole, on null cells that are tilted until their faces are spacelike."""
