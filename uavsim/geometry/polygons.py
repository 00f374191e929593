"""Valid polygons from outlines, and margins round them. This loads Shapely."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from uavsim.units import Floats, Geometries, Ints

_QUARTER_SIDES = 8
_MOST_CROSSINGS = 200_000
_RUN_SIDES = 8
_MOST_TEETH = 1000
_TOOTH_DEPTHS_M = (0.1, 2.0)
POLYGON, LINE = shapely.GeometryType.POLYGON, shapely.GeometryType.LINESTRING
Lines = Geometries | Sequence[shapely.LineString]


def grown(shape: shapely.Geometry, margin_m: float) -> shapely.Geometry:
    """All that is within `margin_m` of a shape, and at most 1.1% further."""
    if not margin_m:
        return shape
    # A corner is rounded by chords of up to 1.5 steps, which must not cut into the margin.
    reach_m = margin_m / math.cos(0.75 * math.pi / 2 / _QUARTER_SIDES)
    if not _is_jagged(shape, reach_m):
        return shape.buffer(reach_m, quad_segs=_QUARTER_SIDES)
    # The same area, as the union of the margins of short runs of the outline.
    runs = [
        shapely.LineString(xy_m[first : first + _RUN_SIDES + 1])
        for xy_m in _rings_m(shape)
        for first in range(0, len(xy_m) - 1, _RUN_SIDES)
    ]
    return shapely.union_all([shape, *shapely.buffer(runs, reach_m, quad_segs=_QUARTER_SIDES)])


def _is_jagged(shape: shapely.Geometry, reach_m: float) -> bool:
    """Whether the arcs round its corners would cross each other too often to buffer it at once.

    GEOS keeps every crossing in memory. Each side meets about as many arcs as the arcs are longer
    than the outline.
    """
    if (corners := shapely.get_num_coordinates(shape)) ** 2 < _MOST_CROSSINGS:
        return False
    turned = sum(abs(turns).sum() - 2 * math.pi for turns in _turns(shape))
    return bool(corners * turned * reach_m > _MOST_CROSSINGS * shape.length)


def smoothed(shape: shapely.Geometry) -> tuple[shapely.Geometry, float]:
    """A shape that covers one with very many fine teeth, and how much further it may reach.

    Teeth in a row all see each other, so a route along them would take minutes to find. Any other
    shape is returned as it is.
    """
    corners = shapely.get_num_coordinates(shape)
    turns = _turns(shape) if corners > 2 * _MOST_TEETH else []
    if sum(min((one > 0).sum(), (one < 0).sum()) for one in turns) > _MOST_TEETH:
        for depth_m in _TOOTH_DEPTHS_M:
            if shapely.get_num_coordinates(plain := shape.simplify(depth_m)) < corners / 10:
                return grown(plain, depth_m), 2 * depth_m
    return shape, 0.0


def _turns(shape: shapely.Geometry) -> list[Floats]:
    """For each ring, the angle at each corner, in radians to the left."""
    sides = (np.diff(xy_m, axis=0) @ [1, 1j] for xy_m in _rings_m(shape))
    return [np.angle(one[1:] * one[:-1].conj()) for one in sides]


def _rings_m(shape: shapely.Geometry) -> list[Floats]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]


def faces(lines: Lines) -> Geometries:
    """The polygons that lines cut the plane into."""
    return np.asarray(shapely.get_parts(shapely.polygonize([shapely.union_all(lines)])))


def enclosed(outer: Lines, holes: Lines = ()) -> shapely.Geometry:
    """What is inside outlines that may cross, or come in pieces. Empty if none is closed."""
    rings = [*outer, *holes]
    # Shapely refuses to make a ring of a line with no length.
    are_rings = (ring.is_closed and len(ring.coords) > 3 and ring.length for ring in rings)
    if len(outer) == 1 and all(are_rings):
        polygon = shapely.Polygon(rings[0], rings[1:])
        if polygon.is_valid:
            return polygon
    area = shapely.union_all(faces(outer))
    if len(holes) and not area.is_empty:
        # An outer ring inside a hole is an island.
        hollow = shapely.union_all(faces(holes))
        inside = [line for line in outer if hollow.covers(line)]
        area = area.difference(hollow.difference(shapely.union_all(faces(inside))))
    return area


def pieces(shapes: Geometries, kind: shapely.GeometryType) -> tuple[Geometries, Ints]:
    """The polygons, or the lines, that shapes are made of, and the shape that each is from."""
    whole = shapely.get_type_id(shapes) == kind
    parts, part_of = shapely.get_parts(shapes[~whole], return_index=True)
    parts = np.concatenate([shapes[whole], parts])
    owner = np.concatenate([np.flatnonzero(whole), np.flatnonzero(~whole)[part_of]])
    rows = np.argsort(owner, kind="stable")
    rows = rows[(shapely.get_type_id(parts) == kind)[rows] & ~shapely.is_empty(parts)[rows]]
    return parts[rows], owner[rows]
