"""Tracks from a table with a row a fix."""

import numpy as np

from uavsim import limits
from uavsim.formats.reading import quoted
from uavsim.formats.source import stem
from uavsim.formats.tables.columns import ids
from uavsim.formats.tables.columns.motion import possible_times
from uavsim.formats.tables.columns.place import PlaceColumns
from uavsim.formats.tables.columns.time import TimeColumns
from uavsim.formats.tables.table import Table
from uavsim.formats.tracks.fixes import Fixes, place_fixes, usable_rows
from uavsim.units import Bools, Floats, Ints

_APART_M = 50.0  # further than a receiver's error, between two fixes at one time


def table_fixes(table: Table, when: TimeColumns | None) -> Fixes:
    reading, where = table.reading, PlaceColumns(table)
    if when is None:
        raise reading.error(_no_time(table))
    kinds = where.kinds() | when.kinds()
    candidates = ids.id_candidates(table)
    if kinds.keys() & candidates:
        raise reading.error("id_column names a column that holds positions or times")
    cells = table.read({**kinds, **dict.fromkeys(candidates, "label")})

    named = ids.choose_people(table, cells, candidates)
    people = named or ids.People([stem(reading.path)], cells.file_numbers())
    time_s = when.seconds(cells, people.person)
    if cells.files:
        people = ids.people_of_files(named, cells.files, time_s, reading)
    positions = where.positions(cells)
    usable = usable_rows(people.person, time_s, positions, cells.filled, reading, "row")
    _check_span(time_s, usable, table)
    fixes = place_fixes(people, time_s, positions, usable, reading)
    in_doubt = named is None or _numbers_its_rows(named)
    if in_doubt and reading.options.id_column is None and np.ptp(fixes.time_s) > 0:
        rows = np.flatnonzero(usable)
        unknown = [column for column in ids.unknown_labels(table) if column not in kinds]
        _check_people_are_apart(table, fixes, rows, cells.file_numbers()[rows], unknown)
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


def _numbers_its_rows(people: ids.People) -> bool:
    return len(people.ids) > 2 and len(people.ids) == np.count_nonzero(people.person >= 0)


def _check_people_are_apart(
    table: Table, fixes: Fixes, rows: Ints, file: Ints, columns: list[int]
) -> None:
    """Refuse rows with no id that are plainly those of several people in one file.

    Each fix has its row and the number of its file. One of `columns` may tell people apart.
    """
    time_s = fixes.time_s
    order = np.lexsort((time_s, file)) if file.any() else np.argsort(time_s, kind="stable")
    xy_m, file = (fixes.x_m + 1j * fixes.y_m)[order], file[order]
    steps_m = abs(np.diff(xy_m)) * (np.diff(file) == 0)
    cells = table.read(dict.fromkeys(columns, "label")).columns if columns else {}
    for column, labels in cells.items():
        person = labels.codes[rows[order]] + file * len(labels.texts)
        grouped = np.argsort(person, kind="stable")
        own = np.diff(person[grouped]) == 0
        # Taken as one person, several people make a zigzag that their own paths do not have.
        if (
            own.sum() >= len(person) / 2
            and abs(np.diff(xy_m[grouped]))[own].sum() < steps_m.sum() / 2
        ):
            name = table.layout.names[column]
            raise table.reading.error(
                f"no column is named as a person's id, but {quoted(name)} seems to tell people "
                f'apart; set id_column = "{name}", or {ids.ONE_PERSON}'
            )
    clashes = np.count_nonzero((np.diff(time_s[order]) == 0) & (steps_m > _APART_M))
    if clashes > len(time_s) / 10 and np.ptp(time_s) > 0:
        raise table.reading.error(
            "rows with the same time are far apart, and no column is named as a person's id; "
            f"add one, or set id_column to its name, or {ids.ONE_PERSON}"
        )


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
