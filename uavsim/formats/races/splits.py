"""Runners' split times from a table of race results."""

import math
from pathlib import Path

import numpy as np

from uavsim import limits
from uavsim.formats.races.increasing import increasing_splits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import only_file
from uavsim.formats.tables.columns.mats import Mat, find_mats, mat_columns
from uavsim.formats.tables.headings import SECONDS_PER
from uavsim.formats.tables.layout import likely_header
from uavsim.formats.tables.opening import open_table
from uavsim.formats.tables.table import Table
from uavsim.formats.tables.values import numbers
from uavsim.formats.tables.values.timestamps import parse_timestamps
from uavsim.formats.tracks import identify
from uavsim.formats.types import Splits
from uavsim.units import Floats

# Both ranges span a factor of 60, so at most one of seconds, minutes and hours fits a column.
_FASTEST_M_S = 15.0
_SHORTEST_RACE_S = 720.0
_RANGE = 60.0
_NUMBER_UNITS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86_400.0, "ms": 1e-3}
_CLOCK_UNITS = {"h:mm": 1.0, "m:ss": 1 / 60}


def read_splits(path: Path) -> Splits:
    reading = identify(Reading(only_file(path)))
    if reading.format != "table":
        raise reading.error("this is not a table, so it has no columns of split times")
    table = open_table(reading, mat_columns, _no_mats)
    mats = find_mats(table.layout.names)
    cells = table.read({mat.column: "text" for mat in mats})
    reading.check_limit(int(cells.filled.sum()), limits.MAX_PEOPLE, "runners")

    columns: dict[Mat, Floats] = {}
    for mat in mats:
        time_s = _seconds(table, mat, cells.columns[mat.column], columns)[cells.filled]
        if np.isnan(time_s).all():
            reading.note(f"The column {quoted(table.layout.names[mat.column])} has no times.")
        else:
            columns[mat] = time_s
    if not columns:
        raise reading.error("no split column has a usable time")
    _drop_mat_on_the_finish_line(columns)
    _check_pace(columns, table)

    time_s = np.column_stack(list(columns.values()))
    rising = increasing_splits(time_s)
    reading.count((~np.isnan(time_s) & ~rising).sum(), "split", "Dropped {} that ran backwards.")
    timed = rising.any(axis=1)
    reading.count((~timed).sum(), "runner", "Dropped {} with no usable time.")
    mats_m = np.array([mat.distance_m for mat in columns])
    return Splits(mats_m, np.where(rising, time_s, np.nan)[timed], tuple(reading.notes))


def _no_mats(lines: list[str]) -> str:
    return (
        f"found no column of split times among {quoted(*likely_header(lines))}; "
        "name them by distance, such as 5k, 10 km, 20 miles, half and finish"
    )


def _seconds(table: Table, mat: Mat, cells: numbers.Texts, earlier: dict[Mat, Floats]) -> Floats:
    """A column in seconds. Numbers, 25:30 and 0:25:30 may stand side by side in it."""
    # Any word, such as DNF, is a missed mat.
    cells = np.where([any(map(str.isdigit, cell)) for cell in cells], cells, "")
    is_clock = np.array([":" in cell for cell in cells], bool)
    with table.locating_errors(mat.column):
        stamps = parse_timestamps(np.where(is_clock, cells, ""))
        plain = np.where(is_clock, "", cells)
        values = numbers.parse_numbers(plain, _decimal_mark(plain, mat), table.layout.separator)
    clock_s = stamps.clock_s
    shortest_s, name = _shortest_s(mat, earlier), quoted(table.layout.names[mat.column])
    time_s = np.full(len(cells), np.nan)
    for form, units in (
        (values, {"": SECONDS_PER[mat.unit]} if mat.unit else _NUMBER_UNITS),
        (np.where(stamps.two_parts, clock_s, np.nan), _CLOCK_UNITS),
        # A spreadsheet turns 25:30 into 25:30:00.
        (np.where(stamps.two_parts, np.nan, clock_s), _CLOCK_UNITS if _no_seconds(clock_s) else {}),
    ):
        # Timing systems write 0 for a missed mat.
        if (given := (form > 0) & (form < limits.MAX_DURATION_S)).any():
            unit = _likely_unit(float(np.median(form[given])), units, shortest_s)
            time_s[given] = form[given] * units.get(unit, 1.0)
            if unit not in ("", "seconds", "h:mm"):
                table.reading.note(f"Going by the pace, times in {name} were read as {unit}.")
    return time_s


def _no_seconds(clock_s: Floats) -> bool:
    return not (clock_s % 60 > 0).any()


def _decimal_mark(cells: numbers.Texts, mat: Mat) -> str | None:
    """1,234 is either 1234 seconds or an absurd time, so a mark in doubt is a thousands mark."""
    distinct = set(cells)
    if proved := numbers.decimal_mark(distinct):
        return proved
    marked = [cell for cell in distinct if "." in cell or "," in cell]
    if not marked or not all(map(numbers.is_number, marked)):
        return None
    value = np.median([float("".join(filter(str.isdecimal, cell))[:15]) for cell in marked])
    longest_s = min(mat.distance_m / 1.0, _SHORTEST_RACE_S * _RANGE / 2)  # at a stroll
    is_thousands = mat.unit in (None, "s") and value <= longest_s
    has_commas = any("," in cell for cell in marked)
    return "comma" if has_commas != is_thousands else "point"


def _shortest_s(mat: Mat, earlier: dict[Mat, Floats]) -> float:
    """The least that the typical time at a mat could be."""
    if math.isfinite(mat.distance_m):
        return mat.distance_m / _FASTEST_M_S
    if earlier:
        return float(np.nanmedian(list(earlier.values())[-1])) / 2
    return _SHORTEST_RACE_S


def _likely_unit(typical: float, units: dict[str, float], shortest_s: float) -> str:
    fitting = (unit for unit, size in units.items() if 1 <= typical * size / shortest_s < _RANGE)
    return next(fitting, "")


def _drop_mat_on_the_finish_line(columns: dict[Mat, Floats]) -> None:
    """Results of a 10k may have both "10k" and "finish"."""
    if len(columns) > 1 and math.isinf(list(columns)[-1].distance_m):
        *_, (mat, mat_s), (_, finish_s) = columns.items()
        both = ~np.isnan(mat_s + finish_s)
        if np.count_nonzero(abs(finish_s - mat_s) <= 1) > both.sum() / 2:
            np.copyto(finish_s, mat_s, where=np.isnan(finish_s))
            del columns[mat]


def _check_pace(columns: dict[Mat, Floats], table: Table) -> None:
    """Refuse times of day, and times for each leg, which would otherwise pass for a slow field."""
    mats = [mat for mat in columns if math.isfinite(mat.distance_m)]
    if len(mats) < 2:
        return
    first, last = mats[0], mats[-1]
    # At an even pace, time grows as distance does. A whole field is never this far from that.
    growth = (columns[last] / columns[first] - 1) / (last.distance_m / first.distance_m - 1)
    growth = growth[~np.isnan(growth)]
    if growth.size > 2 and ((growth < 1 / 3) | (growth > 5)).mean() > 0.9:
        names = quoted(table.layout.names[first.column], table.layout.names[last.column])
        raise table.reading.error(
            f"the times in {names} do not grow with the distance; splits should count from each "
            "runner's start, and not be times of day or times for each leg"
        )
