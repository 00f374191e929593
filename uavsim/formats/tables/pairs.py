"""A table with a whole position in one cell, such as `50.1,9.9` or `POINT (9.9 50.1)`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from uavsim.formats.reading import quoted
from uavsim.formats.tables.headings import find_headings, words_of
from uavsim.formats.tables.layout import Layout, under_any_header
from uavsim.formats.tables.table import Kind, ParsedColumns, Table
from uavsim.formats.tables.values.numbers import is_blank, parse_degrees, plain

_WKT = re.compile(r"(?i)(srid=\d+;)? ?(multi)?point ?z?")
_COORDINATE = re.compile(r"[-+NSEW]?\d+([.,]\d\d+ ?[NSEW]?|([.,]\d+)?°.*)")


def find_pairs(lines: Sequence[str]) -> Layout | None:
    """The layout under the first header that has such a column."""
    for layout in under_any_header(lines):
        if (column := pair_column(layout)) is not None:
            note = f"Positions were taken from the column {quoted(layout.names[column])}."
            return replace(layout, notes=(note,))
    return None


def pair_column(layout: Layout) -> int | None:
    for column, name in enumerate(layout.names):
        cells = [cell for cell in layout.cells(column)[:20] if not is_blank(cell)]
        # Under a title, the first cell is the true header's.
        if not _is_pair(name) and sum(map(_is_pair, cells)) * 2 > len(cells) and _is_pair(cells[0]):
            return column
    return None


class PairedTable(Table):
    """It has two more columns than its file, one for each half of the pair."""

    def __init__(self, table: Table, column: int) -> None:
        self.reading, self.size = table.reading, table.size
        self._table, self._column = table, column
        own, self._width = table.layout, len(table.layout.names)
        names = (*own.names[:column], "-", *own.names[column + 1 :], *self._axes())
        sample = tuple([*row[: self._width], *_halves(row[column])] for row in own.sample)
        self.layout = replace(own, names=names, sample=sample)

    def read(self, kinds: Mapping[int, Kind]) -> ParsedColumns:
        own = {column: kind for column, kind in kinds.items() if column < self._width}
        as_text: dict[int, Kind] = {self._column: "text"}
        cells, pairs = self._table.read(as_text | own), self._table.read(as_text)
        # A header that is repeated further down has no position.
        name = self._table.layout.names[self._column]
        texts = ("" if cell == name else cell for cell in pairs.columns[self._column])
        halves = np.array(list(map(_halves, texts)), object).reshape(-1, 2)
        with self._table.locating_errors(self._column):
            both = {self._width + at: parse_degrees(halves[:, at]) for at in (0, 1)}
        parsed = cells.columns | both
        return replace(cells, columns={column: parsed[column] for column in kinds})

    def line_of(self, row: int) -> int | str:
        return self._table.line_of(row)

    def _axes(self) -> list[str]:
        """What the halves are. People write latitude first, and GIS programs write x first."""
        layout, options = self._table.layout, self.reading.options
        name, cells = layout.names[self._column], list(filter(_is_pair, layout.cells(self._column)))
        headings = sorted(find_headings(words_of(name)), key=lambda heading: heading.index)
        axes = [one.role for one in headings if one.role in ("lat", "lon", "x", "y")]
        if sorted(axes) not in (["lat", "lon"], ["x", "y"]):
            first, second = (_largest(half) for half in zip(*map(_halves, cells), strict=True))
            x_first = _WKT.match(cells[0]) or re.match(r"\[|.*[EW].*[NS]", cells[0])
            if options.crs or options.unit or max(first, second) > 360:
                axes = ["x", "y"]
            elif first > 90 or x_first or re.match("(?i)lo?ng?_?lat", name):
                axes = ["lon", "lat"]
            else:
                axes = ["lat", "lon"]
        advice = self.reading.advice('; unit = "degrees" puts lon first', "") * (axes[0] == "lat")
        self.reading.note(f"Each {quoted(name)} was read as {axes[0]} and then {axes[1]}{advice}.")
        return axes


def _halves(cell: str) -> list[str]:
    """A height after them is dropped. A cell that is no pair is both halves, to be refused."""
    inner = " ".join(_WKT.sub("", plain(cell)).strip("()[] ").split())
    # A comma with no space after it is a decimal mark, unless nothing else parts the numbers.
    parts = re.split(r" ?[;/] ?| ?, | ,?(?![NSEW]\b)", inner)
    parts = parts if len(parts) > 1 else inner.split(",")
    if len(parts) in (2, 3):
        return parts[:2]
    return ["", ""] if is_blank(inner) else [f"({cell})"] * 2


def _is_pair(cell: str) -> bool:
    numbers = r"[-+]?\d[\d.]*" if _WKT.match(cell) else _COORDINATE
    return all(re.fullmatch(numbers, half) for half in _halves(cell))


def _largest(halves: Sequence[str]) -> float:
    return max(float(re.findall(r"\d+", half)[0]) for half in halves)
