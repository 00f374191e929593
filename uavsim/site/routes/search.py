"""A* over the corners that see each other. One search serves all who head for about one place."""

import heapq
import math
from typing import Any, NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.site.routes.tree import Points, cross, crosses, length, squared
from uavsim.site.routes.view import SECTORS, bearing, corners_in_view, empty_view
from uavsim.site.routes.walls import NO_WALL, STANDOFF_M, Walls, blocker, grazes
from uavsim.units import Floats, Ints, Records

_HUB, _NO_WAY = -1, -2  # in place of a corner's number
_UNKNOWN = -1
_LINKS_PER_WALL = 64
_SECTORS_PER_SCREEN = 16
_NEAR_M = 80.0
_Corner = Any  # one record of the type below
_CORNER = np.dtype(
    [
        ("place", complex),
        ("first_link", np.int64),
        ("end_link", np.int64),
        ("distance_m", float),  # from the hub
        ("parent", np.int64),
        ("settled", np.int64),
    ]
)
_COUNTS = np.dtype([("links", np.int64), ("reached", np.int64)])


class Graph(NamedTuple):
    """The visibility graph, as far as searches have needed it, and the search under way."""

    corners: Records  # one for each wall
    links: Ints  # a corner's neighbours are the rows from its `first_link` to its `end_link`
    reached: Ints  # the corners that have a distance
    counts: Records  # one row: how much of those two arrays is in use
    sectors: Records  # room for `corners_in_view` to work in
    fresh: Ints  # and for the corners that are to join the queue
    screens: Ints  # in each direction, the wall that last hid a corner


class Found(NamedTuple):
    length_m: Floats  # (trips,) inf if there is no way
    least_m: Floats  # (trips,) no route is shorter
    turns: Ints  # (trips,) how many corners each has
    corners: Points  # trip by trip


