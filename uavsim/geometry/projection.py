"""The one map projection that everything given in degrees shares."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from uavsim.errors import InputError
from uavsim.units import Floats

if TYPE_CHECKING:
    from pyproj import Proj

_MANY = 200_000
_FIT_DEGREE = 4
_FIT_TOLERANCE_M = 1e-5
_CHUNK = 2**14


class MapFrame:
    """Transverse Mercator on WGS 84, with x east and y north of `origin` (lat, lon).

    Without an origin, the first degrees that are projected settle it, at their median.
    """

    def __init__(self, origin: tuple[float, float] | None = None) -> None:
        self.origin = origin
        self.projected = 0  # positions so far

    def settle(self, lat: Floats, lon: Floats) -> tuple[float, float]:
        """The origin, which these degrees fix if there is none yet."""
        if self.origin is None:
            self.origin = (_middle(lat), _middle(lon))
        return self.origin

    def to_metres(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        lat, lon = np.asarray(lat, dtype=np.float64), np.asarray(lon, dtype=np.float64)
        origin = self.settle(lat, lon)
        self.projected += lon.size
        fitted = _through_a_fit(self._projection, lon, lat) if lon.size > _MANY else None
        x_m, y_m = fitted or self._projection(lon, lat)
        if not (np.isfinite(x_m).all() and np.isfinite(y_m).all()):
            raise InputError(
                f"some positions are too far from lat {origin[0]:g}, "
                f"lon {origin[1]:g} to share a map with it"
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


def _through_a_fit(projection: "Proj", lon: Floats, lat: Floats) -> tuple[Floats, Floats] | None:
    """Project many positions by a polynomial, if one matches `projection` over their whole area.

    Over a city one does, and it is several times faster than PROJ, which would otherwise cost as
    much as parsing the file.
    """
    low, high = np.array([[lon.min(), lat.min()], [lon.max(), lat.max()]])
    middle, half = (high + low) / 2, np.maximum((high - low) / 2, 1e-6)
    u, v = (axis.ravel() for axis in np.mgrid[-1:1:11j, -1:1:11j])
    exact_m = np.array(projection(middle[0] + u * half[0], middle[1] + v * half[1]))
    if lon.ndim != 1 or not np.isfinite(exact_m).all():
        return None
    weights = np.linalg.lstsq(_powers(u, v).T, exact_m.T)[0].T
    if abs(weights @ _powers(u, v) - exact_m).max() > _FIT_TOLERANCE_M:
        return None
    xy_m = np.empty((2, lon.size))
    for start in range(0, lon.size, _CHUNK):
        rows = slice(start, start + _CHUNK)
        powers = _powers((lon[rows] - middle[0]) / half[0], (lat[rows] - middle[1]) / half[1])
        xy_m[:, rows] = np.einsum("ij,jk->ik", weights, powers)  # `@` would start threads
    return xy_m[0], xy_m[1]


def _powers(u: Floats, v: Floats) -> Floats:
    """Every product of powers of u and v up to the degree of the fit, a row each."""
    powers = np.ones(((_FIT_DEGREE + 1) * (_FIT_DEGREE + 2) // 2, len(u)))
    for degree in range(1, _FIT_DEGREE + 1):
        first = degree * (degree + 1) // 2
        np.multiply(powers[first - degree : first], u, out=powers[first : first + degree])
        np.multiply(powers[first - 1], v, out=powers[first + degree])
    return powers
