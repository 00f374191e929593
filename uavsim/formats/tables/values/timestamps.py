"""Take dates and clock times apart, in bulk.

Cells that differ only in their digits have the same shape. One cell of each shape is matched
against the patterns, and array arithmetic then reads the same places in all the others. That is
as fast for 15/03/2024 as for ISO 8601, and it leaves every doubt (day or month first, zone or
none) to the caller, where a date library would settle it without a word.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uavsim.formats.reading import quoted
from uavsim.formats.tables.values.numbers import CellError, Texts, is_blank, plain
from uavsim.units import Bools, Floats, Ints

_WIDTH = 64
_CHUNK_ROWS = 50_000  # keeps the work in the processor's cache
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONES_H = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2},
    **{"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = (
    r"(?P<year>\d{4})[-/.:](?P<month>\d\d?)[-/.:](?P<day>\d\d?)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    rf"(?P<day>\d\d?)(?P<either>[-/.]) ?(?P<month>\d\d?)[-/.] ?{_YEAR}",
    rf"(?P<day>\d\d?)\.?[- /]?{_NAME}[- /]?{_YEAR}",
    rf"{_NAME} (?P<day>\d\d?),? {_YEAR}",
)
_AFTER_CLOCK = (
    r"(?:[.,](?P<fraction>\d{1,9})\d*)? ?(?:(?P<noon>[ap])\.?m\.?)? ?"
    rf"(?P<zone>{'|'.join(_ZONES_H)})? ?"
    r"(?:(?P<sign>[-+])(?P<zone_h>\d\d?):?(?P<zone_min>\d\d)?(?: ?[a-z]{3,5}|\[.*\])?)?"
)
_CLOCK = r"(?P<hour>\d{1,4}):(?P<minute>\d\d?)(?::(?P<second>\d\d?))?"
_CLOCKS_AFTER_A_DATE = (
    rf"(?:t|_|,? +|,? at ){_CLOCK}",
    r"[t_ ](?P<hour>\d\d?)[-.](?P<minute>\d\d)[-.](?P<second>\d\d)",
    r"[t_ ]?(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_PATTERNS = (
    *(_WEEKDAY + date + clock + _AFTER_CLOCK for date in _DATES for clock in _CLOCKS_AFTER_A_DATE),
    *(_WEEKDAY + date for date in _DATES),
    _CLOCK + _AFTER_CLOCK,
    r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)" + _AFTER_CLOCK,
)


@dataclass(frozen=True)
class Timestamps:
    """The parts of each cell."""

    texts: Texts  # as written
    date: Ints  # yyyymmdd, or 0. Where the order is open, the first number is taken as the day.
    ambiguous: Bools  # written as 01/02/2024
    clock_s: Floats  # NaN without a clock time
    two_parts: Bools  # written as 10:15, and taken as hours and minutes
    offset_s: Floats  # ahead of UTC; NaN without a zone

    def error(self, rows: Bools, problem: str) -> CellError:
        """An error that quotes the first of `rows`."""
        row = int(rows.argmax())
        return CellError(row, f"{quoted(self.texts[row])} {problem}")


def parse_timestamps(cells: Texts) -> Timestamps:
    size = len(cells)
    stamps = Timestamps(
        texts=cells,
        date=np.zeros(size, np.int64),
        ambiguous=np.zeros(size, bool),
        clock_s=np.full(size, np.nan),
        two_parts=np.zeros(size, bool),
        offset_s=np.full(size, np.nan),
    )
    for start in range(0, size, _CHUNK_ROWS):
        letters = _letters(cells[start : start + _CHUNK_ROWS])
        for rows in _same_shapes(letters):
            text = letters[rows[0]].tobytes().rstrip(b"\0").decode()
            if is_blank(text):
                continue
            match = _match(text)
            bad = _fill(stamps, rows + start, match, letters[rows]) if match else rows >= 0
            if bad.any():
                row = int(rows[bad.argmax()]) + start
                raise CellError(row, f"{quoted(cells[row])} is not a time or a date")
    return stamps


def _letters(cells: Texts) -> NDArray[np.uint8]:
    """The cells as a matrix of ASCII codes, whose width is a multiple of 8."""
    try:
        texts = cells.astype(f"S{_WIDTH}")
    except UnicodeEncodeError:  # phones put a narrow space before "PM"
        texts = np.array([plain(cell).encode("ascii", "replace") for cell in cells], f"S{_WIDTH}")
    words = texts.view(np.uint64).reshape(len(cells), -1)
    used = next((at for at in range(words.shape[1], 1, -1) if words[:, at - 1].any()), 1)
    return np.ascontiguousarray(words[:, :used]).view(np.uint8)


def _same_shapes(letters: NDArray[np.uint8]) -> list[Ints]:
    values = letters - np.uint8(ord("0"))
    shapes = (values * (values > 9)).view(np.uint64)
    if (shapes == shapes[0]).all():
        return [np.arange(len(letters))]
    groups = pd.DataFrame(shapes).groupby(list(range(shapes.shape[1])), sort=False).ngroup()
    codes = groups.to_numpy()
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])


def _match(text: str) -> re.Match[str] | None:
    matches = (re.fullmatch(rf"\s*{pattern}\s*", text.lower()) for pattern in _PATTERNS)
    return next(filter(None, matches), None)


def _fill(
    stamps: Timestamps, rows: Ints, match: re.Match[str], letters: NDArray[np.uint8]
) -> Bools:
    """Read cells of one shape into `stamps`. Returns which of them are out of range."""
    parts = {name: text for name, text in match.groupdict().items() if text}
    values = {name: _digits(letters, *match.span(name)) for name in parts if parts[name].isdigit()}
    bad = np.zeros(len(rows), bool)
    if "year" in parts:
        year = values["year"] + (2000 if len(parts["year"]) == 2 else 0)
        month = _MONTHS.index(parts["name"]) + 1 if "name" in parts else values["month"]
        stamps.date[rows] = year * 10_000 + month * 100 + values["day"]
        stamps.ambiguous[rows] = "either" in parts
    if "hour" in parts:
        stamps.clock_s[rows] = _clock_s(parts, values)
        stamps.two_parts[rows] = not parts.keys() & {"second", "fraction", "noon", "year"}
        bad |= (values["minute"] > 59) | (values.get("second", 0) > 60)
        bad |= values["hour"] > (12 if "noon" in parts else 24 if "year" in parts else 9999)
    if "sign" in parts:
        offset_s = values["zone_h"] * 3600 + values.get("zone_min", 0) * 60
        stamps.offset_s[rows] = -offset_s if parts["sign"] == "-" else offset_s
    elif "zone" in parts:
        stamps.offset_s[rows] = _ZONES_H[parts["zone"]] * 3600
    return bad


def _clock_s(parts: dict[str, str], values: dict[str, Any]) -> Any:
    hour, minute = values["hour"], values["minute"]
    if "noon" in parts:
        hour = hour % 12 + 12 * (parts["noon"] == "p")
    fraction_s = values.get("fraction", 0) / 10 ** len(parts.get("fraction", ""))
    if "fraction" in parts and "second" not in parts and "year" not in parts:
        return hour * 60 + minute + fraction_s  # a stopwatch: 25:30.4
    return hour * 3600 + minute * 60 + values.get("second", 0) + fraction_s


def _digits(letters: NDArray[np.uint8], start: int, end: int) -> NDArray[np.int32]:
    value = np.zeros(len(letters), np.int32)
    for at in range(start, end):
        value = value * 10 + (letters[:, at] - ord("0"))
    return value