def empty_graph(walls: Walls) -> Graph:
    corners, room = np.zeros(len(walls.rows), _CORNER), len(walls.rows) + 1
    corners["place"] = walls.rows["corner"]
    corners["first_link"], corners["distance_m"] = _UNKNOWN, math.inf
    return Graph(
        corners=corners,
        links=np.empty(_LINKS_PER_WALL * room, np.int64),
        reached=np.empty(room, np.int64),
        counts=np.zeros(1, _COUNTS),
        sectors=empty_view(),
        fresh=np.empty(room, np.int64),
        screens=np.zeros(SECTORS // _SECTORS_PER_SCREEN, np.int64),
    )


@compiled
def search(walls: Walls, graph: Graph, starts: Points, goals: Points, hubs: Points) -> Found:
    """Routes by way of each trip's hub, with the detour cut. Trips of one hub should be adjacent.

    No start may see its goal. A route is the shortest where the goal is the hub.
    """
    length_m, least_m = np.full(len(starts), math.inf), np.zeros(len(starts))
    turns, corners = np.zeros(len(starts), np.int64), [0j for _ in range(0)]
    for i in range(len(starts)):
        if i == 0 or hubs[i] != hubs[i - 1]:
            _begin(walls, graph, hubs[i])
        way_out, out_m = _way_to(walls, graph, hubs[i], goals[i])
        way_in, in_m = _way_to(walls, graph, hubs[i], starts[i])
        if in_m + out_m < math.inf:
            way_out.extend(way_in[::-1][1:])
            route = _tightened(walls, way_out)
            length_m[i], least_m[i], turns[i] = 0.0, in_m - out_m, len(route) - 2
            for k in range(len(route) - 1, 0, -1):
                length_m[i] += length(route[k] - route[k - 1])
                if k > 1:
                    corners.append(route[k - 1])
    return Found(length_m, least_m, turns, np.array(corners))


@kernel
def _begin(walls: Walls, graph: Graph, hub: complex) -> None:
    counts = graph.counts[0]
    for index in graph.reached[: counts.reached]:
        graph.corners[index].distance_m, graph.corners[index].settled = math.inf, False
    counts.reached = corners_in_view(walls, graph.sectors, hub, NO_WALL, graph.reached)
    for index in graph.reached[: counts.reached]:
        graph.corners[index].distance_m = length(walls.rows[index].corner - hub)
        graph.corners[index].parent = _HUB


@compiled
def _way_to(walls: Walls, graph: Graph, hub: complex, end: complex) -> tuple[list[complex], float]:
    """The shortest way back from `end` to the hub, and its length."""
    way, index = [end], _last_corner(walls, graph, hub, end)
    if index == _NO_WAY:
        return way, math.inf
    distance_m = length(end - hub) if index == _HUB else _estimate_m(graph.corners[index], end)
    while index != _HUB:
        way.append(walls.rows[index].corner)
        index = graph.corners[index].parent
    way.append(hub)
    return way, distance_m


@compiled
def _last_corner(walls: Walls, graph: Graph, hub: complex, end: complex) -> int:
    """Carry the search on towards a new end. What it has settled stays true."""
    if blocker(walls, end, hub) == NO_WALL:
        return _HUB
    best, best_m, count = _best_settled(walls, graph, hub, end)
    queue = [(0.0, 0) for _ in range(0)]
    corners, fresh = graph.corners, graph.fresh
    while True:
        for k in range(count):
            estimate_m = _estimate_m(corners[fresh[k]], end)
            if estimate_m < best_m:
                heapq.heappush(queue, (estimate_m, fresh[k]))
        if not queue:
            return best
        _, index = heapq.heappop(queue)
        if corners[index].settled:
            count = 0
        elif _leads_to(walls, graph, hub, index, end):
            return int(index)
        else:
            count = _settle(walls, graph, index)


@kernel
def _best_settled(walls: Walls, graph: Graph, hub: complex, end: complex) -> tuple[int, float, int]:
    """The best last corner so far and its route's length. Unsettled ones are listed in `fresh`."""
    best, best_m, count = _NO_WAY, math.inf, 0
    # Corners near the end go first: one is likely to be in view, and rules most others out.
    for near in (True, False):
        for index in graph.reached[: graph.counts[0].reached]:
            corner = graph.corners[index]
            if (squared(corner.place - end) < _NEAR_M**2) != near:
                continue
            estimate_m = _estimate_m(corner, end)
            if estimate_m >= best_m:
                continue
            if not corner.settled:
                graph.fresh[count], count = index, count + 1
            elif _leads_to(walls, graph, hub, index, end):
                best, best_m = index, estimate_m
    return best, best_m, count


@kernel
def _settle(walls: Walls, graph: Graph, index: int) -> int:
    """List in `fresh` the corners to which this one gives a shorter way. Returns their number."""
    counts, here, count = graph.counts[0], graph.corners[index], 0
    here.settled = True
    _link(walls, graph, index)
    for other in graph.links[here.first_link : here.end_link]:
        there = graph.corners[other]
        if there.settled:
            continue
        distance_m = here.distance_m + length(there.place - here.place)
        if distance_m < there.distance_m:
            graph.reached[counts.reached] = other
            counts.reached += there.distance_m == math.inf
            there.distance_m, there.parent = distance_m, index
            graph.fresh[count], count = other, count + 1
    return count


@kernel
def _estimate_m(corner: _Corner, end: complex) -> float:
    return float(corner.distance_m + length(corner.place - end))


@kernel
def _leads_to(walls: Walls, graph: Graph, hub: complex, index: int, end: complex) -> bool:
    """Whether a shortest route may turn last at this corner."""
    place = graph.corners[index].place
    # Most are hidden from the end by the wall that hid the last one in that direction.
    direction = int(bearing(place - end)) // _SECTORS_PER_SCREEN % len(graph.screens)
    screen = walls.rows[graph.screens[direction]]
    if crosses(end, place, screen.start, screen.end):
        return False
    if not _bends_round(walls, graph, hub, index, end):
        return False
    wall = blocker(walls, end, place)
    if wall != NO_WALL:
        graph.screens[direction] = wall
    return wall == NO_WALL


@kernel
def _bends_round(walls: Walls, graph: Graph, hub: complex, index: int, end: complex) -> bool:
    """Whether a string from the hub to `end` would be held by this corner."""
    wall, parent = walls.rows[index], graph.corners[index].parent
    if not grazes(wall, end):
        return False
    before = hub if parent == _HUB else graph.corners[parent].place
    chord = end - before
    outward = math.copysign(1.0, cross(wall.corner - before, wall.corner - wall.start))
    beyond = cross(chord, wall.corner - before) * outward
    return beyond > -3 * STANDOFF_M * (abs(chord.real) + abs(chord.imag))


@kernel
def _link(walls: Walls, graph: Graph, index: int) -> None:
    """Find a corner's neighbours, unless they are known. When the store is full, start anew."""
    counts, here = graph.counts[0], graph.corners[index]
    if here.first_link != _UNKNOWN:
        return
    if counts.links + len(walls.rows) >= len(graph.links):
        counts.links = 0
        for other in range(len(graph.corners)):
            graph.corners[other].first_link = _UNKNOWN
    here.first_link, spare = counts.links, graph.links[counts.links :]
    counts.links += corners_in_view(walls, graph.sectors, walls.rows[index].corner, index, spare)
    here.end_link = counts.links


@compiled
def _tightened(walls: Walls, way: list[complex]) -> list[complex]:
    """Without the turns that it does not need."""
    kept = [way[0]]
    for point in way[1:]:
        while len(kept) > 1 and blocker(walls, kept[-2], point) == NO_WALL:
            kept.pop()
        kept.append(point)
    return kept
