"""What a column's cells say about it, where its name says nothing."""

import json
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from uavsim.formats.tables.layout import Layout
from uavsim.formats.tables.values.numbers import CellError, is_blank, is_number, parse_numbers
from uavsim.formats.tables.values.times import DAY_S
from uavsim.formats.tables.values.timestamps import Timestamps, parse_timestamps
from uavsim.units import Floats, Ints

_UNIX_S = (6e8, 2.6e9)  # 1989 to 2052
COMPACT_STAMP = re.compile(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d)?")
_MOST_BAD_CELLS = 3
_CROWDED_LAT_DEG = 40.0  # of two numbers, the nearer to this is likelier to be the latitude
_ROWS_TO_JUDGE = 10  # fewer do not show whether anybody moves

# What a table is read for, if that is known.
Holds = Literal["tracks", "points"] | None


class Moments(NamedTuple):
    """Times that are exact within a day, and good enough across days to compare. NaN is a blank."""

    time_s: Floats
    has_date: bool
    has_clock: bool
    is_text: bool


def moments(cells: Sequence[str]) -> Moments | None:
    """The cells as dates, clock times, Unix times or other numbers, or None if they are none."""
    texts = np.array([cell if any(map(str.isdigit, cell)) else "" for cell in cells], object)
    given = [cell for cell in cells[:200] if not is_blank(cell)]
    if not given or sum(any(map(str.isdigit, cell)) for cell in given) * 2 <= len(given):
        return None
    is_numeric = sum(map(is_number, given)) * 2 > len(given)
    # A few bad cells do not change what a column is. Whoever reads it in earnest names them.
    for _ in range(_MOST_BAD_CELLS + 1):
        try:
            if is_numeric and not all(map(COMPACT_STAMP.fullmatch, given)):
                return _from_numbers(parse_numbers(texts, None, ","))
            return _from_timestamps(parse_timestamps(texts))
        except CellError as error:
            texts[error.row] = ""
    return None


def _from_numbers(values: Floats) -> Moments | None:
    values = np.where(abs(values) < 1e100, values, np.nan)
    if np.isnan(values).all():
        return None
    typical = np.nanmedian(values)
    scales = [scale for scale in (1, 1e3, 1e6, 1e9) if _UNIX_S[0] < typical / scale < _UNIX_S[1]]
    return Moments(values / max(scales, default=1), bool(scales), bool(scales), is_text=False)


def _from_timestamps(stamps: Timestamps) -> Moments:
    year, month, day = stamps.date // 10_000, stamps.date // 100 % 100, stamps.date % 100
    if (month > 12).any():
        month, day = day, month
    days = np.where(stamps.date > 0, (year - 1970) * 365.25 + (month - 1) * 30.44 + day, 0).round()
    time_s = days * 86_400 + np.nan_to_num(stamps.clock_s) - np.nan_to_num(stamps.offset_s)
    timed = ~np.isnan(stamps.clock_s)
    time_s[~timed & (stamps.date == 0)] = np.nan
    return Moments(time_s, bool(stamps.date.any()), bool(timed.any()), is_text=True)


def unnamed_moments(layout: Layout) -> dict[int, Moments]:
    """The first rows of each column of no known role that could be times."""
    return {at: found for at in layout.unknown_columns() if (found := moments(layout.cells(at)))}


def in_order(steps: Floats) -> bool:
    """Whether nearly all steps that are not 0 go the same way, and there is one."""
    forward, backward = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(max(forward, backward) > 4 * min(forward, backward))


def are_tracks(person: Ints, times: Moments, xy: Floats, is_id: bool) -> bool:
    """Most rows follow another of the same person, soon after it, and near it."""
    # Whole dates under a true id need no other proof, so their rows may come in any order.
    keys = (times.time_s, person) if is_id and times.has_date else (person,)
    order = np.lexsort(keys)
    own, xy = np.diff(person[order]) == 0, xy[order].clip(-1e100, 1e100)
    steps_s, steps = np.diff(times.time_s[order])[own], np.hypot(*np.diff(xy, axis=0).T)[own]
    if np.count_nonzero(steps_s) < len(person) / 3 or not steps.any() or not in_order(steps_s):
        return False
    if times.has_date and np.median(abs(steps_s)) > DAY_S:
        return False
    lag = max(2, len(person) // 3)
    unrelated = np.hypot(*(xy[lag:] - xy[:-lag]).T)
    return is_id or (unrelated.size > 0 and bool(steps.mean() < 0.6 * unrelated.mean()))


def suggested_columns(rows: Layout, holds: Holds) -> str:
    """The end of a message: a value for `columns` that fits these rows, if they have a position."""
    names = ["-"] * len(rows.names)
    found = {at: one for at in range(len(names)) if (one := moments(rows.cells(at)))}
    plain = {at: one.time_s for at, one in found.items() if not (one.is_text or one.has_date)}
    if (x := _first_of_position(plain, rows)) is None:
        return ""
    names[x : x + 2] = _axes(plain[x], plain[x + 1], rows.cells(x))
    rest = {at: one for at, one in found.items() if names[at] == "-"}
    times = [at for at, one in rest.items() if one.has_clock and in_order(np.diff(one.time_s))]
    has_id = names[0] == "-" and len(set(rows.cells(0))) <= len(rows.sample) / 2
    if not times and has_id and x == 2 and 1 in rest:
        times = [1]  # id, time, x, y
    if times and holds is None and len(rows.sample) >= _ROWS_TO_JUDGE:
        holds = (
            "tracks" if _anybody_moves(rows, rest[times[0]], plain[x], plain[x + 1]) else "points"
        )
    if times and holds != "points":
        names[0] = "id" if has_id else names[0]
        names[times[0]] = "time"
        days = [at for at, one in rest.items() if one.has_date and not one.has_clock]
        if days and not rest[times[0]].has_date:
            names[days[0]] = "date"
    order = " (check which is lat)" if "lat" in names else ""
    return f", as in columns = {json.dumps(names)}{order}"


def _anybody_moves(rows: Layout, times: Moments, x: Floats, y: Floats) -> bool:
    """With any column as the id, or none. If blanks hide the answer, they may."""
    if not len(times.time_s) == len(x) == len(y) == len(rows.sample) or np.isnan(x + y).any():
        return True
    labels = [[""] * len(x), *zip(*rows.sample, strict=False)]
    people = (np.unique(label, return_inverse=True)[1] for label in labels)
    return any(are_tracks(person, times, np.column_stack([x, y]), False) for person in people)


def _first_of_position(plain: dict[int, Floats], rows: Layout) -> int | None:
    """Of two numeric columns side by side, those with decimals, or else those after any id."""
    pairs = [at for at in plain if at + 1 in plain]
    for at in pairs:
        if all(re.search("[.,]", "".join(rows.cells(column))) for column in (at, at + 1)):
            return at
    if len(plain) == len(rows.names) == 3 and not in_order(np.diff(plain[0])):
        return 0  # x, y, z
    return pairs[-1] if pairs else None


def _axes(first: Floats, second: Floats, texts: list[str]) -> list[str]:
    sizes = sorted(np.nanmax(abs(values), initial=0) for values in (first, second))
    if sizes[0] > 90 or sizes[1] > 180 or not re.search(r"[.,]\d{4}", " ".join(texts)):
        return ["x", "y"]
    lat_first, lat_second = (
        np.inf if (abs(values) > 90).any() else abs(np.nan_to_num(values)[0] - _CROWDED_LAT_DEG)
        for values in (first, second)
    )
    return ["lat", "lon"] if lat_first < lat_second else ["lon", "lat"]
