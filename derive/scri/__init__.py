"""The equations intrinsic to scri, their integrals and moments."""
