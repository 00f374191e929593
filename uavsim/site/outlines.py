"""Polygons with a margin."""

import math

from shapely import MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry

_QUARTER_SIDES = 8


def grown(shape: BaseGeometry, margin_m: float) -> Polygon | MultiPolygon:
    """All that is within `margin_m` of a shape, and at most 1.1% further."""
    # A corner is rounded by chords of up to 1.5 steps, which must not cut into the margin.
    reach_m = margin_m / math.cos(0.75 * math.pi / 2 / _QUARTER_SIDES)
    return shape.buffer(reach_m, quad_segs=_QUARTER_SIDES)
