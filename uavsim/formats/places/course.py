"""A course from GPX, KML, GeoJSON or a table of its points."""

from pathlib import Path

import numpy as np

from uavsim.formats.positions import Positions
from uavsim.formats.reading import Reading
from uavsim.formats.shapes import SHAPE_PARSERS
from uavsim.formats.shapes.vertices import Shapes
from uavsim.formats.source import only_file
from uavsim.formats.tables.columns.place import PlaceColumns
from uavsim.formats.tables.opening import open_positions
from uavsim.formats.tracks import identify
from uavsim.formats.types import Route
from uavsim.geometry.projection import MapFrame
from uavsim.units import Ints


def read_course(path: Path, frame: MapFrame) -> Route:
    reading = identify(Reading(only_file(path), frame=frame, has_settings=False))
    if parse := SHAPE_PARSERS.get(reading.format):
        return shapes_route(parse(reading), reading)
    if reading.format != "table":
        raise reading.error(
            "this holds tracks, where a course is needed: GPX, KML, GeoJSON or a table"
        )
    table = open_positions(reading)
    where = PlaceColumns(table)
    cells = table.read(where.kinds())
    positions = where.positions(cells).rows(cells.filled)
    return _route(positions, np.zeros(len(positions.x), np.int64), reading)


def shapes_route(shapes: Shapes, reading: Reading) -> Route:
    if shapes.tracks and shapes.routes:
        reading.note("The file has both a track and a route; the track was used.")
    line = shapes.tracks or shapes.routes
    return _route(line.positions(), np.array(line.parts), reading)


def _route(positions: Positions, parts: Ints, reading: Reading) -> Route:
    """`parts` says which line of the file each point is on."""
    known = positions.known()
    reading.count(np.count_nonzero(~known), "point", "Skipped {} with no position.")
    xy_m = np.column_stack(positions.rows(known).to_metres(reading))
    steps_m = np.hypot(*np.diff(xy_m, axis=0).T)
    if not steps_m.any():
        raise reading.error("a course needs a line through at least two distinct points")
    if (joints := np.diff(parts[known]) != 0).any():
        reading.note(
            f"Joined {joints.sum() + 1} lines in file order; "
            f"the straight links between them add {steps_m[joints].sum():,.0f} m."
        )
    return Route(xy_m, reading.format, tuple(reading.notes))
