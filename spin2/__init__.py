"""Gravitational waves on conformally compactified Minkowski space.

Each public name is imported when it is used, so that `spin2 --help` and a cached run start quickly.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
