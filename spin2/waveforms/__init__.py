"""Physical radiation, both ways: from a strain to psi_0, and from psi_4 to a strain."""
