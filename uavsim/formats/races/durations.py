"""A column of split times in seconds. Where its unit is not stated, the pace tells it."""

import math
import re

import numpy as np

from uavsim import limits
from uavsim.formats.reading import quoted
from uavsim.formats.tables.columns.mats import Mat
from uavsim.formats.tables.headings import SECONDS_PER
from uavsim.formats.tables.table import Table
from uavsim.formats.tables.values import numbers
from uavsim.formats.tables.values.timestamps import parse_timestamps
from uavsim.units import Floats

# Both ranges span a factor of 60, so at most one of seconds, minutes and hours fits a column.
FASTEST_M_S = 15.0
_SHORTEST_RACE_S = 720.0
_RANGE = 60.0
_NUMBER_UNITS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86_400.0, "ms": 1e-3}
_CLOCK = re.compile(r"[0-9]{1,3}(:[0-5][0-9]){1,2}([.,][0-9]+)?")
_CLOCK_UNITS = {"h:mm": 1.0, "m:ss": 1 / 60}


def clock_seconds(cells: numbers.Texts) -> Floats:
    """Only h:mm:ss and m:ss, for a column that may not be of times at all. The rest is NaN."""
    clocks = np.array([cell if _CLOCK.fullmatch(cell.strip()) else "" for cell in cells], object)
    stamps = parse_timestamps(clocks)
    time_s = np.where(stamps.two_parts, stamps.clock_s / 60, stamps.clock_s)
    return np.where(time_s > 0, time_s, np.nan)


def split_seconds(
    table: Table, mat: Mat, cells: numbers.Texts, earlier: dict[Mat, Floats]
) -> Floats:
    """A column in seconds. Numbers, 25:30 and 0:25:30 may stand side by side in it."""
    # Any word, such as DNF, is a missed mat.
    cells = np.where([any(map(str.isdigit, cell)) for cell in cells], cells, "")
    is_clock = np.array([":" in cell for cell in cells], bool)
    with table.locating_errors(mat.column):
        stamps = parse_timestamps(np.where(is_clock, cells, ""))
        plain = np.where(is_clock, "", cells)
        values = numbers.parse_numbers(plain, _decimal_mark(plain, mat), table.layout.separator)
    clock_s = stamps.clock_s
    has_seconds = (clock_s % 60 > 0).any()
    shortest_s, name = _shortest_s(mat, earlier), quoted(table.layout.names[mat.column])
    time_s = np.full(len(cells), np.nan)
    for form, units in (
        (values, {"": SECONDS_PER[mat.unit]} if mat.unit else _NUMBER_UNITS),
        (np.where(stamps.two_parts, clock_s, np.nan), _CLOCK_UNITS),
        # A spreadsheet turns 25:30 into 25:30:00.
        (np.where(stamps.two_parts, np.nan, clock_s), {} if has_seconds else _CLOCK_UNITS),
    ):
        # Timing systems write 0 for a missed mat.
        if (given := (form > 0) & (form < limits.MAX_DURATION_S)).any():
            unit = _likely_unit(float(np.median(form[given])), units, shortest_s)
            time_s[given] = form[given] * units.get(unit, 1.0)
            if unit not in ("", "seconds", "h:mm"):
                table.reading.note(f"Going by the pace, times in {name} were read as {unit}.")
    return time_s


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
        return mat.distance_m / FASTEST_M_S
    if earlier:
        return float(np.nanmedian(list(earlier.values())[-1])) / 2
    return _SHORTEST_RACE_S


def _likely_unit(typical: float, units: dict[str, float], shortest_s: float) -> str:
    fitting = (unit for unit, size in units.items() if 1 <= typical * size / shortest_s < _RANGE)
    return next(fitting, "")
