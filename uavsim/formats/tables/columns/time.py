"""The columns of a table that say when: a time, a date and a time, or a frame number."""

import re
from dataclasses import dataclass

import numpy as np

from uavsim.formats.reading import quoted
from uavsim.formats.tables.headings import Heading, with_role
from uavsim.formats.tables.table import Cells, Kind, Table
from uavsim.formats.tables.values import times
from uavsim.formats.tables.values.numbers import is_blank, is_number
from uavsim.formats.tables.values.timestamps import Timestamps, parse_timestamps
from uavsim.units import Floats, Ints

_COMPACT_STAMP = re.compile(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?")
_COMPACT_CLOCK = re.compile(r"[0-2]\d[0-5]\d[0-5]\d(\.\d+)?")


@dataclass(frozen=True)
class TimeColumns:
    table: Table
    time: Heading
    date: Heading | None

    @classmethod
    def of(cls, table: Table) -> "TimeColumns | None":
        headings = table.layout.headings
        dates = with_role(headings, "date")
        # A column called "date" often holds the time of day as well.
        whole = [date for date in dates if ":" in "".join(table.layout.cells(date.index))]
        found = with_role(headings, "time") or whole or with_role(headings, "frame")
        if not found:
            return None
        time = next((one for one in found if table.layout.cells(one.index)), found[0])
        return cls(table, time, dates[0] if dates and time.role == "time" else None)

    def kinds(self) -> dict[int, Kind]:
        date: dict[int, Kind] = {self.date.index: "text"} if self.date else {}
        return {self.time.index: "number" if self._is_numeric() else "text", **date}

    def seconds(self, cells: Cells, person: Ints) -> Floats:
        reading = self.table.reading
        if len(with_role(self.table.layout.headings, "time")) > 1:
            reading.note(f"Times were taken from the column {quoted(self.time.name)}.")
        values = cells.columns[self.time.index]
        if self.time.role == "frame":
            if reading.options.frame_rate_hz is None:
                raise reading.error(
                    "times are frame numbers, and the frame rate is not stated; "
                    "set it, as in frame_rate_hz = 25"
                )
            return np.asarray(values / reading.options.frame_rate_hz)
        if not self._is_numeric():
            return self._from_text(cells, person)
        time_s = times.from_numbers(values, self.time.unit, reading)
        if self.date and not (time_s > 1e8).any() and _spans_dates(cells, self.date):
            raise reading.error(
                f"the numbers in {quoted(self.time.name)} may or may not start again with each "
                f"{quoted(self.date.name)}; use clock times, or skip the date in `columns`"
            )
        return time_s

    def _from_text(self, cells: Cells, person: Ints) -> Floats:
        reading, column = self.table.reading, self.time.index
        with self.table.locating_errors(column):
            stamps = parse_timestamps(cells.columns[column])
        if self.date and not stamps.date.any() and _dates_count(cells, self.date, stamps):
            column = self.date.index
            with self.table.locating_errors(column):
                dates = parse_timestamps(cells.columns[column])
            if not dates.date.any():
                raise reading.error(f"the column {quoted(self.date.name)} holds no dates")
            stamps = times.with_dates(stamps, dates)
        with self.table.locating_errors(column):
            texts = cells.columns[column]
            if stamps.date.any():
                return times.from_dates(stamps, texts, reading)
            return times.from_clocks(stamps, texts, person, reading)

    def _is_numeric(self) -> bool:
        sample = [cell for cell in self.table.layout.cells(self.time.index) if not is_blank(cell)]
        compact = _COMPACT_CLOCK if self.date else _COMPACT_STAMP
        if self.time.role != "frame" and not self.time.unit and all(map(compact.fullmatch, sample)):
            return not sample
        return sum(map(is_number, sample)) * 2 >= len(sample)


def _dates_count(cells: Cells, date: Heading, clocks: Timestamps) -> bool:
    """One date counts only if it is on every row, and is a date rather than "Saturday"."""
    dates = set(cells.columns[date.index][~np.isnan(clocks.clock_s)])
    return len(dates - {""}) > 1 or all(len(date) > 5 and not is_blank(date) for date in dates)


def _spans_dates(cells: Cells, date: Heading) -> bool:
    return len(set(cells.columns[date.index]) - {"", date.name}) > 1
