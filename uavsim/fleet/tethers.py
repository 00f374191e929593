"""Where a tether lets its UAV be: within its reach and slope, on a line that crosses no closed air.

A tether is straight. Its UAV rises and lands along it, so all of that line must be open to flight.
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.fleet.settings import FleetSettings
from uavsim.site.floors import Floors, open_sky, passes_over
from uavsim.units import Bools, Floats, Ints, Records

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace

ROUNDING_M = 1e-6
_BEARINGS, _SLOPES = 32, 8
_PRECISION_M = 0.05  # of the length that is clear along a ray
_Point = tuple[float, float, float]


class Tethers(NamedTuple):
    """Beside closed air, UAVs are put on a fan of rays that stands for all that they can reach."""

    anchors_xy_m: Floats
    length_m: float
    lean: float  # the most metres to the side for each metre up
    min_altitude_m: float
    max_altitude_m: float
    floors: Floors
    ceilings: Floors
    rays: Floats  # (rays, 3), each of length 1. The first is upright.
    clear_m: Floats  # (anchors, rays): how much tether can be let out along each

    @staticmethod
    def of(fleet: FleetSettings, anchors_xy_m: Floats, airspace: "Airspace | None") -> "Tethers":
        widest = math.radians(90 - fleet.min_tether_deg)
        tilt = np.append(0, np.repeat(np.linspace(0, widest, _SLOPES + 1)[1:], _BEARINGS))
        side = np.sin(tilt) * np.exp(2j * np.pi * np.arange(len(tilt)) / _BEARINGS)
        tethers = Tethers(
            np.array(anchors_xy_m, float, order="C"),
            fleet.tether_m,
            math.tan(widest),
            fleet.min_altitude_m,
            min(fleet.max_altitude_m, fleet.tether_m),
            airspace.floors if airspace else open_sky(),
            airspace.ceilings if airspace else open_sky(),
            rays=np.column_stack([side.real, side.imag, np.cos(tilt)]),
            clear_m=np.empty((len(anchors_xy_m), len(tilt))),
        )
        if len(anchors_xy_m):
            _measure_rays(tethers)
        return tethers

    def only(self, anchors: Ints | list[int]) -> "Tethers":
        return self._replace(anchors_xy_m=self.anchors_xy_m[anchors], clear_m=self.clear_m[anchors])


@compiled
def _measure_rays(tethers: Tethers) -> None:
    for anchor, (x_m, y_m) in enumerate(tethers.anchors_xy_m):
        for ray, (east, north, up) in enumerate(tethers.rays):
            clear_m, most_m = 0.0, min(tethers.length_m, tethers.max_altitude_m / up)
            least_m, tried_m = tethers.min_altitude_m / up, most_m
            while True:
                end_m = x_m + east * tried_m, y_m + north * tried_m, up * tried_m
                if is_open(tethers, (x_m, y_m, 0.0), end_m):
                    clear_m = tried_m
                else:
                    most_m = tried_m
                if most_m - clear_m < _PRECISION_M:
                    break
                tried_m = (clear_m + most_m) / 2
            # An anchor has been checked for room to rise straight to the lowest altitude.
            tethers.clear_m[anchor, ray] = max(clear_m, least_m) if ray == 0 else clear_m


@compiled
def is_open(tethers: Tethers, one_m: _Point, other_m: _Point) -> bool:
    """Whether a straight line keeps above every floor and below every ceiling."""
    low_m, high_m = (one_m, other_m) if one_m[2] <= other_m[2] else (other_m, one_m)
    low, high = complex(low_m[0], low_m[1]), complex(high_m[0], high_m[1])
    above = passes_over(tethers.floors, low, high, low_m[2], high_m[2])
    return above and passes_over(tethers.ceilings, high, low, -high_m[2], -low_m[2])


@compiled
def nearest_points_m(tethers: Tethers, wanted_m: Floats) -> Floats:
    """(anchors, places, 3): how near each UAV can come to each of (places, 3)."""
    points_m = np.empty((len(tethers.anchors_xy_m), len(wanted_m), 3))
    for anchor in range(len(points_m)):
        for place, (x_m, y_m, altitude_m) in enumerate(wanted_m):
            for axis, at_m in enumerate(_nearest_m(tethers, anchor, (x_m, y_m, altitude_m))):
                points_m[anchor, place, axis] = at_m
    return points_m


@kernel
def _nearest_m(tethers: Tethers, anchor: int, wanted_m: _Point) -> _Point:
    x_m, y_m = tethers.anchors_xy_m[anchor, 0], tethers.anchors_xy_m[anchor, 1]
    east_m, north_m, up_m = wanted_m[0] - x_m, wanted_m[1] - y_m, wanted_m[2]
    aside_m, length_m, lean = math.hypot(east_m, north_m), tethers.length_m, tethers.lean
    # The nearest point is level with the wanted one, or on the cone, the sphere or their rim.
    on_cone_m, rim_m = (aside_m * lean + up_m) / (1 + lean**2), length_m / math.hypot(1, lean)
    best_m, least_m = wanted_m, math.inf
    for tried_m in (up_m, on_cone_m, up_m * length_m / math.hypot(aside_m, up_m), rim_m):
        high_m = min(max(tried_m, tethers.min_altitude_m), tethers.max_altitude_m)
        out_m = min(aside_m, lean * high_m, math.sqrt(length_m**2 - high_m**2))
        away_m = math.hypot(aside_m - out_m, up_m - high_m)
        if away_m < least_m:
            share, least_m = out_m / max(aside_m, 1e-300), away_m
            best_m = x_m + east_m * share, y_m + north_m * share, high_m
    best_m = wanted_m if least_m < 1e-9 else best_m
    if is_open(tethers, (x_m, y_m, 0.0), best_m):
        return best_m
    least_m2 = math.inf
    for ray in range(len(tethers.rays)):
        east, north, up = tethers.rays[ray, 0], tethers.rays[ray, 1], tethers.rays[ray, 2]
        along_m = east_m * east + north_m * north + up_m * up
        shortest_m = tethers.min_altitude_m / up
        out_m = min(max(along_m, shortest_m), tethers.clear_m[anchor, ray])
        if out_m >= shortest_m and out_m * (out_m - 2 * along_m) < least_m2:
            least_m2 = out_m * (out_m - 2 * along_m)  # the distance squared, less a constant
            best_m = x_m + east * out_m, y_m + north * out_m, up * out_m
    return best_m


@compiled
def tie(tethers: Tethers, cell: Any, others: Records, itself: int) -> bool:
    """Move a cell onto the nearest tether that the others leave, and say whether it may stay.

    Each cell must be nearer to its own anchor than to any other. So its place tells which it has.
    """
    is_free = np.ones(len(tethers.anchors_xy_m), np.bool_)
    for index, other in enumerate(others):
        if index != itself:
            is_free[_nearest_anchor(tethers, other["x_m"], other["y_m"], is_free)[0]] = False
    if not is_free.any():
        return False
    anchor, _ = _nearest_anchor(tethers, cell["x_m"], cell["y_m"], is_free)
    point_m = _nearest_m(tethers, anchor, (cell["x_m"], cell["y_m"], cell["altitude_m"]))
    cell["x_m"], cell["y_m"], cell["altitude_m"] = point_m
    own, own_m2 = _nearest_anchor(tethers, point_m[0], point_m[1], is_free)
    is_free[:] = True
    return own == anchor and own_m2 <= _nearest_anchor(tethers, point_m[0], point_m[1], is_free)[1]


@kernel
def _nearest_anchor(tethers: Tethers, x_m: float, y_m: float, among: Bools) -> tuple[int, float]:
    """And the square of its distance."""
    nearest, least_m2 = -1, math.inf
    for anchor in range(len(among)):
        east_m, north_m = (
            tethers.anchors_xy_m[anchor, 0] - x_m,
            tethers.anchors_xy_m[anchor, 1] - y_m,
        )
        if among[anchor] and east_m**2 + north_m**2 < least_m2:
            nearest, least_m2 = anchor, east_m**2 + north_m**2
    return nearest, least_m2
