"""Open a file as a table: choose its sheet, find its header, or say why there is none."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from statistics import mode

from uavsim.errors import InputError
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.shapes.vertices import Shapes
from uavsim.formats.sniff import NOT_TEXT, container
from uavsim.formats.source import first_bytes, read_head, read_utf8
from uavsim.formats.tables import arrays, headings, layout, workbook
from uavsim.formats.tables.columns.content import Holds, suggested_columns
from uavsim.formats.tables.columns.mats import holds_splits
from uavsim.formats.tables.layout import Layout
from uavsim.formats.tables.pairs import PairedTable, find_pairs, pair_column
from uavsim.formats.tables.table import Table
from uavsim.formats.tables.values.numbers import is_blank, is_number

_HEAD_ROWS = 400
_PLACE_ROLES = ("lat", "lon", "x", "y", "north_south", "east_west")

# Given a file's first lines, the table that a reader is looking for, if it is there.
Locate = Callable[[list[str]], Layout | None]


class NoTableError(InputError):
    """The file has no such table, or no rows in it."""


def open_table(reading: Reading, locate: Locate, explain: Callable[[list[str]], str]) -> Table:
    """Open the table that `locate` finds. If it finds none, `explain` gets the first lines."""
    head, text = read_head(reading), None
    if format := container(first_bytes(reading.path), head):
        reading.format = format
        text = _sheet_text(locate, reading)
        head = "\n".join(text.split("\n", _HEAD_ROWS)[:_HEAD_ROWS])
    if (found := locate(head.split("\n"))) is None:
        lines = [line for line in head.split("\n") if line.strip(" \t,;")]
        if re.search(r"[\x01-\x08\x0e-\x19]", head[:2000]):
            raise reading.error(NOT_TEXT)
        raise NoTableError(f"{reading.path}: {explain(lines) if lines else 'the file is empty'}")
    if not found.sample and head.count("\n") < found.skipped_lines + 100 and len(head) < 50_000:
        raise NoTableError(f"{reading.path}: the table has a header but no rows")
    for note in found.notes:
        reading.note(note)
    return Table(reading, read_utf8(reading) if text is None else text.encode(), found)


def open_positions(reading: Reading, holds: Holds = None, also: Sequence[str] = ()) -> Table:
    """Open a table that has x and y, or lat and lon. `columns` may `also` have these names."""
    locate: Locate = _find_positions
    if (columns := reading.options.columns) is not None:
        _check_columns(["-" if name in also else name for name in columns], reading)
        locate = partial(
            layout.find_rows, names=columns, columns=headings.position_columns(columns)
        )
    table = open_table(reading, locate, partial(_no_positions, reading, holds))
    if headings.position_columns(table.layout.names, loosely=True):
        return table
    column = pair_column(table.layout)
    assert column is not None
    return PairedTable(table, column)


def waypoint_table(shapes: Shapes, reading: Reading) -> Table:
    """The points of a map format with their properties, whose roles are told as columns' are."""
    positions = shapes.waypoints.positions()
    names, *records = arrays.record_rows(shapes.properties or [{}] * len(positions.x))
    roles = {one.index: one.role for one in headings.find_headings(list(map(str, names)))}
    header = ["lon", "lat"] if positions.in_degrees else ["x_m", "y_m"]
    header += ["-" if {"id", "name"} & set(roles.values()) else "label"]
    header += ["-" if roles.get(at) in _PLACE_ROLES else str(name) for at, name in enumerate(names)]
    points = zip(positions.x.tolist(), positions.y.tolist(), shapes.waypoints.texts, strict=True)
    rows = [[*point, *record] for point, record in zip(points, records, strict=True)]
    text = workbook.sheet_text([header, *rows], reading)
    found = layout.under_header(text.split("\n", _HEAD_ROWS)[:_HEAD_ROWS])
    options = reading.options.model_copy(update={"crs": None, "columns": None, "unit": None})
    return Table(replace(reading, options=options), text.encode(), found)


