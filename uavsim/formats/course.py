"""A course from GPX, GeoJSON or a table of its points."""

from pathlib import Path

import numpy as np

from uavsim.formats.geojson import Shapes, parse_geojson, positions_of
from uavsim.formats.gpx import Gpx, parse_gpx
from uavsim.formats.notes import Reading
from uavsim.formats.opening import open_positions
from uavsim.formats.place_columns import PlaceColumns
from uavsim.formats.positions import Positions, known_xy_m
from uavsim.formats.settings import TableOptions
from uavsim.formats.sniff import sniff
from uavsim.formats.source import only_file
from uavsim.formats.types import Route
from uavsim.geometry.projection import MapFrame
from uavsim.units import Ints


def read_course(path: Path, frame: MapFrame) -> Route:
    reading = Reading(only_file(path))
    format = sniff(reading.path)
    if format == "gpx":
        return gpx_route(parse_gpx(reading), frame, reading)
    if format == "geojson":
        return geojson_route(parse_geojson(reading), frame, reading)
    if format != "table":
        raise reading.error("this holds tracks, where a course is needed: GPX, GeoJSON or a table")
    table = open_positions(reading, TableOptions())
    where = PlaceColumns.of(table)
    cells = table.read(where.kinds())
    positions = where.positions(cells, None).rows(cells.filled)
    return _route(positions, np.zeros(len(positions.x), np.int64), frame, reading, table.format)


def gpx_route(gpx: Gpx, frame: MapFrame, reading: Reading) -> Route:
    if gpx.tracks.lines and gpx.routes.lines:
        reading.note("The file has both a track and a route; the track was used.")
    points = gpx.tracks if gpx.tracks.lines else gpx.routes
    return _route(points.positions(reading), np.array(points.parts), frame, reading, "gpx")


def geojson_route(shapes: Shapes, frame: MapFrame, reading: Reading) -> Route:
    positions = positions_of([point for line in shapes.lines for point in line], reading)
    parts = np.repeat(np.arange(len(shapes.lines)), [len(line) for line in shapes.lines])
    return _route(positions, parts, frame, reading, "geojson")


def _route(
    positions: Positions, parts: Ints, frame: MapFrame, reading: Reading, format: str
) -> Route:
    """`parts` says which line of the file each point is on."""
    known = positions.known()
    reading.count(np.count_nonzero(~known), "point", "Skipped {} with no position.")
    xy_m = known_xy_m(positions, frame, reading)
    steps_m = np.hypot(*np.diff(xy_m, axis=0).T)
    if not steps_m.any():
        raise reading.error("a course needs a line through at least two distinct points")
    if (joints := np.diff(parts[known]) != 0).any():
        reading.note(
            f"Joined {joints.sum() + 1} lines in file order; "
            f"the straight links between them add {steps_m[joints].sum():,.0f} m."
        )
    return Route(xy_m, format, tuple(reading.notes))
