"""Tracks from GPX files, a person in each."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from uavsim.formats.fixes import Fixes, check_size, place_fixes, usable_rows
from uavsim.formats.gpx import GpxPoints
from uavsim.formats.notes import Reading, quoted
from uavsim.formats.numbers import CellError
from uavsim.formats.positions import Positions
from uavsim.formats.source import stem
from uavsim.formats.stamps import parse_stamps
from uavsim.formats.times import from_dates
from uavsim.geometry.projection import MapFrame
from uavsim.units import Floats, Ints


def gpx_fixes(
    files: Iterable[tuple[Path, str, GpxPoints]],
    day_first: bool | None,
    frame: MapFrame,
    reading: Reading,
) -> Fixes:
    """Join each file's track points, given with its path and its person's id."""
    ids: list[str] = []
    columns, untimed, size = [], [], 0
    for path, name, points in files:
        if not any(points.texts):
            untimed.append(path.name)
            continue
        own = Reading(path, reading.notes)
        time_s, positions = _seconds(points, day_first, own), points.positions(own)
        person = _overlapping_tracks(np.array(points.parts), time_s)
        columns.append((person + len(ids), time_s, positions.x, positions.y))
        if (people := int(person.max()) + 1) > 1:
            reading.note(f"The tracks in {path.name} overlap in time, so each is a person.")
        ids += [name] if people == 1 else [f"{name}/{number + 1}" for number in range(people)]
        size += len(time_s)
        check_size(size, len(ids), reading)
    if not columns:
        raise reading.error(
            "there are no track points with times; a line without them can be a `course`"
        )
    reading.count(len(untimed), "file", f"Skipped {{}} with no timed track: {quoted(*untimed)}.")
    person, time_s, lon, lat = (np.concatenate(column) for column in zip(*columns, strict=True))
    positions = Positions(lon, lat, in_degrees=True)
    usable = usable_rows(person, time_s, positions, np.ones(size, bool), reading, "track point")
    return place_fixes(ids, person, time_s, positions, usable, frame, reading, "gpx")


def file_ids(files: list[Path]) -> list[str]:
    """Each file's name without its extension, or as much of its path as tells it from the rest."""
    stems = [stem(file) for file in files]
    if len(set(stems)) == len(files):
        return stems
    root = os.path.commonpath(files)
    return [file.relative_to(root).as_posix() for file in files]


def _seconds(points: GpxPoints, day_first: bool | None, reading: Reading) -> Floats:
    texts = np.array(points.texts, dtype=object)
    try:
        stamps = parse_stamps(texts)
        # GPX times are in UTC unless they say otherwise.
        stamps = replace(stamps, offset_s=np.nan_to_num(stamps.offset_s))
        return from_dates(stamps, texts, day_first, reading)
    except CellError as error:
        raise reading.error(str(error), points.lines[error.row]) from None


def _overlapping_tracks(parts: Ints, time_s: Floats) -> Ints:
    """A person for each point: one for all, unless the file's tracks were recorded at once."""
    is_first = np.diff(parts, prepend=-1) != 0
    firsts = np.flatnonzero(is_first)
    start_s, end_s = np.fmin.reduceat(time_s, firsts), np.fmax.reduceat(time_s, firsts)
    order = np.argsort(start_s)
    overlap = (start_s[order][1:] < end_s[order][:-1]).any()
    return np.cumsum(is_first) - 1 if overlap else np.zeros(len(parts), np.int64)
