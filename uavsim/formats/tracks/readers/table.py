"""Tracks from a table with a row a fix."""

import numpy as np

from uavsim import limits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import stem
from uavsim.formats.tables.columns import ids
from uavsim.formats.tables.columns.place import PlaceColumns
from uavsim.formats.tables.columns.time import TimeColumns
from uavsim.formats.tables.opening import open_positions
from uavsim.formats.tables.table import Kind, Table
from uavsim.formats.tracks.fixes import Fixes, place_fixes, usable_rows
from uavsim.units import Bools, Floats


def read(reading: Reading) -> Fixes:
    return table_fixes(open_positions(reading))


def table_fixes(table: Table) -> Fixes:
    reading = table.reading
    where, when = PlaceColumns.of(table), TimeColumns.of(table)
    if when is None:
        raise reading.error(
            f"tracks need a time column, and there is none among {quoted(*table.layout.names)}; "
            "name the columns in order with `columns`, or give a table of points to `uavsim place`"
        )
    kinds = where.kinds() | when.kinds()
    candidates = ids.id_candidates(table)
    if kinds.keys() & candidates:
        raise reading.error("id_column names a column that holds positions or times")
    labels: dict[int, Kind] = dict.fromkeys(candidates, "label")
    cells = table.read(kinds | labels)

    named = ids.choose_people(table, cells, candidates)
    people = named or ids.People([stem(reading.path)], np.zeros(len(cells.filled), np.int64))
    time_s = when.seconds(cells, people.person)
    positions = where.positions(cells)
    usable = usable_rows(people.person, time_s, positions, cells.filled, reading, "row")
    _check_span(time_s, usable, table)
    fixes = place_fixes(people, time_s, positions, usable, reading)
    if reading.options.id_column is None and np.ptp(fixes.time_s) > 0:
        if named:
            ids.check_rows_are_not_numbered(named, reading)
        else:
            ids.check_one_person(table, usable, fixes.time_s, fixes.x_m, fixes.y_m)
    return fixes


def _check_span(time_s: Floats, usable: Bools, table: Table) -> None:
    """Point to the row with a time of 0 among Unix times, or in milliseconds among seconds."""
    first_s = time_s.min(where=usable, initial=np.inf)
    if time_s.max(where=usable, initial=-np.inf) > first_s + limits.MAX_DURATION_S:
        away_s = np.where(usable, abs(time_s / 2 - np.median(time_s[usable] / 2)), 0.0)
        raise table.reading.error(
            f"with this row the times span more than the limit of {limits.MAX_DURATION_S:,.0f} s; "
            "correct its time, or set time_unit if they are not seconds",
            table.line_of(int(away_s.argmax())),
        )
