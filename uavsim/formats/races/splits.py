"""Runners' split times from a table of race results."""

import math
from pathlib import Path

import numpy as np

from uavsim import limits
from uavsim.formats.races.content import add_unnamed_finish, add_worded_mats, clock_columns
from uavsim.formats.races.durations import split_seconds
from uavsim.formats.races.increasing import increasing_splits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import only_file
from uavsim.formats.tables.columns.mats import Mat, find_mats, find_splits, same_mat
from uavsim.formats.tables.layout import likely_header
from uavsim.formats.tables.opening import open_table
from uavsim.formats.tables.table import ParsedColumns, Table
from uavsim.formats.tracks import identify
from uavsim.formats.types import Splits
from uavsim.units import Floats


def read_splits(path: Path) -> Splits:
    reading = identify(Reading(only_file(path), has_settings=False))
    if reading.format != "table":
        raise reading.error("this is not a table, so it has no columns of split times")
    table = open_table(reading, find_splits, _no_mats)
    mats = find_mats(table.layout.names)
    named = [mat.column for mat in mats]
    clocks = [column for column in clock_columns(table) if column not in named]
    cells = table.read(dict.fromkeys(named + clocks, "text"))
    reading.check_limit(int(cells.filled.sum()), limits.MAX_PEOPLE, "runners")

    columns = _named_times(table, cells, mats)
    add_worded_mats(columns, table, cells, mats)
    if not columns:
        raise reading.error(
            f"no split column has a usable time from the start, among {quoted(*table.layout.names)}"
        )
    add_unnamed_finish(columns, table, cells, clocks)
    columns = dict(sorted(columns.items(), key=lambda item: item[0].distance_m))
    finish_m = _drop_mat_on_the_finish_line(columns)
    _check_pace(columns, table)

    time_s = np.column_stack(list(columns.values()))
    rising = increasing_splits(time_s)
    reading.count((~np.isnan(time_s) & ~rising).sum(), "split", "Dropped {} that ran backwards.")
    timed = rising.any(axis=1)
    reading.count((~timed).sum(), "runner", "Dropped {} with no usable time.")
    mats_m = np.array([mat.distance_m for mat in columns])
    return Splits(mats_m, np.where(rising, time_s, np.nan)[timed], tuple(reading.notes), finish_m)


def _no_mats(lines: list[str]) -> str:
    return (
        f"found no column of split times among {quoted(*likely_header(lines))}; "
        "name them by distance, such as 5k, 10 km, 20 miles, half and finish"
    )


def _named_times(table: Table, cells: ParsedColumns, mats: list[Mat]) -> dict[Mat, Floats]:
    """The times of the columns whose whole names are understood, one for each distance."""
    chosen: list[Mat] = []
    for mat in mats:
        if not mat.other_words and not any(same_mat(mat, other) for other in chosen):
            chosen.append(mat)
    columns: dict[Mat, Floats] = {}
    for mat in sorted(chosen, key=lambda mat: mat.distance_m):
        time_s = split_seconds(table, mat, cells.columns[mat.column], columns)[cells.filled]
        if np.isnan(time_s).all():
            table.reading.note(f"The column {quoted(table.layout.names[mat.column])} has no times.")
        else:
            columns[mat] = time_s
    return columns


def _drop_mat_on_the_finish_line(columns: dict[Mat, Floats]) -> float | None:
    """Results of a 10k may have both "10k" and "finish", which gives the finish its distance."""
    if len(columns) > 1 and math.isinf(list(columns)[-1].distance_m):
        *_, (mat, mat_s), (_, finish_s) = columns.items()
        both = ~np.isnan(mat_s + finish_s)
        if np.count_nonzero(abs(finish_s - mat_s) <= 1) > both.sum() / 2:
            np.copyto(finish_s, mat_s, where=np.isnan(finish_s))
            del columns[mat]
            return mat.distance_m
    return None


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
