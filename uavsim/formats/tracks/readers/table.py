"""Tracks from a table with a row a fix."""

import numpy as np

from uavsim import limits
from uavsim.formats.reading import quoted
from uavsim.formats.source import stem
from uavsim.formats.tables.columns import ids
from uavsim.formats.tables.columns.motion import possible_times
from uavsim.formats.tables.columns.place import PlaceColumns
from uavsim.formats.tables.columns.time import TimeColumns
from uavsim.formats.tables.table import Kind, ParsedColumns, Table
from uavsim.formats.tracks.fixes import Fixes, place_fixes, usable_rows
from uavsim.units import Bools, Floats, Ints


def table_fixes(table: Table, when: TimeColumns | None) -> Fixes:
    reading, where = table.reading, PlaceColumns(table)
    if when is None:
        raise reading.error(_no_time(table))
    kinds = where.kinds() | when.kinds()
    candidates = ids.id_candidates(table)
    if kinds.keys() & candidates:
        raise reading.error("id_column names a column that holds positions or times")
    labels: dict[int, Kind] = dict.fromkeys(candidates, "label")
    cells = table.read(kinds | labels)

    named = ids.choose_people(table, cells, candidates)
    people = named or ids.People([stem(reading.path)], _files_of(cells))
    time_s = when.seconds(cells, people.person)
    if cells.files:
        people = ids.people_of_files(named, cells.files, time_s, reading)
    positions = where.positions(cells)
    usable = usable_rows(people.person, time_s, positions, cells.filled, reading, "row")
    _check_span(time_s, usable, table)
    fixes = place_fixes(people, time_s, positions, usable, reading)
    in_doubt = named is None or ids.numbers_its_rows(named)
    if in_doubt and reading.options.id_column is None and np.ptp(fixes.time_s) > 0:
        row = np.flatnonzero(usable)
        rows = ids.Rows(row, _files_of(cells)[row], fixes.time_s, fixes.x_m, fixes.y_m)
        unknown = [column for column in ids.unknown_labels(table) if column not in kinds]
        ids.check_people_are_apart(table, rows, unknown)
        if named:
            raise reading.error(
                "every row has an id of its own, so nobody has a track; "
                f"set id_column to the column that tells people apart, or {ids.ONE_PERSON}"
            )
        if not cells.files:
            names = [quoted(table.layout.names[column]) for column in unknown]
            hint = f"; if {names[0]} is one, set id_column" if names else ""
            reading.note(f"No column is named as an id, so all rows are one person{hint}.")
    return fixes


def _files_of(cells: ParsedColumns) -> Ints:
    return cells.files.codes if cells.files else np.zeros(len(cells.filled), np.int64)


def _no_time(table: Table) -> str:
    points = "give a file of points to `uavsim place`"
    if table.reading.format in ("geojson", "kml"):
        return f"no property of these points is a time at which somebody moves; {points}"
    names = [heading.name for heading in possible_times(table)]
    found = (
        f"nobody moves in step with {quoted(*names)}"
        if names
        else f"there is none among {quoted(*table.layout.names)}"
    )
    advice = f"name the columns in order with `columns`, or {points}"
    return f"tracks need a time column, and {found}; {advice}"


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
