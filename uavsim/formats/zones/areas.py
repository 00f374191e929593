"""From a zone's shapes in its file's coordinates to a valid area on the map."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from uavsim import limits
from uavsim.formats.positions import SAME_MAP_DEG, check_positions
from uavsim.formats.reading import Reading
from uavsim.geometry.polygons import POLYGON, enclosed, faces, pieces
from uavsim.units import Floats, Geometries, Ints

# An edge is straight in its file's coordinates (RFC 7946), and so curved on the map. Cut into
# pieces of about a kilometre, it strays from that curve by a few centimetres.
_PIECE_DEG, _PIECE_M = 0.01, 1000.0
_POLE_DEG = 89.9
_LONGEST_EDGE_DEG = 270.0  # a longer one goes the other way round the Earth
_WIDEST_GAP_SHARE = 0.1  # of its length, between the ends of a line that is meant to be closed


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
    whole = (shapely.get_num_points(lines) > 2) & (shapely.length(lines) > 0)
    if not lines or not whole[0]:
        return shapely.Polygon()
    shell, *holes = (line for line, is_whole in zip(lines, whole, strict=True) if is_whole)
    return shapely.Polygon(shell, holes)


def outlines(shapes: Sequence[shapely.Geometry], reading: Reading) -> list[shapely.Polygon]:
    """The polygons among a feature's shapes, and those that its lines close in."""
    polygons = [shape for shape in shapes if isinstance(shape, shapely.Polygon)]
    if lines := [one for one in shapes if isinstance(one, shapely.LineString) and one.length]:
        for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines))):
            gap = shapely.distance(*shapely.get_point(line, [0, -1]))
            if gap < _WIDEST_GAP_SHARE * line.length:
                if gap:
                    reading.note("Closed outlines that did not end where they began.")
                polygons += list(faces([shapely.LinearRing(line)]))
            else:  # it may still loop, or meet another
                polygons += list(faces(lines))
                break
    return polygons


def on_map(shapes: Geometries, reading: Reading) -> tuple[Geometries, Ints]:
    """Polygons and points in metres, less what is too far to project, and which each is from."""
    if reading.options.crs is None and reading.options.unit == "m":
        x_m, y_m = shapely.get_coordinates(shapes).T
        check_positions(x_m, y_m, "m", reading)
        return shapes, np.arange(len(shapes))

    def degrees(xy: Floats) -> Floats:
        given = None if reading.options.crs else "degrees"
        positions = check_positions(xy[:, 0], xy[:, 1], given, reading, measured=False)
        if np.isnan(positions.x).any():
            raise reading.error("a zone has a point at (0, 0), which stands for no position")
        return np.column_stack([positions.x, positions.y])

    def metres(lon_lat: Floats) -> Floats:
        if not len(lon_lat):
            return lon_lat
        # To the millimetre, which keeps a stored copy small.
        return np.column_stack(reading.frame.to_metres(lon_lat[:, 1], lon_lat[:, 0])).round(3)

    # A circle's centre counts twice towards the origin, so that guessed origins stay as they were.
    counted = np.append(shapes, shapes[shapely.get_type_id(shapes) != POLYGON])
    _, origin_lon = reading.frame.settle(*degrees(shapely.get_coordinates(counted)).T[::-1])
    if reading.options.crs:
        shapes = _in_pieces(shapes, _PIECE_M, reading)
    shapes = shapely.transform(shapes, degrees)
    west, _, east, _ = shapely.bounds(shapes).T
    for index in np.flatnonzero(east - west > _LONGEST_EDGE_DEG):
        shapes[index] = _across_180(shapes[index], reading)
    shapes, source = _near(shapes, origin_lon)
    return shapely.transform(_in_pieces(shapes, _PIECE_DEG, reading), metres), source


def mended(polygon: shapely.Polygon) -> shapely.Geometry:
    """All that an outline closes in, however it crosses itself, less its own holes."""
    outline, *holes = map(shapely.LineString, shapely.get_rings(polygon))
    return enclosed([outline], holes)


def _in_pieces(shapes: Geometries, longest: float, reading: Reading) -> Geometries:
    """Ring by ring, since GEOS would mend a polygon in its own way, and lose parts of it."""
    length = shapely.length(shapes)
    count = shapely.get_num_coordinates(shapes).sum() + length.sum() / longest
    reading.check_limit(count, limits.MAX_MAP_VERTICES, "vertices, with those along long edges,")
    shapes = shapes.copy()
    if (rows := length > longest).any():
        rings, owner = shapely.get_rings(shapes[rows], return_index=True)
        shapes[rows] = shapely.polygons(shapely.segmentize(rings, longest), indices=owner)
    return shapes


def _across_180(polygon: shapely.Polygon, reading: Reading) -> shapely.Polygon:
    """RFC 7946 cuts a zone in two at 180°, but files often let an edge leap from 179 to -179."""

    def leaps(shape: shapely.Polygon) -> bool:
        lon = shapely.get_coordinates(shape.exterior)[:, 0]
        return bool(abs(np.diff(lon)).max() > _LONGEST_EDGE_DEG)

    joined = shapely.transform(polygon, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
    if not leaps(polygon) or leaps(joined) or not joined.area:
        return polygon
    reading.note("Took edges that span most of the Earth to go the short way round.")
    return joined


def _near(shapes: Geometries, origin_lon: float) -> tuple[Geometries, Ints]:
    """The parts of shapes that are on the origin's side of the Earth, and which each is from."""
    found, sources = [], []
    for lon in origin_lon + np.array([-360, 0, 360]):
        window = shapely.box(lon - SAME_MAP_DEG, -_POLE_DEG, lon + SAME_MAP_DEG, _POLE_DEG)
        boxes = shapely.envelope(shapes)
        inside = shapely.covers(window, boxes)
        cut = np.flatnonzero(shapely.intersects(window, boxes) & ~inside)
        valid = np.array([mended(shape) for shape in shapes[cut]], object)
        parts, owner = pieces(shapely.intersection(valid, window), POLYGON)
        found += [shapes[inside], parts]
        sources += [np.flatnonzero(inside), cut[owner]]
    return np.concatenate(found), np.concatenate(sources)
