"""Tracks from a file in any format that has them."""

from pathlib import Path

from uavsim.formats.cleaning import clean
from uavsim.formats.notes import Reading
from uavsim.formats.opening import open_positions
from uavsim.formats.settings import TrackOptions
from uavsim.formats.source import only_file
from uavsim.formats.track_table import table_fixes
from uavsim.formats.types import Tracks
from uavsim.geometry.projection import MapFrame


def read_tracks(path: Path, options: TrackOptions, frame: MapFrame) -> Tracks:
    reading = Reading(only_file(path))
    return clean(table_fixes(open_positions(reading, options), options, frame), options, reading)
