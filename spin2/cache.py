"""Where derived things are kept between runs."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parent


def cache_folder() -> Path:
    """$SPIN2_CACHE, else generated/ in a checkout that can be written, else the user's cache folder."""
    if chosen := os.environ.get("SPIN2_CACHE"):
        return Path(chosen).expanduser().absolute()
    generated = PACKAGE.parent / "generated"
    if (PACKAGE.parent / "build.py").is_file() and os.access(generated, os.W_OK):
        return generated
    return platformdirs.user_cache_path("spin2")
