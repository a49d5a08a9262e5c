"""From a metric to the field equations: tetrad, spin coefficients, Bianchi identity and reductions."""
