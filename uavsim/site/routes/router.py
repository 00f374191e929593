"""Routes round a set of obstacles, for many trips at once."""

from typing import NamedTuple

import numpy as np
import shapely

from uavsim.site.routes.search import Found, empty_graph, search
from uavsim.site.routes.tree import Points, as_points, as_xy
from uavsim.site.routes.walls import INSIDE, STANDOFF_M, are_blocked, nearest_walls, walls_of
from uavsim.units import Bools, Floats, Geometries, Ints

# Trips share a search if their ends lie in one square, whose side is about this share of the
# trip. Those whose route may then be too long try again, and in the end share only equal goals.
_SQUARE_SHARES = (1 / 8, 1 / 32)
_SHARED_STRETCH = 1.09
_TOUCHING_M = 1e-4
_ROOM_M = 2e-3  # so that nobody is put where rounding decides the side of the wall
_SPIRAL = np.append(0, 0.01 * (1.05 * np.exp(2.4j)) ** np.arange(300))


class Routes(NamedTuple):
    length_m: Floats  # (trips,) inf where there is no way
    turns: Ints  # (trips,) how many corners lie between each start and its goal
    corners_xy_m: Floats  # (all turns, 2), trip by trip, in the order in which they are passed


class Router:
    """Obstacles are polygons, which may overlap. Places are (places, 2) arrays in metres."""

    def __init__(self, obstacles: Geometries, standoff_m: float = STANDOFF_M) -> None:
        """Routes turn `standoff_m` out from a corner, and may miss a gap that is no wider."""
        # Two that touch at a point become one, which leaves every wall a single open side.
        grown = shapely.buffer(obstacles, _TOUCHING_M, join_style="mitre", mitre_limit=2)
        solids = shapely.get_parts(shapely.disjoint_subset_union_all(grown))
        self._walls = walls_of(solids[~shapely.is_empty(solids)], standoff_m)
        self._graph = empty_graph(self._walls)

    def region(self, xy_m: Floats, room_m: float = 0.0) -> Ints:
        """Places with one number are joined by a route. It is -1 in or that near an obstacle."""
        return nearest_walls(self._walls, as_points(xy_m), np.full(len(xy_m), INSIDE), room_m)[1]

    def nearest_open(self, xy_m: Floats, region: Ints | None = None) -> Floats:
        """The places, each moved as little as it takes to be in the open, or in its `region`."""
        wanted = np.full(len(xy_m), INSIDE) if region is None else region
        open_m, astray = xy_m.copy(), np.flatnonzero(~self._fits(xy_m, wanted))
        beside = nearest_walls(self._walls, as_points(xy_m[astray]), wanted[astray], 0.0)[0]
        # The nearest wall may be in a slit too narrow to stand in, so spiral out from there.
        for offset in _SPIRAL:
            if not len(astray):
                break
            open_m[astray] = as_xy(beside + offset)
            left = ~self._fits(open_m[astray], wanted[astray])
            astray, beside = astray[left], beside[left]
        open_m[astray] = as_xy(beside)
        return open_m

    def _fits(self, xy_m: Floats, wanted: Ints) -> Bools:
        region = self.region(xy_m, _ROOM_M)
        return np.asarray(np.where(wanted == INSIDE, region != INSIDE, region == wanted))

    def routes(self, start_xy_m: Floats, goal_xy_m: Floats, *, shared: bool = False) -> Routes:
        """The shortest routes. `shared` ones are quicker to find, and at most 9% longer."""
        starts, goals = as_points(start_xy_m), as_points(goal_xy_m)
        region = self.region(start_xy_m)
        joined = (region != INSIDE) & (region == self.region(goal_xy_m))
        length_m = np.where(joined, abs(goals - starts), np.inf)
        waiting = np.flatnonzero(joined & are_blocked(self._walls, starts, goals))
        owners, corners = [np.empty(0, np.int64)], [np.empty(0, complex)]
        for square_share in (*(_SQUARE_SHARES if shared else ()), 0.0):
            if not len(waiting):
                break
            order, found = self._search(starts[waiting], goals[waiting], square_share)
            trips = waiting[order]
            least_m = np.maximum(found.least_m, length_m[trips])
            good = (found.length_m <= _SHARED_STRETCH * least_m) | (square_share == 0)
            length_m[trips[good]], waiting = found.length_m[good], trips[~good]
            owners.append(np.repeat(trips[good], found.turns[good]))
            corners.append(found.corners[np.repeat(good, found.turns)])
        owner = np.concatenate(owners)
        in_order = np.concatenate(corners)[np.argsort(owner, kind="stable")]
        return Routes(length_m, np.bincount(owner, minlength=len(starts)), as_xy(in_order))

    def _search(self, starts: Points, goals: Points, square_share: float) -> tuple[Ints, Found]:
        """Each trip from the end that more of them share. Returns the order of its results."""
        ends = np.stack([goals, starts])
        middles = _middles(ends, square_share)
        _, square, counts = np.unique(middles.ravel(), return_inverse=True, return_counts=True)
        back = counts[square].reshape(ends.shape).argmax(axis=0) == 1
        (near, far), middle = np.where(back, ends[::-1], ends), np.where(back, *middles[::-1])
        # A square's hub is the most central of its ends.
        order = np.lexsort((abs(near - middle), middle))
        _, first, sizes = np.unique(middle[order], return_index=True, return_counts=True)
        hubs = np.repeat(near[order[first]], sizes)
        found = search(self._walls, self._graph, far[order], near[order], hubs)
        trip, corner = np.repeat(np.arange(len(order)), found.turns), np.arange(len(found.corners))
        forwards = np.lexsort((np.where(back[order][trip], -corner, corner), trip))
        return order, found._replace(corners=found.corners[forwards])


def _middles(ends: Points, square_share: float) -> Points:
    """Of the squares in which the (2, trips) ends lie."""
    if not square_share:
        return ends
    side_m = np.ldexp(square_share, np.log2(np.abs(ends[1] - ends[0])).round().astype(int))
    return np.asarray(as_points(np.floor(as_xy(ends / side_m)) + 0.5) * side_m)


def bevelled(polygons: Geometries, margin_m: float) -> Geometries:
    """All that is within `margin_m` of each, with fewer corners to turn at than if rounded."""
    return np.asarray(shapely.buffer(polygons, margin_m, join_style="mitre", mitre_limit=1.02))
