"""Waveforms in the files and conventions of other programs."""
