"""How a data set behaves at the ends of scri and at its breaks."""
