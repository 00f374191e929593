"""A table in a text file or a workbook, whose columns are parsed on demand by pandas."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.tables.body import Body
from uavsim.formats.tables.layout import SPACES, Layout
from uavsim.formats.tables.values import numbers
from uavsim.units import Bools, Floats, Ints
from uavsim.version import exact_floats

# What a column is read as: floats, floats that are degrees, an array of str, or `Labels`.
Kind = Literal["number", "degrees", "text", "label"]

_DTYPES = {"number": "float64", "degrees": "float64", "text": "object", "label": "object"}
_CHUNK_ROWS = 2**16
_BLANKS = ["", "-", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL", "None", "#N/A"]


@dataclass(frozen=True)
class Labels:
    """A column of few distinct texts. Row i holds `texts[codes[i]]`."""

    texts: list[str]
    codes: Ints


@dataclass(frozen=True)
class ParsedColumns:
    """Parsed columns by index, and which rows are not blank lines."""

    columns: dict[int, Any]
    filled: Bools
    files: Labels | None = None  # which file each row is from, if there are several

    def file_numbers(self) -> Ints:
        return self.files.codes if self.files else np.zeros(len(self.filled), np.int64)


class Table:
    def __init__(self, reading: Reading, data: bytes, layout: Layout) -> None:
        self.reading = reading
        self.layout = layout
        self._decimal = reading.options.decimal
        self.size = len(data)
        self._body = Body(data, layout, reading)

    def read(self, kinds: Mapping[int, Kind]) -> ParsedColumns:
        """Parse some columns. Row i of each is the same line, blank lines included."""
        numeric = [column for column, kind in kinds.items() if kind in ("number", "degrees")]
        sampled = (cell for column in numeric for cell in self.layout.cells(column))
        decimal = self._decimal or numbers.decimal_mark(sampled)
        dtypes = {column: _DTYPES[kind] for column, kind in kinds.items()}
        columns = self._parse_plain(dtypes, kinds, decimal)
        if columns is None:
            columns = self._parse(dict.fromkeys(dtypes, "object"), ".")
        filled = _filled(list(columns.values()))
        columns = {column: columns[column] for column in kinds}
        for column, kind in kinds.items():
            if kind == "label":
                columns[column] = _labels(columns[column])
            elif column in numeric and columns[column].dtype == object:
                columns[column] = self._convert(columns[column], column, kind, decimal)
        return ParsedColumns(columns, filled)

    def has_everywhere(self, column: int) -> bool:
        """A table of several files may have a column in only some of them."""
        return True

    def line_of(self, row: int) -> int | str:
        """The line of the file that a row starts on, or its number if the file is not in lines."""
        if self.reading.format not in ("table", "xlsx", "juelich"):
            return f"item {row + 1}"
        return self.layout.skipped_lines + self._body.lines_before(row) + 1

    @contextmanager
    def locating_errors(self, column: int) -> Iterator[None]:
        """Turn a bad cell of `column` into an error that names its line."""
        try:
            yield
        except numbers.CellError as error:
            message = f"in column {quoted(self.layout.names[column])}, {error}"
            if isinstance(error, numbers.AmbiguousMarkError):
                message += self.reading.advice(
                    '; set decimal = "point" or decimal = "comma"',
                    "; write decimal points, and no thousands marks",
                )
            raise self.reading.error(message, self.line_of(error.row)) from None

    def _parse_plain(
        self, dtypes: dict[int, str], kinds: Mapping[int, Kind], decimal: str | None
    ) -> dict[int, Any] | None:
        """The fast way, which serves when every number is written plainly."""
        if decimal is None and self.layout.separator == ";" and self._body.holds(b"."):
            return None  # every point may be a thousands mark
        # Short ids fit in a machine word, which is far cheaper than a Python string.
        short = {
            column: "S8"
            for column, kind in kinds.items()
            if kind == "label" and all(len(cell) < 8 for cell in self.layout.cells(column))
        }
        mark = "," if decimal == "comma" else "."
        try:
            columns = self._parse(dtypes | short, mark)
        except InputError:
            raise
        except (ValueError, TypeError):
            return None
        if any(columns[column].view(np.uint8)[7::8].any() for column in short):
            return self._parse(dtypes, mark)  # a later id is longer
        return columns

    def _convert(self, texts: numbers.Texts, column: int, kind: Kind, mark: str | None) -> Floats:
        with self.locating_errors(column):
            if kind == "degrees":
                return numbers.parse_degrees(texts)
            own = self._decimal or numbers.decimal_mark(self.layout.cells(column))
            return numbers.parse_numbers(texts, own or mark, self.layout.separator)

    def _parse(self, wanted: dict[int, str], decimal: str) -> dict[int, Any]:
        # The first byte of every other column is parsed, and of spare ones too: with `usecols`,
        # pandas would hide a row whose cells have slipped to the right.
        width = len(self.layout.names)
        spare = max([1, *(len(row) - width for row in self.layout.sample)])
        dtypes: dict[Any, Any] = dict.fromkeys(range(width + spare), "S1") | wanted
        try:
            with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
                columns = self._columns(dtypes, decimal)
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            raise self._malformed(str(error)) from None
        self._check_widths(columns)
        return dict(enumerate(columns[:width]))

    def _columns(self, dtypes: dict[Any, Any], decimal: str) -> list[Any]:
        most_rows, separator = self._body.lines + 1, self.layout.separator
        cells = most_rows * len(dtypes)
        self.reading.check_limit(cells, limits.MAX_FILE_BYTES, "cells")
        # Files that were joined end to end repeat their header.
        floats = (at for at, dtype in dtypes.items() if dtype == "float64")
        blanks = {at: [*_BLANKS, self.layout.names[at]] for at in floats}
        # Filling these chunk by chunk takes half the memory that joining the chunks would.
        columns, rows = [np.empty(most_rows, dtype) for dtype in dtypes.values()], 0
        with pd.read_csv(
            self._body.stream(),
            sep=r"\s+" if separator == SPACES else separator,
            names=list(dtypes),
            index_col=False,
            dtype=dtypes,
            decimal=decimal,
            keep_default_na=False,
            na_values=blanks,
            skip_blank_lines=False,
            skipinitialspace=True,
            chunksize=_CHUNK_ROWS,
            **exact_floats(),
        ) as chunks:
            for chunk in chunks:
                for at, column in enumerate(columns):
                    column[rows : rows + len(chunk)] = chunk[at].to_numpy()
                rows += len(chunk)
        return [column[:rows] for column in columns]

    def _check_widths(self, columns: list[Any]) -> None:
        width = len(self.layout.names)
        for column in columns[width:]:
            if (overflows := _holds_text(column)).any():
                raise self._too_wide(int(overflows.argmax()))
        swallowed = max(self._body.lines - len(columns[0]), 0)
        self.reading.count(swallowed, "line break", "Found {} inside quoted cells.")
        # A number that is missing from the last column only leaves the row without it.
        if self.layout.separator == SPACES and columns[width - 1].dtype != float:
            short = _holds_text(columns[0]) & ~_holds_text(columns[width - 1])
            short[-1:] = False  # the last line of a log is often cut off
            if short.any():
                raise self.reading.error(
                    f"this row has fewer than {width} cells, and spaces do not show which is "
                    "missing; write a missing value as NA",
                    self.line_of(int(short.argmax())),
                )

    def _malformed(self, complaint: str) -> InputError:
        if match := re.search(r"fields in line (\d+)", complaint):
            return self._too_wide(int(match[1]) - 1)
        if match := re.search(r"inside string starting at row (\d+)", complaint):
            return self.reading.error("a quote is never closed", self.line_of(int(match[1])))
        return self.reading.error("its rows do not line up with its columns")

    def _too_wide(self, row: int) -> InputError:
        advice = self.reading.advice(", or name every column with `columns`", "")
        return self.reading.error(
            f"this row has more cells than the table's {len(self.layout.names)} columns; put "
            f"quotes round a cell that holds the separator{advice}",
            self.line_of(row),
        )


def _holds_text(column: Any) -> Bools:
    if column.dtype == float:
        return np.asarray(~np.isnan(column))
    if column.dtype == object:
        return np.asarray(column != "")
    return np.asarray(column.view(f"u{column.itemsize}") != 0)


def _filled(columns: list[Any]) -> Bools:
    filled = np.zeros(len(columns[0]), dtype=bool)
    for column in columns:
        if not filled.all():
            filled |= _holds_text(column)
    return filled


def _labels(column: Any) -> Labels:
    if column.dtype == object:
        codes, texts = pd.factorize(column)
        return Labels(texts.tolist(), codes)
    codes, words = pd.factorize(column.view(np.uint64))
    return Labels([text.decode() for text in words.view("S8").tolist()], codes)
