"""Equations -> optimised expressions -> .pyx -> loaded module."""
