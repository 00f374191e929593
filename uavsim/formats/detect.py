"""Read a file as whatever it turns out to hold."""

from pathlib import Path

from uavsim.formats.cleaning import clean
from uavsim.formats.course import geojson_route, gpx_route
from uavsim.formats.geojson import parse_geojson
from uavsim.formats.gpx import parse_gpx
from uavsim.formats.gpx_tracks import gpx_fixes
from uavsim.formats.notes import Reading
from uavsim.formats.opening import open_positions
from uavsim.formats.points import geojson_points, gpx_points, table_points
from uavsim.formats.settings import TrackOptions
from uavsim.formats.source import input_files, stem
from uavsim.formats.time_columns import TimeColumns
from uavsim.formats.track_table import table_fixes
from uavsim.formats.tracks import format_of, read_tracks
from uavsim.formats.types import Points, Route, Tracks
from uavsim.geometry.projection import MapFrame


def read_any(path: Path, options: TrackOptions, frame: MapFrame) -> Tracks | Points | Route:
    """Tracks if there are times, else a course if there is a line, else points."""
    files = input_files(path)
    reading = Reading(files[0])
    format = format_of(files[0], options) if len(files) == 1 else None
    if format == "table":
        table = open_positions(reading, options)
        if TimeColumns.of(table) is None:
            return table_points(table, options, frame)
        return clean(table_fixes(table, options, frame), options, reading)
    if format == "gpx":
        return _from_gpx(reading, options, frame)
    if format == "geojson":
        shapes = parse_geojson(reading)
        read = geojson_points if shapes.points and not shapes.lines else geojson_route
        return read(shapes, frame, reading)
    return read_tracks(path, options, frame)


def _from_gpx(reading: Reading, options: TrackOptions, frame: MapFrame) -> Tracks | Points | Route:
    gpx = parse_gpx(reading)
    if len(set(gpx.tracks.texts) - {""}) > 1:  # route planners stamp every point with one time
        files = [(reading.path, stem(reading.path), gpx.tracks)]
        return clean(gpx_fixes(files, options.day_first, frame, reading), options, reading)
    if gpx.waypoints.lines and not (gpx.tracks.lines or gpx.routes.lines):
        return gpx_points(gpx, frame, reading)
    return gpx_route(gpx, frame, reading)
