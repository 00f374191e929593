"""What every format of zones is parsed into."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely


class Feature(NamedTuple):
    """One volume of a zone. Its shapes are in the file's coordinates, and may be invalid."""

    shapes: Sequence[shapely.Geometry]  # single polygons, lines and points
    properties: Mapping[str, Any]


def line_of(path: Sequence[float]) -> shapely.LineString:
    """From x, y, x, y and so on. It is empty if it has a gap or only one vertex."""
    xy = np.reshape(path, (-1, 2))
    return shapely.LineString(xy if len(xy) > 1 and np.isfinite(xy).all() else None)


def polygon_of(rings: Sequence[Sequence[float]]) -> shapely.Polygon:
    """From its outline and then its holes. A broken outline leaves it empty."""
    lines = [line_of(ring) for ring in rings]
    whole = shapely.get_num_points(lines) > 2
    if not lines or not whole[0]:
        return shapely.Polygon()
    shell, *holes = (line for line, is_whole in zip(lines, whole, strict=True) if is_whole)
    return shapely.Polygon(shell, holes)
