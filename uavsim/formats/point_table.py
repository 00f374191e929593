"""Points from a table with a row a place."""

import numpy as np

from uavsim import limits
from uavsim.formats.id_columns import id_candidates, people_of
from uavsim.formats.notes import quoted
from uavsim.formats.place_columns import PlaceColumns
from uavsim.formats.positions import known_xy_m
from uavsim.formats.settings import TableOptions
from uavsim.formats.table import Kind, Table
from uavsim.formats.time_columns import TimeColumns
from uavsim.formats.types import Points
from uavsim.geometry.projection import MapFrame

HOLDS_TRACKS = (
    "this holds tracks, where points are needed; run it with `uavsim run`, "
    "or take one moment of it with `uavsim inspect FILE --at SECONDS`"
)


def table_points(table: Table, options: TableOptions, frame: MapFrame) -> Points:
    reading = table.reading
    where, when = PlaceColumns.of(table), TimeColumns.of(table)
    labels: dict[int, Kind] = dict.fromkeys(id_candidates(table, options.id_column)[:1], "text")
    labels = {column: kind for column, kind in labels.items() if column not in where.kinds()}
    times: dict[int, Kind] = {when.time.index: "text"} if when else {}
    cells = table.read(times | labels | where.kinds())
    positions = where.positions(cells, options.unit)
    known = positions.known()

    names = [""] * int(known.sum())
    for column in labels:
        people = people_of(cells.columns[column], reading)
        names = np.array([*people.ids, ""], dtype=object)[people.person[known]].tolist()
    repeats = len(names) - len(set(names))
    if when and len(set(cells.columns[when.time.index][known])) > 1:
        if repeats:
            raise reading.error(HOLDS_TRACKS)
        reading.note(f"The times in the column {quoted(when.time.name)} were not used.")
    if not names:
        raise reading.error("there is no row with a position")
    limits.check_limit(len(names), limits.MAX_PEOPLE, "points", str(reading.path))
    reading.count((cells.filled & ~known).sum(), "row", "Skipped {} with no position.")
    if any(names):
        reading.count(repeats, "row", "Kept {} whose id is that of an earlier row.")
    xy_m = known_xy_m(positions, frame, reading)
    return Points(point_ids(names), xy_m, table.format, tuple(reading.notes))


def point_ids(names: list[str]) -> tuple[str, ...]:
    """A point with no name is known by its place in the file, from 0."""
    return tuple(name or str(number) for number, name in enumerate(names))
