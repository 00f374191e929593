"""Tracks from a file in any format that has them."""

import os
from dataclasses import replace
from pathlib import Path

from uavsim.formats.reading import Reading
from uavsim.formats.settings import TrackOptions
from uavsim.formats.shapes import SHAPE_PARSERS
from uavsim.formats.shapes.vertices import Vertices
from uavsim.formats.sniff import sniff
from uavsim.formats.source import input_files, read_head, stem
from uavsim.formats.tracks.cleaning import clean
from uavsim.formats.tracks.readers import bonnmotion, gpx, juelich, ns2, sumo, table
from uavsim.formats.types import Tracks
from uavsim.geometry.projection import MapFrame

# Formats that hold only tracks, by their names in `TrackFormat`. They are tried in this order.
TRACE_FORMATS = {"sumo": sumo, "ns2": ns2, "juelich": juelich, "bonnmotion": bonnmotion}


def read_tracks(path: Path, options: TrackOptions, frame: MapFrame) -> Tracks:
    """Read and clean a file of tracks, or a folder or pattern of GPX files, a person in each."""
    files = input_files(path)
    if len(files) > 1:
        reading = Reading(path, options, frame, "gpx")
        points = (_track_points(replace(reading, path=file)) for file in files)
        return clean(gpx.gpx_fixes(_file_ids(files), points, reading), reading)
    reading = identify(Reading(files[0], options, frame))
    if reading.format == "geojson":
        raise reading.error(
            "GeoJSON has no times, so it can be a `course` or points, but not tracks"
        )
    reader = {"table": table, "gpx": gpx, **TRACE_FORMATS}[reading.format]
    return clean(reader.read(reading), reading)


def identify(reading: Reading) -> Reading:
    """Settle the format: the one that is set, a trace format, or else what `sniff` says."""
    if reading.options.format is not None:
        return replace(reading, format=reading.options.format)
    head, name = read_head(reading), reading.path.name
    found = next((key for key, one in TRACE_FORMATS.items() if one.recognises(head, name)), None)
    # Only a table has columns to name, and these two are tables of numbers to look at.
    if reading.options.columns and found in ("bonnmotion", "juelich"):
        found = "table"
    return replace(reading, format=found or sniff(head, reading))


def _file_ids(files: list[Path]) -> list[str]:
    """Each file's name without its extension, or as much of its path as tells it from the rest."""
    stems = [stem(file) for file in files]
    if len(set(stems)) == len(files):
        return stems
    root = os.path.commonpath(files)
    return [file.relative_to(root).as_posix() for file in files]


def _track_points(reading: Reading) -> Vertices:
    if identify(Reading(reading.path)).format != "gpx":
        raise reading.error("this is not GPX, and only GPX files can be read with a person in each")
    return SHAPE_PARSERS[reading.format](reading).tracks
