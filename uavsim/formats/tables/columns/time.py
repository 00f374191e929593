"""The columns of a table that say when: a time, a date and a time, or a frame number."""

import re
from dataclasses import dataclass

import numpy as np

from uavsim.formats.reading import quoted
from uavsim.formats.tables.columns.content import COMPACT_STAMP, unnamed_moments
from uavsim.formats.tables.headings import LOOSE_RANK, Heading
from uavsim.formats.tables.table import Kind, ParsedColumns, Table
from uavsim.formats.tables.values import times
from uavsim.formats.tables.values.numbers import is_blank, is_number
from uavsim.formats.tables.values.timestamps import Timestamps, parse_timestamps
from uavsim.units import Floats, Ints

_COMPACT_CLOCK = re.compile(r"[0-2]\d[0-5]\d[0-5]\d(\.\d+)?")


@dataclass(frozen=True)
class TimeColumns:
    table: Table
    time: Heading
    date: Heading | None

    @classmethod
    def of(cls, table: Table, time: Heading | None = None) -> "TimeColumns | None":
        """With the column that is named as the time, unless another is given."""
        layout = table.layout
        dates = layout.with_role("date")
        if time is None:
            # A column called "date" often holds the time of day as well.
            whole = [date for date in dates if ":" in "".join(layout.cells(date.index))]
            named = [one for one in layout.with_role("time") if not _in_words(table, one)]
            if not (found := named or whole or layout.with_role("frame")):
                return None
            time = next((one for one in found if layout.cells(one.index)), found[0])
        if not dates and any(re.match(r"\d+:", cell) for cell in layout.cells(time.index)):
            dates = [
                Heading(at, layout.names[at], "date", rank=LOOSE_RANK)
                for at, unnamed in unnamed_moments(layout).items()
                if unnamed.has_date and not unnamed.has_clock
            ]
        return cls(table, time, dates[0] if dates and time.role == "time" else None)

    def kinds(self) -> dict[int, Kind]:
        date: dict[int, Kind] = {self.date.index: "text"} if self.date else {}
        return {self.time.index: "number" if self._is_numeric() else "text", **date}

    def seconds(self, cells: ParsedColumns, person: Ints) -> Floats:
        reading = self.table.reading
        named = self.table.layout.with_role("time")
        unnamed = unnamed_moments(self.table.layout).values()
        if len(named) > 1 or self.time.rank == LOOSE_RANK or any(one.has_clock for one in unnamed):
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
        if self.date and not (self.time.unit or reading.options.time_unit):
            times.refuse_if_hhmm(values, reading)
        written = self.table.layout.cells(self.time.index)
        with self.table.locating_errors(self.time.index):
            time_s = times.from_numbers(values, self.time.unit, written, reading)
        if self.date and not (time_s > 1e8).any() and _spans_dates(cells, self.date):
            raise reading.error(
                f"the numbers in {quoted(self.time.name)} may or may not start again with each "
                f"{quoted(self.date.name)}; use clock times, or skip the date in `columns`"
            )
        return time_s

    def _from_text(self, cells: ParsedColumns, person: Ints) -> Floats:
        reading, column = self.table.reading, self.time.index
        with self.table.locating_errors(column):
            stamps = parse_timestamps(cells.columns[column])
        if self.date and not stamps.date.any() and self._dates_count(cells, stamps, person):
            column = self.date.index
            with self.table.locating_errors(column):
                dates = parse_timestamps(cells.columns[column])
            if not dates.date.any():
                raise reading.error(f"the column {quoted(self.date.name)} holds no dates")
            stamps = times.with_dates(stamps, dates)
        with self.table.locating_errors(column):
            if stamps.date.any():
                return times.from_dates(stamps, reading)
            return times.from_clocks(stamps, person, reading)

    def _dates_count(self, cells: ParsedColumns, clocks: Timestamps, person: Ints) -> bool:
        """One date counts only if it is on every row, and is a date rather than "Saturday"."""
        assert self.date is not None
        timed = ~np.isnan(clocks.clock_s)
        column = cells.columns[self.date.index][timed]
        dates = set(column)
        if self.date.rank == LOOSE_RANK:  # if each person has only one, it may be their birthday
            counts = len(set(zip(person[timed], column, strict=True))) > len(set(person[timed]))
            name = quoted(self.date.name)
            if counts:
                self.table.reading.note(f"Dates were taken from the column {name}.")
            elif len(dates) > 1:
                self.table.reading.note(f'If {name} holds the days of the fixes, head it "date".')
            return counts
        return len(dates - {""}) > 1 or all(len(date) > 5 and not is_blank(date) for date in dates)

    def _is_numeric(self) -> bool:
        if self.time.role == "frame":
            return True
        sample = [cell for cell in self.table.layout.cells(self.time.index) if not is_blank(cell)]
        compact = _COMPACT_CLOCK if self.date else COMPACT_STAMP
        if self.time.unit in (None, "hhmmss") and all(map(compact.fullmatch, sample)):
            return not sample
        return sum(map(is_number, sample)) * 2 >= len(sample)


def _in_words(table: Table, heading: Heading) -> bool:
    """Whether a column holds codes or words, and so no times, whatever it is called."""
    cells = [cell for cell in table.layout.cells(heading.index) if not is_blank(cell)]
    return sum(not any(map(str.isdigit, cell)) for cell in cells) > 0.9 * len(cells)


def _spans_dates(cells: ParsedColumns, date: Heading) -> bool:
    return len(set(cells.columns[date.index]) - {"", date.name}) > 1