def _find_positions(lines: list[str]) -> Layout | None:
    for loosely in (False, True):
        if found := layout.find_header(lines, partial(headings.position_columns, loosely=loosely)):
            return found
    if (bare := layout.bare_rows(lines)) is None:
        return find_pairs(lines)
    # Two columns of numbers can only be x and y, and a third that never changes is a height.
    width = len(bare.names)
    is_plain = width == 2 or (width == 3 and len(bare.sample) > 1 and len(set(bare.cells(2))) == 1)
    if not is_plain or not all(is_number(cell) or is_blank(cell) for cell in bare.cells(0)):
        return None
    note = "No header names the columns, so the first two were read as x and y."
    return replace(bare, names=("x", "y", "-")[:width], notes=(*bare.notes, note))


def _sheet_text(locate: Locate, reading: Reading) -> str:
    if reading.format == "xlsx":
        with workbook.open_sheets(reading) as sheets:
            return workbook.sheet_text(_choose_sheet(sheets, locate, reading)(), reading)
    sheet = _choose_sheet(arrays.array_sheets(reading), locate, reading)
    return workbook.sheet_text(sheet(), reading)


def _choose_sheet(
    sheets: dict[str, workbook.Sheet], locate: Locate, reading: Reading
) -> workbook.Sheet:
    noun = "sheet" if reading.format == "xlsx" else "array"
    if (name := reading.options.sheet) is not None:
        if name not in sheets:
            raise reading.error(f"sheet = {quoted(name)} is not one of {quoted(*sheets)}")
        return sheets[name]
    found = {
        title: one
        for title, sheet in sheets.items()
        if (one := locate(workbook.sheet_text(islice(sheet(), _HEAD_ROWS), reading).split("\n")))
    }
    # In a workbook, bare numbers do not rival a table with a header. Any array may be the one.
    usable = [title for title in found if noun == "sheet" and not found[title].notes] or list(found)
    if noun == "array" and len(sheets) > 1:
        usable = [title for title in sheets if title in found or _is_matrix(sheets[title])]
    if len(usable) > 1:
        advice = reading.advice(f', or set sheet = "{usable[0]}"', "")
        raise reading.error(
            f"the {noun}s {quoted(*usable)} each hold such a table; keep only one{advice}"
        )
    if usable and len(sheets) > 1:
        reading.note(f"Read the {noun} {quoted(usable[0])}.")
    return sheets[(usable or list(sheets))[0]]


def _is_matrix(sheet: workbook.Sheet) -> bool:
    """Whether an array may be x, y and a height."""
    first = next(iter(sheet()))
    return len(first) == 3 and not any(isinstance(cell, str) for cell in first)


def _check_columns(columns: Sequence[str], reading: Reading) -> None:
    known = {heading.index for heading in headings.find_headings(columns)}
    for index, name in enumerate(columns):
        if index not in known and name not in ("-", "", "_", "z", *headings.SITE_COLUMNS):
            raise reading.error(
                f"columns has {quoted(name)}, which is none of id, time, date, frame, x, y, lat, "
                f'lon, {", ".join(headings.SITE_COLUMNS)}; write "-" for a column to skip'
            )
    if not headings.position_columns(columns):
        raise reading.error("columns should have both x and y, or both lat and lon")


def _no_positions(reading: Reading, holds: Holds, lines: list[str]) -> str:
    cells, columns = layout.likely_header(lines), reading.options.columns
    if columns is not None:
        return (
            f"columns names {len(columns)} columns, but no row has that many cells with "
            f'numbers for the position (one is {quoted(*cells)}); write "-" for a column to skip'
        )
    if holds_splits(lines):
        return (
            "this is a table of race splits, which has no positions; replay it in a race crowd, "
            "as in `uavsim run marathon --set crowds.0.splits=FILE`"
        )
    # Lines of another width may stand above the rows.
    starts = [found for at in range(20) if (found := layout.bare_rows(lines[at:]))]
    width = mode(len(found.names) for found in starts) if starts else len(cells)
    rows = next((found for found in starts if len(found.names) == width), None)
    example = suggested_columns(rows, holds) if rows else ""
    advice = reading.advice(
        f'name them in order with `columns`, with "-" for one to skip{example}',
        "head two of them lat and lon, or x and y",
    )
    if sum(map(is_number, cells)) < 2:
        return f"found no columns x and y, or lat and lon, among {quoted(*cells)}; {advice}"
    if cells == lines[0].split():
        advice += reading.advice('; or for tracks, set format = "bonnmotion" or "juelich"', "")
    return f"the table has no header to name its {width} columns; {advice}"
