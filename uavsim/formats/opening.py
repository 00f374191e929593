"""Open a file as a table: choose its sheet, find its header, or say why there is none."""

from collections.abc import Callable, Sequence
from typing import Any

from uavsim.formats import headings, layout, numbers, workbook
from uavsim.formats.layout import Layout
from uavsim.formats.mats import mat_columns
from uavsim.formats.notes import Reading, quoted
from uavsim.formats.settings import TableOptions
from uavsim.formats.source import read_head, read_utf8
from uavsim.formats.table import Table

_HEAD_ROWS = 400


def open_table(
    reading: Reading,
    options: TableOptions,
    wanted: layout.Wanted,
    explain: Callable[[list[str]], str],
) -> Table:
    """Open the table that has the `wanted` columns. If none has, `explain` gets the first lines."""

    def locate(head: str) -> Layout | None:
        lines = head.split("\n")
        if options.columns is None:
            return layout.find_header(lines, wanted)
        return layout.find_rows(lines, options.columns, wanted(options.columns))

    head, text = read_head(reading.path), None
    if head.startswith(workbook.ZIP_MARK):
        with workbook.open_sheets(reading) as sheets:
            sheet = _choose_sheet(sheets, options.sheet, locate, reading)
            text = workbook.sheet_text(sheet, reading)
        head = "\n".join(text.split("\n", _HEAD_ROWS)[:_HEAD_ROWS])
    if (found := locate(head)) is None:
        lines = [line for line in head.split("\n") if line.strip(" \t,;")]
        raise reading.error(explain(lines) if lines else "the file is empty")
    if not found.sample and head.count("\n") < found.skipped_lines + 100 and len(head) < 50_000:
        raise reading.error("the table has a header but no rows")
    if text is None:
        return Table(reading, read_utf8(reading), found, "table", options.decimal)
    return Table(reading, text.encode(), found, "xlsx", options.decimal)


def open_positions(reading: Reading, options: TableOptions) -> Table:
    """Open a table that has x and y, or lat and lon."""
    if options.columns is not None:
        _check_columns(options.columns, reading)
    return open_table(
        reading, options, headings.position_columns, lambda lines: _no_positions(lines, options)
    )


def likely_header(lines: list[str]) -> list[str]:
    """The cells of the first of the widest lines, to show what a table does have."""
    return max((layout.typical_cells(line) for line in lines[:20]), key=len)


def _choose_sheet(
    sheets: dict[str, Any],
    name: str | None,
    locate: Callable[[str], Layout | None],
    reading: Reading,
) -> Any:
    if name is not None:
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
    known = {heading.index for heading in headings.understand(columns)}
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
    times = {heading.index for heading in headings.understand(found.names)}
    return not times.issuperset(mat_columns(found.names))


def _no_positions(lines: list[str], options: TableOptions) -> str:
    cells = likely_header(lines)
    if options.columns is not None:
        return (
            f"columns names {len(options.columns)} columns, but no row has that many cells with "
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
