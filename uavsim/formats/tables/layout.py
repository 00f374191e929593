"""Find a table in the first lines of a file: its separator, its header and its first row."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import dropwhile

from uavsim.formats.tables.headings import Heading, find_headings, unit_named, with_role
from uavsim.formats.tables.values.numbers import is_blank, plain

SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_TITLE_LINES = 200  # how far down a header may stand
_SAMPLE_ROWS = 200
_NUMBER_LIKE = re.compile(r"[-+−NSEW ]*[.,]?\d[-+\d.,:'\"°′″’\seENSW]*")
_ERROR_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])[,;\t]")  # a spreadsheet's, as in #DIV/0!

# Given a row of names, the columns that a reader needs. Empty if the row is not its header.
Wanted = Callable[[Sequence[str]], list[int]]


@dataclass(frozen=True)
class Layout:
    separator: str
    names: tuple[str, ...]
    skipped_lines: int  # above the first row
    sample: tuple[list[str], ...]  # the first rows, each with a cell for every name
    notes: tuple[str, ...] = ()  # what was assumed

    @cached_property
    def headings(self) -> list[Heading]:
        return find_headings(self.names)

    def with_role(self, role: str) -> list[Heading]:
        return with_role(self.headings, role)

    def unknown_columns(self) -> list[int]:
        """Those of no known role, except any that are marked to be skipped."""
        known = {heading.index for heading in self.headings}
        return [at for at, name in enumerate(self.names) if at not in known and name != "-"]

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if row[column]]


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//", "```")) and not _ERROR_CELL.match(line)


def header_names(line: str, separator: str) -> list[str]:
    if is_comment(line):
        line = re.sub(r"(?i)^\s*[#%/]+ *((columns?|fields|format) *: *)?", "", line)
        line = line.removeprefix("\t")
    if separator == SPACES:
        line = re.sub(r"(?<!\s)\s+(?=[(\[])", "", line)  # "x [m]" is one name
    return split(line, separator)


def find_header(lines: Sequence[str], wanted: Wanted) -> Layout | None:
    """The layout under the line that is most like the wanted header, if any is."""
    best, best_score = None, (False, 0, 0)
    for number, names, separator in _possible_headers(lines):
        if not (columns := wanted(names)):
            continue
        layout = _layout(lines, number + 1, names, _row_separator(lines, number, names, separator))
        rows = (at for at, row in enumerate(layout.sample) if _has_numbers(row, columns))
        first = next(rows, None)
        # A title may use a column's name too, but it has fewer, and the numbers are further off.
        known = {*columns, *(heading.index for heading in layout.headings)}
        score = (first is not None, len(known), -(first or 0))
        if score > best_score:
            best, best_score = layout, score
        if first == 0 and not is_comment(lines[number]) and len(columns) > 1:
            break
    return _with_split_time(_with_units_row(best)) if best and best.sample else best


def find_rows(lines: Sequence[str], names: Sequence[str], columns: list[int]) -> Layout | None:
    """The layout from the first line that has a cell for each name, and numbers in `columns`."""
    for number, line in enumerate(lines):
        for separator in () if is_comment(line) else _separators_in(line):
            cells = split(line, separator)
            fits = len(cells) >= len(names) and not any(cells[len(names) :])
            if fits and all(_NUMBER_LIKE.fullmatch(cells[column]) for column in columns):
                above = _rows_above(lines, number, separator, len(cells))
                return _from_row(lines, number - above, names, separator)
    return None


def under_header(lines: Sequence[str]) -> Layout:
    """The layout of comma-separated lines of which the first is known to be the header."""
    return _layout(lines, 1, split(lines[0], ","), ",")


def under_any_header(lines: Sequence[str]) -> Iterator[Layout]:
    """The layout under each of the first lines that has a name for every cell of its next row."""
    for number, names, separator in _possible_headers(lines[:20]):
        layout = _layout(lines, number + 1, names, separator)
        fits = layout.sample and not any(layout.sample[0][len(names) :])
        if fits and not any(map(_NUMBER_LIKE.fullmatch, names)):
            yield layout


def bare_rows(lines: Sequence[str]) -> Layout | None:
    """The layout of a table that starts with a row of data. Each of its columns is named "-"."""
    rows = [
        (at, line) for at, line in enumerate(lines) if line.strip(" \t,;") and not is_comment(line)
    ]
    if not rows:
        return None
    first, line = rows[0]
    separator = _separators_in(line)[0]
    cells = split(line.rstrip(" \t,;"), separator)
    numbers = sum(bool(_NUMBER_LIKE.fullmatch(cell)) for cell in cells)
    if numbers < 2 and not (numbers == 1 and len(cells) == 2 and is_blank(cells[0])):
        return None
    return _from_row(lines, first, ["-"] * len(cells), separator)


def _from_row(lines: Sequence[str], first: int, names: Sequence[str], separator: str) -> Layout:
    layout = _layout(lines, first, names, separator)
    if _numbers_its_columns(layout):
        note = "The first row only numbers the columns, so it was taken as a header."
        return replace(_layout(lines, first + 1, names, separator), notes=(note,))
    return layout


def likely_header(lines: Sequence[str]) -> list[str]:
    """The cells of the first of the widest lines, to show what a table does have."""
    return max((split(line, _separators_in(line)[0]) for line in lines[:20]), key=len)


def _separators_in(line: str) -> list[str]:
    return [separator for separator in _SEPARATORS if separator in line or separator == SPACES]


def _possible_headers(lines: Sequence[str]) -> Iterator[tuple[int, list[str], str]]:
    for number, line in enumerate(lines[:_TITLE_LINES]):
        if len(line) > 20_000 or not re.search(r"[^\W\d_]", line):
            continue
        separators = _separators_in(line)
        if len(separators) == 1:
            yield number, header_names(line, ","), ","  # a table of one column
        for separator in separators:
            # Commas and semicolons that are not the separator would be part of the names.
            if separator != SPACES or not re.search("[,;|]", line):
                yield number, header_names(line, separator), separator


def _row_separator(lines: Sequence[str], header: int, names: list[str], separator: str) -> str:
    """A header that was typed by hand is not always separated as its rows are."""
    rows = (line for line in lines[header + 1 :] if line.strip() and not is_comment(line))
    row = next(rows, "")
    if len(split(row, separator)) > 1 or len(names) == 1:
        return separator
    fitting = (other for other in _SEPARATORS if len(split(row, other)) == len(names))
    return next(fitting, separator)


def _layout(lines: Sequence[str], first: int, names: Sequence[str], separator: str) -> Layout:
    rows = (split(line, separator) for line in lines[first : first + _SAMPLE_ROWS])
    padded = (row + [""] * (len(names) - len(row)) for row in rows if any(row))
    sample = tuple(row for row in padded if not re.match(r"#(\s|$)", row[0]))
    return Layout(separator, tuple(names), first, sample)


def _has_numbers(row: list[str], columns: list[int]) -> bool:
    return any(_NUMBER_LIKE.fullmatch(row[column]) for column in columns)


def _rows_above(lines: Sequence[str], first: int, separator: str, width: int) -> int:
    """How many rows with no position lead up to line `first`. They are counted, not hidden."""
    above = 0
    for line in reversed(lines[:first]):
        cells = split(line, separator)
        if is_comment(line) or len(cells) != width or not any(map(_NUMBER_LIKE.fullmatch, cells)):
            break
        above += 1
    return above


def _numbers_its_columns(layout: Layout) -> bool:
    """Whether the first row is `0,1` or `,0,1`, the header that pandas gives a bare array."""
    if len(layout.sample) < 2:
        return False
    first, *rows = layout.sample
    numbers = list(dropwhile(lambda cell: cell in ("", "index", "Unnamed: 0"), first))
    over_index = len(numbers) < len(first)
    numbers = [re.sub(r"(?i)([.,]0*)?(e\+?0+)?$", "", plain(cell)) for cell in numbers if cell]
    start = int(over_index and numbers[:1] == ["1"])  # R counts from 1
    if len(numbers) < 2 or numbers != [str(start + at) for at in range(len(numbers))]:
        return False
    # Among other small whole numbers, it is a row like the rest.
    return over_index or not all(re.fullmatch(r"-?\d?\d?", cell) for row in rows for cell in row)


def _with_units_row(layout: Layout) -> Layout:
    """Take a row such as `s, cm, cm` under the header as part of the names."""
    row = layout.sample[0]
    if re.search(r"\d", "".join(row)):
        return layout
    names = list(layout.names)
    for heading in layout.headings:
        named = f"{heading.name} ({unit_named(row[heading.index])})"
        if heading.unit is None and any(other.unit for other in find_headings([named])):
            names[heading.index] = named
    return replace(layout, names=tuple(names))


def _with_split_time(layout: Layout) -> Layout:
    """Between spaces, `2024-03-15 10:00:00` is two cells under one name."""
    row = layout.sample[0]
    if layout.separator != SPACES or len(row) != len(layout.names) + 1:
        return layout
    for heading in layout.headings:
        at = heading.index
        if heading.role in ("time", "date") and ":" not in row[at] and ":" in row[at + 1]:
            names = (*layout.names[:at], "date", "time", *layout.names[at + 1 :])
            sample = tuple(cells + [""] * (len(names) - len(cells)) for cells in layout.sample)
            return replace(layout, names=names, sample=sample)
    return layout
