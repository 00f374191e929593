"""Where UAVs may be: outside the zones, and clear of the buildings.

Over each place they may be from a lowest to a highest altitude. Buildings raise the lowest, and a
zone's floor is a ceiling to the air under it. The stand-off from crowds is given as more zones, by
`standoff.py`.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from uavsim.geometry.polygons import POLYGON, pieces
from uavsim.site.floors import (
    Floors,
    ceilings_of,
    floors_of,
    highest_along_m,
    level_flights_m,
    lowest_along_m,
)
from uavsim.site.routes.router import Router, bevelled
from uavsim.site.routes.tree import as_points
from uavsim.site.site import Site
from uavsim.site.zones import Zone, zones_below
from uavsim.units import Bools, Floats, Geometries

_EDGE_M = 1e-3  # a place this near to an edge is on it
_AROUND = _EDGE_M * np.array([[1 + 1j], [-1 - 1j], [1 - 1j], [-1 + 1j]])
_MOST_LEVELS = 10
_TILE_CORNERS, _LEAST_TILE_M = 100, 50.0
_STEP_ROOM_M = 0.1  # to change altitude in, between a roof and a ceiling that is below it
_PAD_ROOM_M = 0.25
_FIRST_REACH_M = 50.0
_RING = np.exp(2j * np.pi * np.arange(48) / 48)


class AltitudeLimits(NamedTuple):
    clearance_m: float
    min_altitude_m: float
    max_altitude_m: float
    cruise_altitude_m: float


class Airspace:
    """Places are rows of x, y and altitude, of which some methods need only the first two."""

    def __init__(self, site: Site | None, zones: Sequence[Zone], limits: AltitudeLimits) -> None:
        self._site, self._zones, self._limits = site, zones, limits
        self._routers: dict[tuple[int, int], Router] = {}
        # These two are set by a `StandoffAirspace`.
        self.crowded: shapely.MultiPolygon | None = None
        self.without_standoff: Airspace = self

    @cached_property
    def closed(self) -> tuple[Geometries, Floats]:
        """Polygons, and the altitude up to which each is closed."""
        # A zone that leaves no room to hover under it is closed at all heights.
        zones = zones_below(self._zones, self._limits.min_altitude_m)
        polygons = shapely.get_parts(np.array([zone.closed for zone in zones], object))
        floor_m = np.full(len(polygons), np.inf)
        if self._site is not None:
            clearance_m = self._limits.clearance_m
            roofs = bevelled(self._site.buildings, clearance_m)
            roof_m = self._site.height_m + clearance_m
            squeezed = self._squeezed(roofs, roof_m)
            polygons = np.concatenate([polygons, roofs, squeezed])
            floor_m = np.concatenate([floor_m, roof_m, np.full(len(squeezed), np.inf)])
        return polygons, floor_m

    @cached_property
    def capped(self) -> tuple[Geometries, Floats]:
        """Polygons, and the altitude above which each is closed."""
        zones = [zone for zone in self._zones if zone.floor_m >= self._limits.min_altitude_m]
        areas = np.array([zone.closed for zone in zones], object)
        polygons, owner = shapely.get_parts(areas, return_index=True)
        return polygons, np.array([zone.floor_m for zone in zones], float)[owner]

    def _squeezed(self, roofs: Geometries, roof_m: Floats) -> Geometries:
        """Where a roof that could be overflown reaches through a ceiling, and leaves no air."""
        polygons, ceiling_m = self.capped
        low = ceiling_m < self._limits.max_altitude_m
        polygons, ceiling_m = bevelled(polygons[low], _STEP_ROOM_M), ceiling_m[low]
        rows = (roof_m > ceiling_m.min(initial=np.inf)) & (roof_m <= self._limits.max_altitude_m)
        roofs, roof_m = bevelled(roofs[rows], _STEP_ROOM_M), roof_m[rows]
        cap, roof = shapely.STRtree(roofs).query(polygons, "intersects")
        through = roof_m[roof] > ceiling_m[cap]
        shared = shapely.intersection(roofs[roof[through]], polygons[cap[through]])
        return pieces(shared, POLYGON)[0]

    @property
    def is_empty(self) -> bool:
        return self._site is None and not self._zones

    @property
    def has_zones(self) -> bool:
        """Whether any zone closes air that the fleet could otherwise use."""
        return bool(zones_below(self._zones, self._limits.max_altitude_m))

    @cached_property
    def floors(self) -> Floors:
        return floors_of(*_tiled(*self.closed))

    @cached_property
    def ceilings(self) -> Floors:
        return ceilings_of(*_tiled(*self.capped))

    @cached_property
    def levels_m(self) -> Floats:
        """The rising altitudes at which ways round are sought. Each clears more than the last."""
        _, low_m, high_m, cruise_m = self._limits
        floor_m = self.closed[1]
        tops_m = _a_few(floor_m[(floor_m > low_m) & (floor_m <= high_m)])
        return np.unique([low_m, max(low_m, cruise_m), *tops_m])

    def router(self, level_m: float, top_m: float = 0.0) -> Router:
        """Round all that cannot be overflown at `level_m`, and any ceiling below `top_m`."""
        (grounded, floor_m), (raised, ceiling_m) = self.closed, self.capped
        too_high, too_low = floor_m > level_m, ceiling_m < top_m
        if (counts := (int(too_high.sum()), int(too_low.sum()))) not in self._routers:
            self._routers[counts] = Router(np.append(grounded[too_high], raised[too_low]))
        return self._routers[counts]

    def lowest_along_m(self, starts_m: Floats, ends_m: Floats) -> Floats:
        """The lowest altitude at which each straight line can be flown: inf across a zone."""
        return lowest_along_m(self.floors, as_points(starts_m), as_points(ends_m))

    def highest_along_m(self, starts_m: Floats, ends_m: Floats) -> Floats:
        """The highest altitude at which each straight line can be flown: inf under no ceiling."""
        return highest_along_m(self.ceilings, as_points(starts_m), as_points(ends_m))

    def highest_on_m(self, tracks_xy_m: list[Floats]) -> Floats:
        """As `highest_along_m`, for tracks of two corners or more."""
        xy_m, ends = np.vstack(tracks_xy_m), np.cumsum([len(one) for one in tracks_xy_m])
        starts_m, ends_m = np.delete(xy_m, ends - 1, 0), np.delete(xy_m, [0, *ends[:-1]], 0)
        firsts = np.append(0, ends[:-1]) - np.arange(len(ends))
        return np.minimum.reduceat(self.highest_along_m(starts_m, ends_m), firsts)

    def level_flights_m(self, track_xy_m: Floats, altitude_m: float) -> Floats:
        """(places, 3): a way from an altitude along a track, in steps over and under all on it."""
        usual_m = max(self._limits.cruise_altitude_m, self._limits.min_altitude_m)
        track = as_points(track_xy_m)
        return level_flights_m(self.floors, self.ceilings, track, float(altitude_m), usual_m)

    def lowest_m(self, places_m: Floats, *, edges_open: bool = False) -> Floats:
        """The lowest altitude allowed over each place: 0 in the open, and inf where none is."""
        around = (as_points(places_m) + _AROUND).ravel()
        floor_m = lowest_along_m(self.floors, around, around).reshape(len(_AROUND), -1)
        return np.asarray(floor_m.min(axis=0) if edges_open else floor_m.max(axis=0))

    def highest_m(self, places_m: Floats, *, edges_open: bool = False) -> Floats:
        """The ceiling over each place, or inf. The fleet's own limit does not count."""
        around = (as_points(places_m) + _AROUND).ravel()
        ceiling_m = highest_along_m(self.ceilings, around, around).reshape(len(_AROUND), -1)
        return np.asarray(ceiling_m.max(axis=0) if edges_open else ceiling_m.min(axis=0))

    def allows(self, places_m: Floats) -> Bools:
        altitude_m = places_m[:, 2]
        is_clear = self.lowest_m(places_m) <= altitude_m + 1e-9
        return is_clear & (altitude_m <= self.highest_m(places_m))

    def zone_at(self, xy_m: Floats) -> Zone:
        """Of the zones at a place that is in one, that with the lowest floor."""
        place = shapely.Point(xy_m)
        here = (zone for zone in self._zones if zone.closed.dwithin(place, 2 * _STEP_ROOM_M))
        return min(here, key=lambda zone: zone.floor_m)

    def nearest_open(self, xy_m: Floats) -> Floats:
        """The nearest places over which some altitude is allowed."""
        return self.router(self.levels_m[-1]).nearest_open(xy_m)

    def nearest_pads(self, places_xy_m: Floats, people_xy_m: Floats) -> Floats:
        """The nearest dry ground with room to rise from it, and a way to the people."""
        polygons = np.append(self.closed[0], [] if self._site is None else self._site.water)
        tree, aloft = shapely.STRtree(polygons), self.router(self.levels_m[-1])
        regions = aloft.region(aloft.nearest_open(people_xy_m))
        # A few people in a closed courtyard do not make it a place for a depot.
        wanted = np.append(0, np.flatnonzero(np.bincount(regions) > len(regions) / 4))
        pads_m = places_xy_m.copy()
        for row, place_m in enumerate(places_xy_m):
            for tried_m in _open_places_m(place_m, tree):
                if np.isin(aloft.region(tried_m[None]), wanted).all():
                    pads_m[row] = tried_m
                    break
        return pads_m

    def nearest_allowed(self, places_m: Floats) -> Floats:
        """Each place, or else the nearest that is higher or lower, to the side, or both."""
        best_m, best_away_m = self._levelled(places_m, places_m)

        def try_aside(wanted: Bools, level_m: float, top_m: float = 0.0) -> None:
            if len(rows := np.flatnonzero(wanted)):
                aside_m = self.router(level_m, top_m).nearest_open(places_m[rows, :2])
                new_m, away_m = self._levelled(aside_m, places_m[rows])
                nearer = away_m < best_away_m[rows]
                best_m[rows[nearer]], best_away_m[rows[nearer]] = new_m[nearer], away_m[nearer]

        below_m = -np.inf
        for level_m, above_m in zip(self.levels_m, [*self.levels_m[1:], np.inf], strict=True):
            # What this level adds to the last takes a climb to above that one.
            hopeful = np.maximum(below_m - places_m[:, 2], 0) < best_away_m
            try_aside(hopeful & (places_m[:, 2] < above_m), level_m)
            below_m = level_m
        for ceiling_m in _a_few(self.capped[1][self.capped[1] < self._limits.max_altitude_m]):
            try_aside(
                places_m[:, 2] > ceiling_m, self.levels_m[-1], np.nextafter(ceiling_m, np.inf)
            )
        return best_m

    def nearest_allowed_apart(self, places_m: Floats, separation_m: float) -> Floats:
        """`nearest_allowed`, but those that move keep their distance from all the others."""
        settled, moved_m = self.allows(places_m), places_m.copy()
        if settled.all():
            return places_m
        moved_m[~settled] = self.nearest_allowed(places_m[~settled])
        for row in np.flatnonzero(~settled):
            if (np.linalg.norm(moved_m[settled] - moved_m[row], axis=1) < separation_m).any():
                moved_m[row] = self._apart(
                    places_m[row], moved_m[row], moved_m[settled], separation_m
                )
            settled[row] = True
        return moved_m

    def _apart(self, wanted_m: Floats, near_m: Floats, taken_m: Floats, gap_m: float) -> Floats:
        """The best place on rings round `near_m`, which widen until one has room."""
        radii_m = gap_m * np.array([[0.5], [1.001], [1.5], [2.002]])
        while True:
            ring = (radii_m * _RING).ravel()
            xy_m = near_m[:2] + np.column_stack([ring.real, ring.imag])
            tried_m, away_m = self._levelled(xy_m, wanted_m[None])
            away_m[(np.linalg.norm(tried_m[:, None] - taken_m, axis=2) < gap_m).any(axis=1)] = (
                np.inf
            )
            if away_m.min() < np.inf:
                return np.asarray(tried_m[away_m.argmin()])
            radii_m = radii_m / 0.9 + 2 * gap_m

    def _levelled(self, places_m: Floats, wanted_m: Floats) -> tuple[Floats, Floats]:
        """Over each place, the allowed point nearest to the wanted one, and how far off it is."""
        under_m = np.minimum(self.highest_m(places_m), wanted_m[:, 2])
        altitude_m = np.maximum(self.lowest_m(places_m), under_m)
        new_m = np.column_stack([places_m[:, :2], altitude_m])
        too_high = altitude_m > np.maximum(self._limits.max_altitude_m, wanted_m[:, 2])
        return new_m, np.where(too_high, np.inf, np.linalg.norm(new_m - wanted_m, axis=1))


