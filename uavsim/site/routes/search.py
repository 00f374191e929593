"""A* over the corners that see each other. One search serves all who head for about one place."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.site.routes.tree import Points, cross, length
from uavsim.site.routes.view import corners_in_view, empty_view
from uavsim.site.routes.walls import NO_WALL, STANDOFF_M, Walls, blocker, grazes
from uavsim.units import Floats, Ints, Records

_HUB, _NO_WAY = -1, -2  # in place of a corner's number
_UNKNOWN = -1
_LINKS_PER_WALL = 64
_CORNER = np.dtype(
    [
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


class Found(NamedTuple):
    length_m: Floats  # (trips,) inf if there is no way
    least_m: Floats  # (trips,) no route is shorter
    turns: Ints  # (trips,) how many corners each has
    corners: Points  # trip by trip


def empty_graph(walls: int) -> Graph:
    corners = np.zeros(walls, _CORNER)
    corners["first_link"], corners["distance_m"] = _UNKNOWN, math.inf
    links = np.empty(_LINKS_PER_WALL * (walls + 1), np.int64)
    return Graph(corners, links, np.empty(walls + 1, np.int64), np.zeros(1, _COUNTS), empty_view())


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
    distance_m = length(end - hub) if index == _HUB else _estimate_m(walls, graph, index, end)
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
    counts = graph.counts[0]
    queue = [
        (_estimate_m(walls, graph, index, end), index)
        for index in graph.reached[: counts.reached]
        if not graph.corners[index].settled or _bends_round(walls, graph, hub, index, end)
    ]
    heapq.heapify(queue)
    while queue:
        _, index = heapq.heappop(queue)
        here, place = graph.corners[index], walls.rows[index].corner
        if _bends_round(walls, graph, hub, index, end) and blocker(walls, place, end) == NO_WALL:
            return int(index)
        if here.settled:
            continue
        here.settled = True
        _link(walls, graph, index)
        for other in graph.links[here.first_link : here.end_link]:
            there = graph.corners[other]
            distance_m = here.distance_m + length(walls.rows[other].corner - place)
            if distance_m < there.distance_m and not there.settled:
                graph.reached[counts.reached] = other
                counts.reached += there.distance_m == math.inf
                there.distance_m, there.parent = distance_m, index
                heapq.heappush(queue, (_estimate_m(walls, graph, other, end), other))
    return _NO_WAY


@kernel
def _estimate_m(walls: Walls, graph: Graph, index: int, end: complex) -> float:
    return float(graph.corners[index].distance_m + length(walls.rows[index].corner - end))


@kernel
def _bends_round(walls: Walls, graph: Graph, hub: complex, index: int, end: complex) -> bool:
    """Whether a string from the hub to `end` would be held by this corner."""
    wall, parent = walls.rows[index], graph.corners[index].parent
    if not grazes(wall, end):
        return False
    before = hub if parent == _HUB else walls.rows[parent].corner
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
