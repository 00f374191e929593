"""The package's version, and those of the libraries that shape its results."""

import platform
from functools import cache
from importlib import metadata
from typing import Any

__version__ = "0.1.0"

_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn", "simpy")
_installed = cache(metadata.version)


def versions() -> dict[str, str]:
    own = {"uavsim": __version__, "python": platform.python_version()}
    return own | {library: _installed(library) for library in _LIBRARIES}


def exact_floats() -> dict[str, Any]:
    """The option with which `read_csv` keeps the last digit. pandas 3.1 does, and deprecates it."""
    major, minor = map(int, _installed("pandas").split(".")[:2])
    return {"float_precision": "round_trip"} if (major, minor) < (3, 1) else {}
