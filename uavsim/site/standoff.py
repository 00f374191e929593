"""Keeping off crowds: at the altitude h, a UAV stays `ratio` times h to the side of crowded ground.

That slope is given to the airspace as steps: nested zones whose floors rise outwards.
"""

import math
from functools import cached_property

import numpy as np
import shapely

from uavsim.geometry.polygons import grown
from uavsim.site.airspace import Airspace
from uavsim.site.zones import Zone
from uavsim.units import Floats, Geometries

_STEP_RATIO = 1.15  # of each step's altitude to the last one's
_MOST_STEPS = 20
_SMOOTHING_SHARE = 0.03  # of the stand-off, by which an outline may stray to have fewer corners


def ground_of(centres_m: Floats, side_m: float) -> shapely.MultiPolygon:
    """The area of squares on a grid, whose centres are sorted by x and then y."""
    # Strips of squares are far quicker to join than the squares themselves.
    ends = np.append((np.diff(centres_m, axis=0) != [0, side_m]).any(axis=1), True)
    low_m, high_m = centres_m[np.roll(ends, 1)] - side_m / 2, centres_m[ends] + side_m / 2
    ground = shapely.union_all(shapely.box(*low_m.T, *high_m.T)).simplify(0)
    return shapely.MultiPolygon(list(shapely.get_parts(ground)))


class StandoffAirspace(Airspace):
    """An airspace, less the air that is too near crowded ground."""

    def __init__(
        self, plain: Airspace, crowded: shapely.MultiPolygon, ratio: float, depots_xy_m: Floats
    ) -> None:
        """Air that the crowd encloses is closed too, unless it holds one of the depots."""
        low_m, high_m = plain._limits.min_altitude_m, plain._limits.max_altitude_m
        steps = min(math.ceil(math.log(high_m / low_m, _STEP_RATIO)), _MOST_STEPS)
        tops_m = np.geomspace(low_m, high_m, steps + 1).tolist()
        areas = [_near(crowded, ratio * top_m) for top_m in tops_m]
        zones = [
            Zone("crowded ground", crowded, area, floor_m=floor_m)
            for area, floor_m in zip(areas, [0.0, *tops_m], strict=False)
        ]
        super().__init__(plain._site, [*plain._zones, *zones], plain._limits)
        self.crowded, self.without_standoff = crowded, plain
        self._depots_m = depots_xy_m

    @cached_property
    def closed(self) -> tuple[Geometries, Floats]:
        """No UAV could get to an enclosed pocket, so no cell may be moved there."""
        polygons, floor_m = super().closed
        too_high = polygons[floor_m > self._limits.max_altitude_m]
        solids = shapely.get_parts(shapely.union_all(too_high))
        solids = solids[shapely.intersects(solids, self.crowded)]
        rings, owner = shapely.get_rings(solids, return_index=True)
        holes = map(shapely.Polygon, rings[np.diff(owner, prepend=-1) == 0])
        depots = shapely.MultiPoint(self._depots_m)
        pockets = np.array([one for one in holes if not one.intersects(depots)], object)
        return np.append(polygons, pockets), np.append(floor_m, np.full(len(pockets), np.inf))


def _near(ground: shapely.MultiPolygon, distance_m: float) -> shapely.Geometry:
    """All that is within a distance of the ground, and at most 14% further."""
    # Simplifying a ring may move it by twice the tolerance, where its first corner is dropped.
    tolerance_m = _SMOOTHING_SHARE * distance_m
    return grown(ground, distance_m + 2 * tolerance_m).simplify(tolerance_m)
