"""The one map projection that everything given in degrees shares."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from uavsim.errors import InputError
from uavsim.units import Floats

if TYPE_CHECKING:
    from pyproj import Proj


class MapFrame:
    """Transverse Mercator on WGS 84, with x east and y north of `origin` (lat, lon).

    Without an origin, the first degrees that are projected settle it, at their median.
    """

    def __init__(self, origin: tuple[float, float] | None = None) -> None:
        self.origin = origin

    def to_metres(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        lat, lon = np.asarray(lat, dtype=np.float64), np.asarray(lon, dtype=np.float64)
        if self.origin is None:
            self.origin = (_middle(lat), _middle(lon))
        x_m, y_m = self._projection(lon, lat)
        if not (np.isfinite(x_m).all() and np.isfinite(y_m).all()):
            raise InputError(
                f"some positions are too far from lat {self.origin[0]:g}, "
                f"lon {self.origin[1]:g} to share a map with it"
            )
        return np.asarray(x_m), np.asarray(y_m)

    def to_degrees(self, x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
        """Return (lat, lon)."""
        lon, lat = self._projection(np.asarray(x_m), np.asarray(y_m), inverse=True)
        return np.asarray(lat), np.asarray(lon)

    @cached_property
    def _projection(self) -> "Proj":
        from pyproj import Proj

        assert self.origin is not None
        return Proj(proj="tmerc", lat_0=self.origin[0], lon_0=self.origin[1], ellps="WGS84")


def _middle(degrees: Floats) -> float:
    # A value that occurs, not a mean of two, so that a crowd astride 180° keeps its place.
    middle = degrees.size // 2
    return round(float(np.partition(degrees.ravel(), middle)[middle]), 6)
