"""Tracks from the timed lines of GPX, KML or GeoJSON files, a person in each file."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from uavsim.formats.positions import Positions
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.shapes.vertices import Vertices
from uavsim.formats.tables.columns.ids import People
from uavsim.formats.tables.values.numbers import CellError
from uavsim.formats.tables.values.times import from_dates
from uavsim.formats.tables.values.timestamps import parse_timestamps
from uavsim.formats.tracks.fixes import Fixes, place_fixes, usable_rows
from uavsim.units import Floats, Ints


def line_fixes(names: list[str], files: Iterable[Vertices], reading: Reading) -> Fixes:
    """Join the track points of several files. `names` has the id of each file's person."""
    ids: list[str] = []
    columns, untimed, size = [], [], 0
    for name, points in zip(names, files, strict=True):
        file_name = points.reading.path.name
        if not any(points.texts):
            untimed.append(file_name)
            continue
        time_s, positions = _seconds(points), points.positions()
        person = _overlapping_tracks(np.array(points.parts), time_s)
        columns.append((person + len(ids), time_s, positions.x, positions.y))
        if (people := int(person.max()) + 1) > 1:
            reading.note(f"The tracks in {file_name} overlap in time, so each is a person.")
        ids += [name] if people == 1 else [f"{name}/{number + 1}" for number in range(people)]
        size += len(time_s)
        reading.check_size(size, len(ids))
    if not columns:
        raise reading.error(
            "there are no track points with times; a line without them can be a `course`"
        )
    reading.count(len(untimed), "file", f"Skipped {{}} with no timed track: {quoted(*untimed)}.")
    person, time_s, lon, lat = (np.concatenate(column) for column in zip(*columns, strict=True))
    positions = Positions(lon, lat, in_degrees=True)
    usable = usable_rows(person, time_s, positions, np.ones(size, bool), reading, "track point")
    return place_fixes(People(ids, person), time_s, positions, usable, reading)


def _seconds(points: Vertices) -> Floats:
    try:
        stamps = parse_timestamps(np.array(points.texts, dtype=object))
        # These formats' times are in UTC unless they say otherwise.
        stamps = replace(stamps, offset_s=np.nan_to_num(stamps.offset_s))
        return from_dates(stamps, points.reading)
    except CellError as error:
        raise points.reading.error(str(error), points.lines[error.row]) from None


def _overlapping_tracks(parts: Ints, time_s: Floats) -> Ints:
    """A person for each point: one for all, unless the file's tracks were recorded at once."""
    is_first = np.diff(parts, prepend=-1) != 0
    firsts = np.flatnonzero(is_first)
    start_s, end_s = np.fmin.reduceat(time_s, firsts), np.fmax.reduceat(time_s, firsts)
    order = np.argsort(start_s)
    overlap = (start_s[order][1:] < end_s[order][:-1]).any()
    return np.cumsum(is_first) - 1 if overlap else np.zeros(len(parts), np.int64)
