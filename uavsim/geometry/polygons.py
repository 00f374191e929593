"""Valid polygons from outlines, and margins round them. This loads Shapely."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from uavsim.units import Geometries, Ints

_QUARTER_SIDES = 8
POLYGON, LINE = shapely.GeometryType.POLYGON, shapely.GeometryType.LINESTRING
Lines = Geometries | Sequence[shapely.LineString]


def grown(shape: shapely.Geometry, margin_m: float) -> shapely.Geometry:
    """All that is within `margin_m` of a shape, and at most 1.1% further."""
    # A corner is rounded by chords of up to 1.5 steps, which must not cut into the margin.
    reach_m = margin_m / math.cos(0.75 * math.pi / 2 / _QUARTER_SIDES)
    return shape.buffer(reach_m, quad_segs=_QUARTER_SIDES) if margin_m else shape


def faces(lines: Lines) -> Geometries:
    """The polygons that lines cut the plane into."""
    return np.asarray(shapely.get_parts(shapely.polygonize([shapely.union_all(lines)])))


def enclosed(outer: Lines, holes: Lines = ()) -> shapely.Geometry:
    """What is inside outlines that may cross, or come in pieces. Empty if none is closed."""
    rings = [*outer, *holes]
    if len(outer) == 1 and all(ring.is_closed and len(ring.coords) > 3 for ring in rings):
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
