"""psi_0 -> a full data set on past scri."""
