"""The package's version, and those of the libraries that shape its results."""

import platform
from functools import cache
from importlib import metadata

__version__ = "0.1.0"

_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn", "simpy")
_installed = cache(metadata.version)


def versions() -> dict[str, str]:
    own = {"uavsim": __version__, "python": platform.python_version()}
    return own | {library: _installed(library) for library in _LIBRARIES}
