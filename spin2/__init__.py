"""Gravitational waves from past to future null infinity, on Minkowski space or off a black hole.

    run = {"gauge": "full-diagonal", "mode": [{"l": 2, "m": 2, "strain": "exp(-v^2 - 3*I*v)"}]}
    result = spin2.run_evolution(run)
    print(spin2.waveform(result))

Each public name is imported when it is used, so that `spin2 --help` and a cached run start quickly.
"""

import os

import lazy_loader

__version__ = "0.3.0"

# In a checkout, spin2/derive is a symbolic link to derive/. A ZIP file, or git on some systems, loses it.
if not os.path.isdir(os.path.join(__path__[0], "derive")):
    __path__.append(os.path.dirname(__path__[0]))

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
