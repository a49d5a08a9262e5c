"""The mathematics, in SymPy. Importing this package, or `gauge`, does not import SymPy."""
