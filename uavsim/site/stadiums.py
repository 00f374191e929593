"""A stadium's pitch: taken out of the building that is drawn over it, and given a way in."""

import numpy as np
import shapely

from uavsim.formats.sites.read import Map
from uavsim.formats.sites.tags import Kind
from uavsim.geometry.polygons import POLYGON, pieces
from uavsim.site.obstacles import Obstacles
from uavsim.site.site import Trait
from uavsim.units import Geometries, Ints

_SMALLEST_PITCH_M2 = 200.0
_MOSTLY = 0.9
_GAP_M = 1.0  # stands that are nearer than this leave no way between them
_WAY_IN_M = 6.0


def open_pitches(obstacles: Obstacles, found: Map, notes: list[str]) -> Obstacles:
    """A map seldom says whether a stadium has a roof, so the air over its pitch stays closed."""
    stands = _stands(obstacles, found)
    greens = found.shapes[found.kinds == Kind.PARK]
    outlines = stands[~obstacles.has(Trait.PART)[stands]]
    if not len(outlines):
        return obstacles
    stand, green = shapely.STRtree(greens).query(obstacles.shapes[outlines], "intersects")
    footprints = obstacles.shapes[outlines[stand]]
    shared_m2 = shapely.area(shapely.intersection(footprints, greens[green]))
    is_pitch = shared_m2 > np.maximum(_MOSTLY * shapely.area(greens[green]), _SMALLEST_PITCH_M2)
    is_pitch &= shared_m2 < _MOSTLY * shapely.area(footprints)
    if not is_pitch.any():
        return obstacles
    stadiums = np.unique(obstacles.structure[outlines[stand[is_pitch]]])
    rows = np.flatnonzero(np.isin(obstacles.structure, stadiums))
    pitches, air = shapely.union_all(greens[green[is_pitch]]), obstacles[rows]
    air.shapes = shapely.intersection(air.shapes, pitches)
    air.traits |= Trait.OPEN | Trait.RAISED
    obstacles.shapes[rows] = shapely.difference(obstacles.shapes[rows], pitches)
    notes.append(
        f"In {len(stadiums):,} of the stadiums the building covers the pitch. People can stand on "
        "it, but in case there is a roof, the air over it is closed to the stadium's height."
    )
    return obstacles.joined(air)


def ways_in(obstacles: Obstacles, found: Map, passages: Geometries, notes: list[str]) -> Geometries:
    """The shortest passage to each pitch that its stands close in, as a polygon."""
    if not len(stands := _stands(obstacles, found)):
        return np.empty(0, dtype=object)
    # The way out must not end at the wall of a building next door.
    walls = obstacles.shapes[~obstacles.has(Trait.RAISED)]
    near = shapely.STRtree(walls).query(obstacles.shapes[stands], "dwithin", _GAP_M)[1]
    solid = shapely.union_all(shapely.buffer(walls[np.unique(near)], _GAP_M / 2, quad_segs=1))
    for passage in passages[shapely.intersects(solid, passages)]:
        solid = solid.difference(passage)
    ways = [
        shapely.shortest_line(yard, block.exterior)
        for block in pieces(np.array([solid]), POLYGON)[0]
        for yard in map(shapely.Polygon, block.interiors)
        if yard.area > _SMALLEST_PITCH_M2
        and shapely.dwithin(yard, obstacles.shapes[stands], _GAP_M).any()
    ]
    if ways:
        notes.append(
            f"The map shows no way through the stands to {len(ways):,} of the pitches, so people "
            "pass where the stands are thinnest."
        )
    return np.asarray(shapely.buffer(np.array(ways, object), _WAY_IN_M / 2, cap_style="square"))


def _stands(obstacles: Obstacles, found: Map) -> Ints:
    """The rows of the buildings that are on a stadium's ground."""
    stadiums = found.shapes[found.kinds == Kind.STADIUM]
    if not len(stadiums):
        return np.empty(0, int)
    stadium, row = shapely.STRtree(obstacles.shapes).query(stadiums, "intersects")
    is_on = shapely.contains(stadiums[stadium], shapely.point_on_surface(obstacles.shapes[row]))
    return np.unique(row[is_on & ~obstacles.has(Trait.NO_BUILDING)[row]])