def _tiled(polygons: Geometries, altitude_m: Floats) -> tuple[Geometries, Floats]:
    """Long outlines in overlapping pieces, since a look-up reads every side of one that is near."""
    while True:
        bounds_m = shapely.bounds(polygons).reshape(-1, 4)
        size_m = bounds_m[:, 2:] - bounds_m[:, :2]
        long = shapely.get_num_coordinates(polygons) > _TILE_CORNERS
        if not len(rows := np.flatnonzero(long & (size_m.max(axis=1) > _LEAST_TILE_M))):
            return polygons, altitude_m
        cut_m = np.eye(2)[size_m[rows].argmax(axis=1)] * size_m[rows] / 2
        low_m, high_m = bounds_m[rows, :2] - 1, bounds_m[rows, 2:] + 1
        boxes = shapely.box(
            *np.vstack([low_m, low_m + cut_m]).T, *np.vstack([high_m - cut_m, high_m]).T
        )
        halves, owner = pieces(shapely.intersection(np.tile(polygons[rows], 2), boxes), POLYGON)
        polygons = np.append(np.delete(polygons, rows), halves)
        altitude_m = np.append(np.delete(altitude_m, rows), np.tile(altitude_m[rows], 2)[owner])


def _a_few(altitudes_m: Floats) -> Floats:
    """The distinct ones in rising order, thinned if they are many, since each needs a router."""
    altitudes_m = np.unique(altitudes_m)
    if len(altitudes_m) <= _MOST_LEVELS:
        return altitudes_m
    steps_m = np.geomspace(altitudes_m[0], altitudes_m[-1], _MOST_LEVELS)
    return altitudes_m[np.searchsorted(altitudes_m, steps_m + 1e-9) - 1]


def _open_places_m(place_m: Floats, obstacles: shapely.STRtree) -> Iterator[Floats]:
    """The nearest point of each piece of open ground, nearest first, within ever wider circles."""
    place, reach_m = shapely.Point(place_m), _FIRST_REACH_M
    if not len(obstacles.query(place, "dwithin", 2 * _EDGE_M)):
        yield place_m
    while True:
        disc = place.buffer(reach_m)
        near = obstacles.geometries[obstacles.query(disc.buffer(_PAD_ROOM_M), "intersects")]
        grounds = shapely.get_parts(disc - shapely.union_all(bevelled(near, _PAD_ROOM_M)))
        lines = shapely.shortest_line(grounds[~shapely.is_empty(grounds)], place)
        yield from shapely.get_coordinates(lines[np.argsort(shapely.length(lines))])[::2]
        reach_m *= 2
