"""Method "spectral": polynomials on cells whose edges are light rays."""
