"""psi_0 -> a full data set on past scri."""

SYMBOLIC = "spin2.data.symbolic"  # the module that answers what only SymPy can
