"""The lowest and the highest altitude at which a UAV may be, as compiled code looks them up."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.site.routes.tree import (
    END,
    ROOT,
    Points,
    as_points,
    box_tree,
    cross,
    crosses,
    meets,
    skip,
)
from uavsim.units import Floats, Geometries, Records

_SHAPE = np.dtype([("first", np.int64), ("end", np.int64), ("floor_m", float)])


class Floors(NamedTuple):
    """Polygons, which may overlap, each with the altitude below which it is closed."""

    tree: Records
    shapes: Records  # in the order of the tree's leaves
    sides: Points  # (sides, 2): a shape's are the rows from its `first` to its `end`


def open_sky() -> Floors:
    """Floors of 0 everywhere, or no ceiling anywhere."""
    tree, _ = box_tree(np.empty((0, 2)), np.empty((0, 2)))
    return Floors(tree, np.empty(0, _SHAPE), np.empty((0, 2), complex))


def floors_of(polygons: Geometries, floor_m: Floats) -> Floors:
    import shapely

    tree, order = box_tree(*np.hsplit(shapely.bounds(polygons).reshape(-1, 4), 2))
    rings, owner = shapely.get_rings(polygons[order], return_index=True)
    xy_m, ring = shapely.get_coordinates(rings, return_index=True)
    points, side = as_points(xy_m), np.flatnonzero(ring[1:] == ring[:-1])
    starts = np.searchsorted(owner[ring[side]], np.arange(len(order) + 1))
    shapes = np.empty(len(order), _SHAPE)
    shapes["first"], shapes["end"], shapes["floor_m"] = starts[:-1], starts[1:], floor_m[order]
    return Floors(tree, shapes, np.column_stack([points[side], points[side + 1]]))


def ceilings_of(polygons: Geometries, ceiling_m: Floats) -> Floors:
    """Polygons that are closed above an altitude. They are kept as floors turned upside down."""
    return floors_of(polygons, -ceiling_m)


@kernel
def lowest_m(floors: Floors, x_m: float, y_m: float) -> float:
    """Over a place: 0 in the open, a roof and its clearance near a building, inf in a zone."""
    return _top_floor_m(floors, complex(x_m, y_m), complex(x_m, y_m), 0.0)


@kernel
def highest_m(ceilings: Floors, x_m: float, y_m: float, limit_m: float) -> float:
    """Over a place: the lowest of its ceilings and `limit_m`."""
    return -_top_floor_m(ceilings, complex(x_m, y_m), complex(x_m, y_m), -limit_m)


def lowest_along_m(floors: Floors, starts: Points, ends: Points) -> Floats:
    """The lowest altitude at which each straight line can be flown."""
    return _top_floors_m(floors, starts, ends, 0.0)


def highest_along_m(ceilings: Floors, starts: Points, ends: Points) -> Floats:
    """The highest altitude at which each straight line can be flown: inf under no ceiling."""
    return -_top_floors_m(ceilings, starts, ends, -np.inf)


@compiled
def _top_floors_m(floors: Floors, starts: Points, ends: Points, least_m: float) -> Floats:
    floor_m = np.empty(len(starts))
    for i in range(len(starts)):
        floor_m[i] = _top_floor_m(floors, starts[i], ends[i], least_m)
    return floor_m


@compiled
def level_flights_m(
    floors: Floors, ceilings: Floors, track: Points, altitude_m: float, usual_m: float
) -> Floats:
    """(places, 3): both ends of each level flight along a track, with no needless climbing.

    A line whose roofs reach above its ceilings is halved. That comes to an end, since the airspace
    closes the places where the two are near each other. A track through those has no flights.
    """
    here, ahead, steps_m = track[0], list(track[:0:-1]), [(0.0, 0.0, 0.0)][:0]
    while ahead:
        low_m = _top_floor_m(floors, here, ahead[-1], 0.0)
        high_m = -_top_floor_m(ceilings, here, ahead[-1], -np.inf)
        if low_m <= high_m:
            altitude_m = min(max(altitude_m, low_m, usual_m), high_m)
            steps_m.append((here.real, here.imag, altitude_m))
            here = ahead.pop()
            steps_m.append((here.real, here.imag, altitude_m))
        elif abs(ahead[-1] - here) > 1e-6:
            ahead.append((here + ahead[-1]) / 2)
        else:
            return np.empty((0, 3))
    return np.array(steps_m)


@kernel
def _top_floor_m(floors: Floors, a: complex, b: complex, least_m: float) -> float:
    top_m, leaves = least_m, len(floors.tree) // 2
    node, pending = ROOT, 0
    while node != END:
        if meets(floors.tree[node], a, b):
            if node < leaves:
                node, pending = 2 * node, 2 * pending + 1
                continue
            shape = floors.shapes[node - leaves]
            if shape.floor_m > top_m and _enters(floors.sides[shape.first : shape.end], a, b):
                top_m = shape.floor_m
        node, pending = skip(node, pending)
    return top_m


@kernel
def _enters(sides: Points, a: complex, b: complex) -> bool:
    """Whether the line from a to b crosses a polygon's side, or starts inside it."""
    inside = False
    for i in range(len(sides)):
        c, d = sides[i, 0], sides[i, 1]
        if a != b and crosses(a, b, c, d):
            return True
        if (c.imag > a.imag) != (d.imag > a.imag):
            inside ^= (cross(d - c, a - c) > 0) == (d.imag > c.imag)
    return inside
