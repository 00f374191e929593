"""Places without times, such as users or sites: a table, an array or the points of a map."""

from itertools import compress
from pathlib import Path

import numpy as np

from uavsim import limits
from uavsim.formats.positions import Positions
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.settings import TableOptions, TrackOptions
from uavsim.formats.shapes import SHAPE_PARSERS
from uavsim.formats.shapes.vertices import Shapes
from uavsim.formats.source import only_file
from uavsim.formats.tables.columns.ids import id_candidates, people_of
from uavsim.formats.tables.columns.motion import find_time, possible_times, shows_motion
from uavsim.formats.tables.columns.place import PlaceColumns
from uavsim.formats.tables.columns.time import TimeColumns
from uavsim.formats.tables.headings import LOOSE_RANK
from uavsim.formats.tables.opening import open_positions, waypoint_table
from uavsim.formats.tables.table import Table
from uavsim.formats.tracks import identify
from uavsim.formats.types import Points
from uavsim.geometry.projection import MapFrame

_HOLDS_TRACKS = (
    "this holds tracks, where points are needed; run it with `uavsim run`, "
    "or take one moment of it with `uavsim inspect FILE --at SECONDS`"
)


def read_points(path: Path, options: TableOptions, frame: MapFrame) -> Points:
    reading = point_reading(path, options, frame)
    if parse := SHAPE_PARSERS.get(reading.format):
        shapes = parse(reading)
        if shapes.properties and find_time(waypoint_table(shapes, reading)):
            raise reading.error(_HOLDS_TRACKS)
        return shapes_points(shapes, reading)
    table = open_positions(reading, "points")
    when = find_time(table)
    # A time that is only named may be no more than when each point was made.
    if when and (when.time.rank == LOOSE_RANK or shows_motion(table, [when.time])):
        raise reading.error(_HOLDS_TRACKS)
    return table_points(table)


def shapes_points(shapes: Shapes, reading: Reading) -> Points:
    if any(shapes.tracks.texts):
        raise reading.error(_HOLDS_TRACKS)
    if not shapes.waypoints:
        raise reading.error("there are no points; a line can be a scenario's `course`")
    return _points(shapes.waypoints.texts, shapes.waypoints.positions(), reading)


def table_points(table: Table, *, are_sites: bool = False) -> Points:
    reading = table.reading
    where, when = PlaceColumns(table), TimeColumns.of(table)
    labels = [at for at in id_candidates(table) if at not in where.kinds()][:1]
    times = [when.time] if when else [] if are_sites else possible_times(table)[:1]
    others = labels + [time.index for time in times]
    cells = table.read({**dict.fromkeys(others, "label"), **where.kinds()})
    positions = where.positions(cells)
    names = np.full(len(cells.filled), "", dtype=object)
    if labels:
        people = people_of(cells.columns[labels[0]], reading)
        names = np.array([*people.ids, ""], dtype=object)[people.person]
    known = positions.known()
    if (
        times
        and times[0].index not in where.kinds()
        and len(set(cells.columns[times[0].index].codes[known])) > 1
    ):
        repeats = when and len(set(names[known])) < known.sum()
        # The cells of one mast share an id, and each has the time of its last survey.
        if repeats and (not are_sites or shows_motion(table, times)):
            raise reading.error(_HOLDS_TRACKS)
        reading.note(f"The times in the column {quoted(times[0].name)} were not used.")
    elif labels and not (times or are_sites) and len(set(names[known])) <= known.sum() / 2:
        reading.note("Ids repeat, but no column is known as the time; for tracks, set `columns`.")
    filled = cells.filled
    return _points(names[filled].tolist(), positions.rows(filled), reading)


def point_reading(path: Path, options: TableOptions, frame: MapFrame) -> Reading:
    table_options = TrackOptions.model_construct(**dict(options))
    reading = identify(Reading(only_file(path), table_options, frame))
    if reading.format not in ("table", *SHAPE_PARSERS):
        raise reading.error(_HOLDS_TRACKS)
    return reading


def _points(names: list[str], positions: Positions, reading: Reading) -> Points:
    known = positions.known()
    if not known.any():
        raise reading.error("there is no point with a position")
    reading.check_limit(int(known.sum()), limits.MAX_PEOPLE, "points")
    reading.count(np.count_nonzero(~known), "row", "Skipped {} with no position.")
    # A point with no name is known by its place among the points, from 0.
    ids = tuple(name or str(number) for number, name in enumerate(compress(names, known)))
    reading.count(len(ids) - len(set(ids)), "point", "Kept {} with the id of an earlier one.")
    xy_m = np.column_stack(positions.rows(known).to_metres(reading))
    return Points(ids, xy_m, reading.format, tuple(reading.notes))
