"""Read a file as whatever it turns out to hold."""

from pathlib import Path

from uavsim.formats.places.course import shapes_route
from uavsim.formats.places.points import shapes_points, table_points
from uavsim.formats.reading import Reading
from uavsim.formats.settings import TrackOptions
from uavsim.formats.shapes import SHAPE_PARSERS
from uavsim.formats.source import input_files, stem
from uavsim.formats.tables.columns.motion import find_time
from uavsim.formats.tables.opening import open_positions, waypoint_table
from uavsim.formats.tracks import identify, read_tracks
from uavsim.formats.tracks.cleaning import clean
from uavsim.formats.tracks.readers.shapes import line_fixes
from uavsim.formats.tracks.readers.table import table_fixes
from uavsim.formats.types import Points, Route, Tracks
from uavsim.geometry.projection import MapFrame


def read_any(path: Path, options: TrackOptions, frame: MapFrame) -> Tracks | Points | Route:
    """Tracks if there are times, else a course if there is a line, else points."""
    files = input_files(path)
    if len(files) > 1:
        return read_tracks(path, options, frame)
    reading = identify(Reading(files[0], options, frame))
    if reading.format == "table":
        table = open_positions(reading)
        when = find_time(table)
        return clean(table_fixes(table, when), reading) if when else table_points(table)
    if reading.format not in SHAPE_PARSERS:
        return read_tracks(path, options, frame)
    shapes = SHAPE_PARSERS[reading.format](reading)
    if len(set(shapes.tracks.texts) - {""}) > 1:  # route planners stamp every point with one time
        return clean(line_fixes([stem(reading.path)], [shapes.tracks], reading), reading)
    if shapes.tracks or shapes.routes or not shapes.waypoints:
        return shapes_route(shapes, reading)
    if shapes.properties and (when := find_time(waypoint_table(shapes, reading))):
        return clean(table_fixes(when.table, when), reading)
    return shapes_points(shapes, reading)
