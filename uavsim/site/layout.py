"""A first guess at an event's layout on a map: where people stand, their gates, and a mast."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from uavsim.errors import InputError
from uavsim.site.ground import Ground
from uavsim.site.site import Site, Trait
from uavsim.units import Floats

_EASY_M2, _TIGHT_M2 = 2.0, 0.5  # of ground for each person
_MOST_AREAS, _GATES = 12, 3
_GROWTH_M = (0, 10, 20, 40, 80, 160, 320, 640)
_GATE_M = 40.0  # from the place
_MAST_M = (
    500.0  # from the audience; 3GPP puts urban masts this far apart, so it is a cautious guess
)
_ROOM_M = 4.0  # from a wall or a bank
_TRIED = 360


class Layout(NamedTuple):
    """Places are (places, 2)."""

    areas_m: Floats
    radii_m: Floats  # of the open ground round each area
    gates_m: Floats
    mast_m: Floats
    beyond_m: float  # how far round the place people also stand, for lack of room in it


def layout_at(place: shapely.Geometry, people: int, site: Site) -> Layout:
    ground, open_ground = Ground(site), _open_ground(site, place.buffer(2 * _GROWTH_M[-1]))
    for beyond_m in _GROWTH_M:
        allowed = open_ground.intersection(place.buffer(beyond_m) if beyond_m else place)
        areas_m, radii_m = _circles(allowed, people * _EASY_M2, ground)
        least_m2 = people * (_TIGHT_M2 if place.area else _EASY_M2 / 2)
        if math.pi * (radii_m**2).sum() >= least_m2:
            break
    else:
        raise InputError(
            f"the map has too little open ground for {people:,} people within {beyond_m} m of "
            "that place; choose another, or export a larger map"
        )
    audience = shapely.union_all(shapely.buffer(shapely.points(areas_m), radii_m))
    roomy = open_ground.buffer(-_ROOM_M)
    # The gates go round the whole place, unless the audience fills only a corner of it.
    inside = audience.union(place.intersection(audience.buffer(2 * _GATE_M)))
    gates_m = _spread(_round(inside, _GATE_M, roomy, ground, areas_m[0]), _GATES)
    masts_m = _round(audience, _MAST_M, roomy, ground, areas_m[0])
    # Operators choose open places, and in a gap between buildings a mast would be useless.
    room_m = shapely.distance(open_ground.boundary, shapely.points(masts_m))
    return Layout(areas_m, radii_m, gates_m, masts_m[room_m.argmax()], beyond_m)


def _open_ground(site: Site, near: shapely.Polygon) -> shapely.Geometry:
    water = shapely.union_all(site.water[shapely.intersects(near, site.water)])
    walls = site.buildings[shapely.intersects(near, site.buildings) & ~site.has(Trait.RAISED)]
    taken = shapely.union_all([*walls, water.difference(shapely.union_all(site.decks))])
    return (near if site.edge.is_empty else near.intersection(site.edge)).difference(taken)


def _circles(left: shapely.Geometry, wanted_m2: float, ground: Ground) -> tuple[Floats, Floats]:
    """The largest circles that fit, in turn, of those that can be walked to from the first."""
    found, parts = list[tuple[float, float, float]](), shapely.get_parts(left)
    left = shapely.union_all(parts[shapely.area(parts) > 1])
    for _ in range(2 * _MOST_AREAS):
        if wanted_m2 < _EASY_M2 / 2 or left.area < 1 or len(found) == _MOST_AREAS:
            break
        radius = shapely.maximum_inscribed_circle(left, 0.5)
        centre_m = np.array(radius.coords[:1])
        radius_m = min(radius.length, math.sqrt(wanted_m2 / math.pi))
        if radius_m < (found[0][2] / 5 if found else 0.1):
            break
        left = left.difference(shapely.Point(*centre_m).buffer(radius_m))
        if not found or _reachable(centre_m, np.array(found[0][:2]), ground).all():
            found.append((centre_m[0, 0], centre_m[0, 1], radius_m))
            wanted_m2 -= math.pi * radius_m**2
    circles = np.reshape(found, (-1, 3))
    return circles[:, :2], circles[:, 2]


def _round(
    shape: shapely.Geometry, away_m: float, roomy: shapely.Geometry, ground: Ground, from_m: Floats
) -> Floats:
    """Open places that far out. On a small map, or in a closed yard, they are nearer."""
    for share in (1, 0.75, 0.5, 0.25, 0):
        ring = shape.convex_hull.buffer(share * away_m).exterior
        along = shapely.line_interpolate_point(ring, np.arange(_TRIED) / _TRIED, normalized=True)
        xy_m: Floats = shapely.get_coordinates(along[shapely.contains(roomy, along)])
        if len(xy_m) and len(xy_m := xy_m[_reachable(xy_m, from_m, ground)]):
            return xy_m
    return from_m[None]


def _reachable(xy_m: Floats, from_m: Floats, ground: Ground) -> np.ndarray:
    nearest_m = ground.nearest_m(xy_m, np.tile(from_m, (len(xy_m), 1)))
    return np.asarray(np.hypot(*(nearest_m - xy_m).T) < 1)


def _spread(xy_m: Floats, count: int) -> Floats:
    """Each next one is the furthest from those before it."""
    chosen = [0]
    while len(chosen) < min(count, len(xy_m)):
        apart_m = np.linalg.norm(xy_m[:, None] - xy_m[chosen], axis=2)
        chosen.append(int(apart_m.min(axis=1).argmax()))
    return xy_m[chosen]
