"""Tracks from a file in any format that has them."""

import os
from dataclasses import replace
from itertools import chain
from pathlib import Path

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.gis.detect import is_gis
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.settings import TrackOptions
from uavsim.formats.shapes import SHAPE_PARSERS
from uavsim.formats.sniff import sniff
from uavsim.formats.source import input_files, read_head, stem
from uavsim.formats.tables.columns.motion import find_time
from uavsim.formats.tables.joined import JoinedTable
from uavsim.formats.tables.opening import NoTableError, open_positions, waypoint_table
from uavsim.formats.tables.table import Table
from uavsim.formats.tracks.cleaning import clean
from uavsim.formats.tracks.fixes import Fixes
from uavsim.formats.tracks.readers import bonnmotion, juelich, ns2, sumo
from uavsim.formats.tracks.readers.shapes import line_fixes
from uavsim.formats.tracks.readers.table import table_fixes
from uavsim.formats.types import Tracks
from uavsim.geometry.projection import MapFrame

# Formats that hold only tracks, by their names in `TrackFormat`. They are tried in this order.
TRACE_FORMATS = {"sumo": sumo, "ns2": ns2, "juelich": juelich, "bonnmotion": bonnmotion}


def read_tracks(path: Path, options: TrackOptions, frame: MapFrame) -> Tracks:
    """Read and clean a file of tracks, or a folder or pattern with a person in each file."""
    files = input_files(path)
    reading = identify(Reading(files[0], options, frame))
    if len(files) == 1 and reading.format in TRACE_FORMATS:
        return clean(TRACE_FORMATS[reading.format].read(reading), reading, keeps_time_zero=True)
    if len(files) > 1 and reading.format == "gis":
        raise InputError(f"{path}: this stands for {len(files)} GIS files; give one, or zip them")
    if len(files) > 1:
        reading = replace(reading, path=path)
    return clean(_fixes(files, reading), reading)


def identify(reading: Reading) -> Reading:
    """Settle the format: the one that is set, a trace format, or else what `sniff` says."""
    if reading.options.format is not None:
        return replace(reading, format=reading.options.format)
    if is_gis(reading):
        return replace(reading, format="gis")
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


def _fixes(files: list[Path], reading: Reading) -> Fixes:
    """From timed lines or from tables, whichever the first file has."""
    each = [reading] if len(files) == 1 else [_like(reading, file, files[0]) for file in files]
    names = _file_ids(files)
    if reading.format == "table":
        tables = _tables(dict(zip(names, each, strict=True)), reading)
    else:
        shapes = map(SHAPE_PARSERS[reading.format], each)
        first = next(shapes)
        if any(first.tracks.texts) or not first.properties:
            return line_fixes(names, (one.tracks for one in chain([first], shapes)), reading)
        found = zip(names, chain([first], shapes), each, strict=True)
        tables = {name: waypoint_table(one, own) for name, one, own in found}
    table = tables[names[0]] if len(files) == 1 else JoinedTable(tables, reading)
    return table_fixes(table, find_time(table))


def _like(reading: Reading, file: Path, first: Path) -> Reading:
    """The reading of one file among several."""
    own = identify(replace(reading, path=file))
    if own.format in TRACE_FORMATS:
        raise own.error(f"this is {own.format}, which is read one file at a time")
    if own.format != reading.format:
        kind = "a table" if reading.format == "table" else reading.format.upper()
        raise own.error(f"this is not {kind}, as {first.name} is; give files of one format")
    return own


def _tables(each: dict[str, Reading], reading: Reading) -> dict[str, Table]:
    """A folder may also hold a summary, or the empty file of someone who never came."""
    tables, faults, size = {}, {}, 0
    for name, own in each.items():
        try:
            tables[name] = open_positions(own, "tracks")
        except NoTableError as error:
            faults[own.path.name] = error
        size += tables[name].size if name in tables else 0
        reading.check_limit(size, limits.MAX_FILE_BYTES, "bytes")
    if not tables:
        raise next(iter(faults.values()))
    reading.count(
        len(faults), "file", f"Skipped {{}} with no rows of positions: {quoted(*faults)}."
    )
    return tables
