"""Result files: HDF5, in a versioned layout."""
