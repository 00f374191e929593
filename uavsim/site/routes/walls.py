"""The outlines of obstacles, and which of them a line meets or a point is near."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely

from uavsim.compiled import compiled, kernel
from uavsim.site.routes.tree import (
    END,
    ROOT,
    Points,
    as_points,
    as_xy,
    box_tree,
    crosses,
    descend,
    dot,
    gap_m2,
    meets,
    skip,
    squared,
)
from uavsim.units import Geometries, Ints, Records

# How far from a wall a place is put, and the most by which a route stands off from a corner.
STANDOFF_M = 0.02
NO_WALL = -1
INSIDE = -1  # the region of a point in an obstacle
Wall = Any  # one record of the type below
_WALL = np.dtype(
    [
        ("start", complex),
        ("end", complex),
        ("corner", complex),  # where routes turn: just off the start, so as to touch no wall
        ("beside_start", complex),
        ("beside_end", complex),
        ("normal", complex),  # out of the obstacle
        ("normal_before", complex),  # that of the wall which ends at the start
        ("juts", np.int64),  # whether the start is convex: only there can a shortest route turn
        ("region", np.int64),  # the open ground that it faces: 0 outside, else a courtyard's number
    ]
)


class Walls(NamedTuple):
    tree: Records
    rows: Records  # in the order of the tree's leaves


def walls_of(solids: Geometries, standoff_m: float) -> Walls:
    """Of polygons that do not touch each other."""
    solids = shapely.orient_polygons(shapely.simplify(solids, 1e-6))
    rings, owner = shapely.get_rings(solids, return_index=True)
    xy_m, ring = shapely.get_coordinates(rings, return_index=True)
    points, side = as_points(xy_m), np.flatnonzero(ring[1:] == ring[:-1])
    rows, ring = np.zeros(len(side), _WALL), ring[side]
    rows["start"], rows["end"] = start, end = points[side], points[side + 1]
    before = np.arange(len(side)) - 1
    before[np.diff(ring, prepend=-1) > 0] = np.flatnonzero(np.diff(ring, append=len(rings)))
    rows["normal"] = normal = np.sign(end - start) * -1j
    rows["normal_before"] = normal[before]
    outward = np.sign(normal + normal[before])
    rows["corner"] = start + standoff_m * outward
    rows["beside_start"] = rows["beside_end"][before] = start + STANDOFF_M * outward
    rows["juts"] = (normal * normal[before].conj()).imag > 0
    rows["region"] = _regions(rings, np.diff(owner, prepend=-1) == 0)[ring]
    ends_m = as_xy(np.stack([start, end]))
    tree, order = box_tree(ends_m.min(axis=0) - STANDOFF_M, ends_m.max(axis=0) + STANDOFF_M)
    return Walls(tree, rows[order])


def _regions(rings: Geometries, is_hole: np.ndarray) -> Ints:
    """A hole faces a region of its own, and an outline the smallest hole that it lies in."""
    holes = np.flatnonzero(is_hole)
    yards = shapely.polygons(rings[holes]) if len(holes) else rings[holes]
    yard, ring = shapely.STRtree(shapely.get_point(rings, 0)).query(yards, "intersects")
    smallest_first = np.argsort(shapely.area(yards)[yard])
    enclosed, first = np.unique(ring[smallest_first], return_index=True)
    region = np.zeros(len(rings), np.int64)
    region[enclosed] = yard[smallest_first[first]] + 1
    region[holes] = np.arange(len(holes)) + 1
    return region


@kernel
def blocker(walls: Walls, a: complex, b: complex) -> int:
    """A wall, near to a, that the line from a to b meets. Or `NO_WALL`."""
    leaves = len(walls.tree) // 2
    node, pending = ROOT, 0
    while node != END:
        if meets(walls.tree[node], a, b):
            if node < leaves:
                node, pending = descend(walls.tree, node, pending, a)
                continue
            wall = walls.rows[node - leaves]
            if crosses(a, b, wall.start, wall.end):
                return node - leaves
        node, pending = skip(node, pending)
    return NO_WALL


@kernel
def grazes(wall: Wall, point: complex) -> bool:
    """Whether the line from a point to the wall's corner would pass the obstacle by."""
    ahead_m = dot(point - wall.start, wall.normal)
    before_m = dot(point - wall.start, wall.normal_before)
    return min(ahead_m, before_m) < 3 * STANDOFF_M and max(ahead_m, before_m) > -3 * STANDOFF_M


@compiled
def nearest_walls(
    walls: Walls, points: Points, regions: Ints, room_m: float
) -> tuple[Points, Ints]:
    """For each point, the nearest place beside a wall that faces its entry of `regions`.

    With `INSIDE` there, any wall will do, and the second array is the point's own region. A point
    with less than `room_m` to that wall counts as inside.
    """
    beside, region = points.copy(), np.zeros(len(points), np.int64)
    for i, point in enumerate(points):
        index = _nearest_wall(walls, point, regions[i])
        if index != NO_WALL:
            wall = walls.rows[index]
            share = _share_along(wall, point)
            foot = wall.start + share * (wall.end - wall.start)
            beside[i] = wall.beside_start + share * (wall.beside_end - wall.beside_start)
            outward = wall.normal if 0 < share < 1 else beside[i] - foot
            is_open = dot(point - foot, outward) > 0 and squared(point - foot) >= room_m**2
            region[i] = wall.region if is_open else INSIDE
    return beside, region


@kernel
def _nearest_wall(walls: Walls, point: complex, region: int) -> int:
    leaves, nearest, least_m2 = len(walls.tree) // 2, NO_WALL, math.inf
    node, pending = ROOT, 0
    while node != END:
        box = walls.tree[node]
        if box.half_x_m > 0 and gap_m2(box, point) < least_m2:
            if node < leaves:
                node, pending = descend(walls.tree, node, pending, point)
                continue
            wall = walls.rows[node - leaves]
            foot = wall.start + _share_along(wall, point) * (wall.end - wall.start)
            if squared(point - foot) < least_m2 and (region == INSIDE or region == wall.region):
                nearest, least_m2 = node - leaves, squared(point - foot)
        node, pending = skip(node, pending)
    return nearest


@kernel
def _share_along(wall: Wall, point: complex) -> float:
    step = wall.end - wall.start
    return min(max(dot(point - wall.start, step) / squared(step), 0.0), 1.0)


@compiled
def are_blocked(walls: Walls, starts: Points, ends: Points) -> np.ndarray:
    blocked = np.empty(len(starts), np.bool_)
    for i in range(len(starts)):
        blocked[i] = blocker(walls, starts[i], ends[i]) != NO_WALL
    return blocked
