"""Tracks from a file in any format that has them."""

from pathlib import Path

from uavsim.formats.bonnmotion import bonnmotion_fixes
from uavsim.formats.cleaning import clean
from uavsim.formats.fixes import Fixes
from uavsim.formats.gpx import GpxPoints, parse_gpx
from uavsim.formats.gpx_tracks import file_ids, gpx_fixes
from uavsim.formats.juelich import juelich_fixes
from uavsim.formats.notes import Reading
from uavsim.formats.ns2 import ns2_fixes
from uavsim.formats.opening import open_positions
from uavsim.formats.settings import TrackOptions
from uavsim.formats.sniff import sniff
from uavsim.formats.source import input_files
from uavsim.formats.sumo import sumo_fixes
from uavsim.formats.track_table import table_fixes
from uavsim.formats.types import Tracks
from uavsim.geometry.projection import MapFrame


def read_tracks(path: Path, options: TrackOptions, frame: MapFrame) -> Tracks:
    """Read and clean a file of tracks, or a folder or pattern of GPX files, a person in each."""
    files = input_files(path)
    reading = Reading(files[0] if len(files) == 1 else path)
    format = "gpx" if len(files) > 1 else format_of(files[0], options)
    if format == "geojson":
        raise reading.error(
            "GeoJSON has no times, so it can be a `course` or points, but not tracks"
        )
    if format == "gpx":
        points = zip(files, file_ids(files), map(_track_points, files), strict=True)
        return clean(gpx_fixes(points, options.day_first, frame, reading), options, reading)
    return clean(_READERS[format](reading, options, frame), options, reading)


def format_of(path: Path, options: TrackOptions) -> str:
    if options.format is not None:
        return options.format
    format = sniff(path)
    # Only a table has columns to name, and these two are tables of numbers to look at.
    return "table" if options.columns and format in ("bonnmotion", "juelich") else format


def _track_points(path: Path) -> GpxPoints:
    reading = Reading(path)
    if sniff(path) != "gpx":
        raise reading.error("this is not GPX, and only GPX files can be read with a person in each")
    return parse_gpx(reading).tracks


def _table_fixes(reading: Reading, options: TrackOptions, frame: MapFrame) -> Fixes:
    return table_fixes(open_positions(reading, options), options, frame)


_READERS = {
    "table": _table_fixes,
    "ns2": ns2_fixes,
    "bonnmotion": bonnmotion_fixes,
    "sumo": sumo_fixes,
    "juelich": juelich_fixes,
}
