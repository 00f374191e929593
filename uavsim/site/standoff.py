"""Keeping off crowds: at the altitude h, a UAV stays `ratio` times h to the side of crowded ground.

That slope is given to the airspace as steps: nested zones whose floors rise outwards.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely

from uavsim.site.airspace import Airspace
from uavsim.site.zones import Zone
from uavsim.units import Floats, Geometries

_STEP_RATIO = 1.15  # of each step's altitude to the last one's
_MOST_STEPS = 20
_SMOOTHING_M = 3.0  # by which an outline may stray, so that routes have fewer corners to try
_WIDEST_COURSE_M = 200.0  # with its spectators
_LONG_WAY_M, _NO_WAY_M = 2000.0, 1e6
_PADS_TRIED = 4
_ROUNDING = 1.04  # makes up for the corners that buffering and simplifying cut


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
        areas = _surroundings(crowded, [ratio * top_m for top_m in tops_m])
        zones = [
            Zone("crowded ground", crowded, area, floor_m=floor_m)
            for area, floor_m in zip(areas, [0.0, *tops_m], strict=False)
        ]
        super().__init__(plain._site, [*plain._zones, *zones], plain._limits)
        self.crowded, self.without_standoff = crowded, plain
        self._depots_m = depots_xy_m
        shapely.prepare(crowded)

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


def on_near_side_m(airspace: Airspace, places_m: Floats, aims_m: Floats, pads_m: Floats) -> Floats:
    """Each allowed place, or else the one that faces it across the crowd.

    A course is a wall that UAVs must fly round. So the facing place is taken if it is about as near
    to the aim, and saves a long way from the nearest pads.
    """
    xy_m = places_m[:, :2]
    lines = shapely.shortest_line(airspace.crowded, shapely.points(xy_m))
    towards_m = shapely.get_coordinates(lines)[::2] - xy_m
    aside_m = np.hypot(*towards_m.T)[:, None]
    heading, depths_m = towards_m / aside_m, np.arange(0, _WIDEST_COURSE_M, 5.0)
    probes_m = xy_m[:, None] + (aside_m + depths_m)[..., None] * heading[:, None]
    width_m = (shapely.intersects_xy(airspace.crowded, *probes_m.T).T * depths_m).max(axis=1)
    across_m = heading * (2 * aside_m + width_m[:, None])
    facing_m = airspace.nearest_allowed(places_m + np.pad(across_m, [(0, 0), (0, 1)]))
    now_m, then_m = (np.hypot(*(one[:, :2] - aims_m).T) for one in (places_m, facing_m))
    rows = np.flatnonzero(then_m < now_m + np.minimum(now_m, _WIDEST_COURSE_M))
    nearest = np.linalg.norm(xy_m[rows, None] - pads_m, axis=2).argsort(axis=1)[:, :_PADS_TRIED]
    ends_m = np.repeat([xy_m[rows], facing_m[rows, :2]], nearest.shape[1], axis=1).reshape(-1, 2)
    starts_m = np.tile(pads_m[nearest.ravel()], (2, 1))
    length_m = airspace.router(airspace.levels_m[-1]).routes(ends_m, starts_m).length_m
    now_m, then_m = length_m.clip(max=_NO_WAY_M).reshape(2, *nearest.shape).mean(axis=2)
    crosses = np.isin(np.arange(len(xy_m)), rows[then_m < now_m - _LONG_WAY_M])
    return np.where(crosses[:, None], facing_m, places_m)


def _surroundings(ground: shapely.Geometry, distances_m: list[float]) -> Iterator[shapely.Geometry]:
    """For each of some rising distances, all that is within it, and at most 5% and 12 m further.

    A jagged outline takes minutes to grow in one go, so it is grown by no more than it has been.
    """
    grown_m = 0.0
    # Simplifying may move a ring by twice the tolerance, where its first corner is dropped.
    for wanted_m in np.add(distances_m, 2 * _SMOOTHING_M).tolist():
        while grown_m < wanted_m:
            step_m = min(wanted_m - grown_m, max(grown_m, _SMOOTHING_M))
            ground = ground.buffer(_ROUNDING * step_m, quad_segs=8).simplify(step_m / 100)
            grown_m += max(step_m, 1e-9)
        yield ground.simplify(_SMOOTHING_M)
