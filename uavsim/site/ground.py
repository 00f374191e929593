"""Where people can be: out of the buildings and the water, or on a bridge or a pier."""

import numpy as np
import shapely

from uavsim.site.routes.router import Router, Routes
from uavsim.site.routes.walls import INSIDE
from uavsim.site.site import Site, Trait
from uavsim.units import Floats, Geometries, Ints

_SHOULDER_M = 0.25  # how far people keep from a wall or a bank
_DETAIL_M = 0.1  # give or take this
_STANDOFF_M = 1e-6  # so small that a yard is either closed or has a way in
_BRIDGE_M = 6.0
_STEP_M = 2.0  # a pier that is drawn this far off the shore is still joined to it
_AHEAD_M = 600.0  # buildings are taken in this far beyond the places that have come up
_BOUNCES = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16)


class Ground:
    """Places are (places, 2) arrays. `from_m` has, for each, where its person comes from."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._window_m = np.array([[np.inf, np.inf], [-np.inf, -np.inf]])
        self._router = Router(site.buildings[:0])

    def nearest_m(self, xy_m: Floats, from_m: Floats) -> Floats:
        """The nearest places that these people can reach."""
        return self._nearest_m(xy_m, from_m, xy_m)

    def outdoors_m(self, start_m: Floats, goal_m: Floats) -> Floats:
        """The starts, or for those indoors the nearest way out."""
        return self._nearest_m(start_m, start_m, goal_m)

    def scattered_m(self, xy_m: Floats, from_m: Floats) -> Floats:
        """As `nearest_m`, but mirrored in the wall, so that a crowd does not line up along it."""
        edge_m = self.nearest_m(xy_m, from_m)
        rows, places_m = np.flatnonzero((edge_m != xy_m).any(axis=1)), edge_m.copy()
        for share in _BOUNCES:
            tried_m = edge_m[rows] + share * (edge_m[rows] - xy_m[rows])
            fits = (self.nearest_m(tried_m, edge_m[rows]) == tried_m).all(axis=1)
            places_m[rows[fits]], rows = tried_m[fits], rows[~fits]
        return places_m

    def routes(self, start_m: Floats, goal_m: Floats) -> Routes:
        """Between places that are joined."""
        self._widen(start_m, goal_m)
        while True:
            routes = self._router.routes(start_m, goal_m, shared=True)
            if not self._widen(routes.corners_xy_m):
                return routes

    def _nearest_m(self, xy_m: Floats, from_m: Floats, goal_m: Floats) -> Floats:
        self._widen(xy_m, from_m, goal_m)
        while True:
            nearest_m = self._router.nearest_open(xy_m, self._regions(from_m, goal_m))
            if not self._widen(nearest_m):
                return nearest_m

    def _regions(self, from_m: Floats, goal_m: Floats) -> Ints:
        """Whoever starts indoors goes out to where most of the goals are, or else to the street."""
        region = self._router.region(from_m)
        if (region == INSIDE).any():
            numbers, counts = np.unique(self._router.region(goal_m), return_counts=True)
            region[region == INSIDE] = numbers[counts > len(goal_m) / 2].max(initial=0)
        return region

    def _widen(self, *places_m: Floats) -> bool:
        """A map may be a whole city's, so only the part that people reach is prepared."""
        xy_m, (low_m, high_m) = np.vstack(places_m), self._window_m
        if ((low_m <= xy_m) & (xy_m <= high_m)).all():
            return False
        low_m = np.minimum(low_m, xy_m.min(axis=0) - _AHEAD_M)
        high_m = np.maximum(high_m, xy_m.max(axis=0) + _AHEAD_M)
        self._window_m, site = np.array([low_m, high_m]), self._site
        window = shapely.box(*low_m - 1, *high_m + 1)
        in_the_way = shapely.intersects(window, site.buildings) & ~site.has(Trait.RAISED)
        buildings, _ = _without(_kept_off(site.buildings[in_the_way]), site.passages)
        water, has_deck = _without(site.water[shapely.intersects(window, site.water)], site.decks)
        narrower = shapely.buffer(water[has_deck], -_STEP_M / 2, join_style="mitre")
        water[has_deck] = shapely.buffer(narrower, _STEP_M / 2, join_style="mitre", mitre_limit=2)
        water = _kept_off(water)
        # All of this water's bridges count, since one beyond the window may be the best way.
        decks = shapely.buffer(site.bridges, _BRIDGE_M / 2, cap_style="square")
        over_water = np.unique(shapely.STRtree(decks).query(water, "intersects")[1])
        water = shapely.difference(water, shapely.union_all(decks[over_water]) or shapely.Polygon())
        self._router = Router(np.append(buildings, water), _STANDOFF_M)
        return True


def _without(polygons: Geometries, cuts: Geometries) -> tuple[Geometries, Ints]:
    """What is left of each polygon, and which of them were cut."""
    polygon, cut = shapely.STRtree(cuts).query(polygons, "intersects")
    left, rows = polygons.copy(), np.unique(polygon)
    for row in rows:
        left[row] = shapely.difference(left[row], shapely.union_all(cuts[cut[polygon == row]]))
    return left, rows


def _kept_off(polygons: Geometries) -> Geometries:
    wider = shapely.buffer(polygons, _SHOULDER_M, join_style="mitre", mitre_limit=2)
    return np.asarray(shapely.simplify(wider, _DETAIL_M))
