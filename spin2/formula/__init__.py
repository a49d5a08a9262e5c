"""Users' text to SymPy, and SymPy to arrays. No text is ever run."""
