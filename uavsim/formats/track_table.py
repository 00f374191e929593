"""Tracks from a table with a row a fix."""

import numpy as np

from uavsim import limits
from uavsim.formats import id_columns
from uavsim.formats.fixes import Fixes, place_fixes, usable_rows
from uavsim.formats.notes import quoted
from uavsim.formats.place_columns import PlaceColumns
from uavsim.formats.settings import TrackOptions
from uavsim.formats.source import stem
from uavsim.formats.table import Kind, Table
from uavsim.formats.time_columns import TimeColumns
from uavsim.geometry.projection import MapFrame
from uavsim.units import Bools, Floats


def table_fixes(table: Table, options: TrackOptions, frame: MapFrame) -> Fixes:
    reading = table.reading
    where, when = PlaceColumns.of(table), TimeColumns.of(table)
    if when is None:
        raise reading.error(
            f"tracks need a time column, and there is none among {quoted(*table.layout.names)}; "
            "name the columns in order with `columns`, or give a table of points to `uavsim place`"
        )
    kinds = where.kinds() | when.kinds()
    candidates = id_columns.id_candidates(table, options.id_column)
    if kinds.keys() & candidates:
        raise reading.error("id_column names a column that holds positions or times")
    labels: dict[int, Kind] = dict.fromkeys(candidates, "label")
    cells = table.read(kinds | labels)

    given = options.id_column is not None
    named = id_columns.choose_people(table, cells, candidates, given)
    people = named or id_columns.People([stem(reading.path)], np.zeros(len(cells.filled), np.int64))
    time_s = when.seconds(cells, people.person, options)
    positions = where.positions(cells, options.unit)
    usable = usable_rows(people.person, time_s, positions, cells.filled, reading, "row")
    _check_span(time_s, usable, table)
    fixes = place_fixes(
        people.ids, people.person, time_s, positions, usable, frame, reading, table.format
    )
    if not given and np.ptp(fixes.time_s) > 0:
        if named:
            id_columns.check_rows_are_not_numbered(named, reading)
        else:
            id_columns.check_one_person(table, usable, fixes.time_s, fixes.x_m, fixes.y_m)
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
