"""A table in a text file or a workbook, whose columns are parsed on demand by pandas."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal

import numpy as np
import pandas as pd

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats import numbers
from uavsim.formats.layout import SPACES, Layout, split
from uavsim.formats.notes import Reading, quoted
from uavsim.units import Bools

# What a column is read as: floats, floats that are degrees, or an array of str.
Kind = Literal["number", "degrees", "text"]

_DTYPES = {"number": "float64", "degrees": "float64", "text": "object"}
_BLANKS = ["", "-", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL", "None", "#N/A"]
_TOTALS = re.compile(rb'(?i)[\s",;|]*(grand total|totals?|sum|summe|gesamt|mean|average):?[\s",;|]')


@dataclass(frozen=True)
class Cells:
    """Parsed columns by index, and which rows are not blank lines."""

    columns: dict[int, Any]
    filled: Bools


class Table:
    def __init__(
        self, reading: Reading, data: bytes, layout: Layout, format: str, decimal: str | None
    ) -> None:
        self.reading = reading
        self.layout = layout
        self.format = format
        self._decimal = decimal
        self._body = self._without_totals(self._without_comments(_from_line(data, layout)))
        self._lines = int(np.count_nonzero(np.frombuffer(self._body, np.uint8) == ord("\n")))
        limits.check_limit(self._lines, limits.MAX_FIXES, "rows", str(reading.path))

    def read(self, kinds: Mapping[int, Kind]) -> Cells:
        """Parse some columns. Row i of each is the same line, blank lines included."""
        numeric = [column for column, kind in kinds.items() if kind != "text"]
        sampled = (cell for column in numeric for cell in self.layout.cells(column))
        decimal = self._decimal or numbers.decimal_mark(sampled)
        frame = self._parse_plain(kinds, decimal)
        if frame is None:
            frame = self._parse({**kinds, **dict.fromkeys(numeric, "text")}, ".")
            filled = _filled(frame, kinds)
            for column in numeric:
                frame[column] = self._convert(frame[column], column, kinds[column], decimal)
        else:
            filled = _filled(frame, kinds)
        return Cells({column: frame[column].to_numpy() for column in kinds}, filled)

    def line_of(self, row: int) -> int:
        """The line of the file that a row starts on."""
        if b'"' in self._body and self.layout.separator != SPACES:  # a cell may span lines
            text = io.TextIOWrapper(io.BytesIO(self._body), encoding="utf-8", newline="\n")
            rows = csv.reader(text, delimiter=self.layout.separator, skipinitialspace=True)
            try:
                sum(1 for _ in islice(rows, row))
            except csv.Error:
                return self.layout.skipped_lines + row + 1
            row = rows.line_num
        return self.layout.skipped_lines + row + 1

    @contextmanager
    def blaming(self, column: int) -> Iterator[None]:
        """Turn a bad cell of `column` into an error that names its line."""
        try:
            yield
        except numbers.CellError as error:
            message = f"in column {quoted(self.layout.names[column])}, {error}"
            raise self.reading.error(message, self.line_of(error.row)) from None

    def _parse_plain(self, kinds: Mapping[int, Kind], decimal: str | None) -> pd.DataFrame | None:
        """The fast way, which serves when every number is written plainly."""
        if decimal is None and self.layout.separator == ";" and b"." in self._body:
            return None  # every point may be a thousands mark
        try:
            return self._parse(kinds, "," if decimal == "comma" else ".")
        except InputError:
            raise
        except (ValueError, TypeError):
            return None

    def _convert(self, cells: "pd.Series[Any]", column: int, kind: Kind, mark: str | None) -> Any:
        texts = cells.to_numpy(dtype=object)
        with self.blaming(column):
            if kind == "degrees":
                return numbers.parse_degrees(texts)
            own = self._decimal or numbers.decimal_mark(self.layout.cells(column))
            return numbers.parse_numbers(texts, own or mark, self.layout.separator)

    def _parse(self, kinds: Mapping[int, Kind], decimal: str) -> pd.DataFrame:
        # Every column is parsed, and spare ones too: with `usecols`, pandas would hide a row
        # whose cells have slipped to the right.
        width = len(self.layout.names)
        spare = max([1, *(len(row) - width for row in self.layout.sample)])
        dtypes: dict[Any, Any] = dict.fromkeys(range(width + spare), "S1")
        dtypes.update({column: _DTYPES[kind] for column, kind in kinds.items()})
        separator = self.layout.separator
        try:
            with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
                frame: pd.DataFrame = pd.read_csv(
                    io.BytesIO(self._body),
                    sep=r"\s+" if separator == SPACES else separator,
                    names=list(dtypes),
                    index_col=False,
                    dtype=dtypes,
                    decimal=decimal,
                    keep_default_na=False,
                    na_values={at: _BLANKS for at, dtype in dtypes.items() if dtype == "float64"},
                    skip_blank_lines=False,
                    skipinitialspace=True,
                )
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            raise self._malformed(str(error)) from None
        self._check_widths(frame)
        return frame

    def _check_widths(self, frame: pd.DataFrame) -> None:
        width = len(self.layout.names)
        for column in frame.columns[width:]:
            if (overflows := _holds_text(frame[column])).any():
                raise self._too_wide(int(overflows.argmax()))
        self.reading.count(
            max(self._lines - len(frame), 0), "line break", "Found {} inside quoted cells."
        )
        if self.layout.separator == SPACES and frame.dtypes[width - 1] != "float64":
            short = _holds_text(frame[0]) & ~_holds_text(frame[width - 1])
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
        return self.reading.error(
            f"this row has more cells than the table's {len(self.layout.names)} columns; put "
            "quotes round a cell that holds the separator, or name every column with `columns`",
            self.line_of(row),
        )

    def _without_comments(self, body: bytes) -> bytes:
        def blank(match: re.Match[bytes]) -> bytes:
            line = match[0].decode()
            # "#12" may be an id, and "#N/A" a cell.
            whole = len(split(line, self.layout.separator)) == len(self.layout.names)
            is_row = whole and self.layout.separator != SPACES and re.match(r"#\w", line)
            return match[0] if is_row else b""

        if b"#" not in body and b"`" not in body:
            return body
        return re.sub(rb"(?m)^ *(?:#|```).*", blank, body)

    def _without_totals(self, body: bytes) -> bytes:
        tail = body[-4096:].rstrip(b"\n\t ,;")
        last = tail.rpartition(b"\n")[2]
        if not (match := _TOTALS.match(last)) or body.count(match[1]) > 1:
            return body
        self.reading.note(f"Skipped the last row, which is marked {quoted(match[1].decode())}.")
        return body[: body.rindex(last)]


def _from_line(data: bytes, layout: Layout) -> bytes:
    stream = io.BytesIO(data)
    for _ in range(layout.skipped_lines):
        stream.readline()
    return stream.read()


def _holds_text(column: "pd.Series[Any]") -> Bools:
    if column.dtype == "float64":
        return ~np.isnan(column.to_numpy())
    return column.to_numpy().astype(bool)


def _filled(frame: pd.DataFrame, columns: Iterable[int]) -> Bools:
    filled = np.zeros(len(frame), dtype=bool)
    for column in columns:
        if not filled.all():
            filled |= _holds_text(frame[column])
    return filled
