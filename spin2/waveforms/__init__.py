"""The physical radiation of a result."""
