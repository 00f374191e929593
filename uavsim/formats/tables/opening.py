"""Open a file as a table: choose its sheet, find its header, or say why there is none."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import ZIP_MARK, read_head, read_utf8
from uavsim.formats.tables import headings, layout, workbook
from uavsim.formats.tables.columns.mats import mat_columns
from uavsim.formats.tables.layout import Layout
from uavsim.formats.tables.table import Table
from uavsim.formats.tables.values import numbers

_HEAD_ROWS = 400


def open_table(
    reading: Reading, wanted: layout.Wanted, explain: Callable[[list[str]], str]
) -> Table:
    """Open the table that has the `wanted` columns. If none has, `explain` gets the first lines."""
    options = reading.options

    def locate(head: str) -> Layout | None:
        lines = head.split("\n")
        if options.columns is None:
            return layout.find_header(lines, wanted)
        return layout.find_rows(lines, options.columns, wanted(options.columns))

    head, text = read_head(reading), None
    if head.startswith(ZIP_MARK):
        with workbook.open_sheets(reading) as sheets:
            sheet = _choose_sheet(sheets, locate, reading)
            text = workbook.sheet_text(sheet, reading)
        reading.format = "xlsx"
        head = "\n".join(text.split("\n", _HEAD_ROWS)[:_HEAD_ROWS])
    if (found := locate(head)) is None:
        lines = [line for line in head.split("\n") if line.strip(" \t,;")]
        raise reading.error(explain(lines) if lines else "the file is empty")
    if not found.sample and head.count("\n") < found.skipped_lines + 100 and len(head) < 50_000:
        raise reading.error("the table has a header but no rows")
    return Table(reading, read_utf8(reading) if text is None else text.encode(), found)


def open_positions(reading: Reading) -> Table:
    """Open a table that has x and y, or lat and lon."""
    if (columns := reading.options.columns) is not None:
        _check_columns(columns, reading)
    return open_table(reading, headings.position_columns, partial(_no_positions, columns))


def _choose_sheet(
    sheets: dict[str, Any], locate: Callable[[str], Layout | None], reading: Reading
) -> Any:
    if (name := reading.options.sheet) is not None:
        if name not in sheets:
            raise reading.error(f"sheet = {quoted(name)} is not one of {quoted(*sheets)}")
        return sheets[name]
    usable = [
        title
        for title, sheet in sheets.items()
        if locate(workbook.sheet_text(sheet, reading, _HEAD_ROWS))
    ]
    if len(usable) > 1:
        raise reading.error(
            f"the sheets {quoted(*usable)} each hold such a table; keep only one, "
            f'or for tracks and points set sheet = "{usable[0]}"'
        )
    if usable and len(sheets) > 1:
        reading.note(f"Read the sheet {quoted(usable[0])}.")
    return sheets[(usable or list(sheets))[0]]


def _check_columns(columns: Sequence[str], reading: Reading) -> None:
    known = {heading.index for heading in headings.find_headings(columns)}
    for index, name in enumerate(columns):
        if index not in known and name not in ("-", "", "_", "z"):
            raise reading.error(
                f"columns has {quoted(name)}, which is none of id, time, date, frame, x, y, lat "
                'and lon; write "-" for a column to skip'
            )
    if not headings.position_columns(columns):
        raise reading.error("columns should have both x and y, or both lat and lon")


def _holds_splits(lines: list[str]) -> bool:
    found = layout.find_header(lines, mat_columns)
    if found is None:
        return False
    # A bare "time" is a finish time in a table of results, but proves nothing here.
    times = {heading.index for heading in found.headings}
    return not times.issuperset(mat_columns(found.names))


def _no_positions(columns: Sequence[str] | None, lines: list[str]) -> str:
    cells = layout.likely_header(lines)
    if columns is not None:
        return (
            f"columns names {len(columns)} columns, but no row has that many cells with "
            f'numbers for the position (one is {quoted(*cells)}); write "-" for a column to skip'
        )
    if _holds_splits(lines):
        return (
            "this is a table of race splits, which has no positions; replay it in a race crowd, "
            "as in `uavsim run marathon --set crowds.0.splits=FILE`"
        )
    advice = (
        'name them in order, as in columns = ["id", "time", "x", "y"], with "-" for one to skip'
    )
    if sum(map(numbers.is_number, cells)) < 2:
        return f"found no columns x and y, or lat and lon, among {quoted(*cells)}; {advice}"
    other = ', or set format = "bonnmotion" or "juelich"' if cells == lines[0].split() else ""
    return f"the table has no header to name its {len(cells)} columns; {advice}{other}"
