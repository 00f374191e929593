"""Runners' split times from a table of race results."""

import math
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np

from uavsim import limits
from uavsim.formats.races.durations import clock_seconds, split_seconds
from uavsim.formats.races.increasing import increasing_splits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import only_file
from uavsim.formats.tables.columns.mats import Mat, find_mats, find_splits, same_mat
from uavsim.formats.tables.headings import SECONDS_PER
from uavsim.formats.tables.layout import likely_header
from uavsim.formats.tables.opening import open_table
from uavsim.formats.tables.table import Cells, Table
from uavsim.formats.tables.values.numbers import CellError, Texts, is_number, parse_numbers
from uavsim.formats.tracks import identify
from uavsim.formats.types import Splits
from uavsim.units import Floats

_SLOWEST_M_S, _FASTEST_M_S = 0.7, 15.0
_FINISH_OVER_LAST_MAT = 2.5  # at most, for a finish that is known only by its times


def read_splits(path: Path) -> Splits:
    reading = identify(Reading(only_file(path), has_settings=False))
    if reading.format != "table":
        raise reading.error("this is not a table, so it has no columns of split times")
    table = open_table(reading, find_splits, _no_mats)
    mats = find_mats(table.layout.names)
    named = [mat.column for mat in mats]
    clocks = [
        column
        for column in range(len(table.layout.names))
        if column not in named
        and _typical(clock_seconds(np.array(table.layout.cells(column), object))) > 0
    ]
    cells = table.read(dict.fromkeys(named + clocks, "text"))
    reading.check_limit(int(cells.filled.sum()), limits.MAX_PEOPLE, "runners")

    columns = _named_times(table, cells, mats)
    _add_worded_mats(columns, table, cells, mats)
    if not columns:
        raise reading.error(
            f"no split column has a usable time from the start, among {quoted(*table.layout.names)}"
        )
    _add_unnamed_finish(columns, table, cells, clocks)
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


def _named_times(table: Table, cells: Cells, mats: list[Mat]) -> dict[Mat, Floats]:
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


def _add_worded_mats(
    columns: dict[Mat, Floats], table: Table, cells: Cells, mats: list[Mat]
) -> None:
    """Columns such as "5 km Czas" are splits if their values are, and not a pace or a place."""
    wanted = [
        mat for mat in mats if mat.other_words and not any(same_mat(mat, one) for one in columns)
    ]
    families: dict[tuple[str, ...], dict[Mat, Floats]] = defaultdict(dict)
    for mat in sorted(wanted, key=lambda mat: mat.distance_m):
        texts = cells.columns[mat.column][cells.filled]
        time_s = clock_seconds(texts)
        # One column of bare numbers cannot show that it holds times. Several can.
        if np.isnan(time_s).all() and sum(one.other_words == mat.other_words for one in wanted) > 1:
            time_s = _plain_seconds(texts, mat)
        if _SLOWEST_M_S < mat.distance_m / _typical(time_s) < _FASTEST_M_S:
            families[mat.other_words][mat] = time_s
    for family in sorted(families.values(), key=lambda family: min(mat.rank for mat in family)):
        new = {
            mat: time_s
            for mat, time_s in family.items()
            if not any(same_mat(mat, one) for one in columns)
        }
        alone = (
            len(family) == 1
            and np.isnan(clock_seconds(cells.columns[next(iter(family)).column])).all()
        )
        if not alone and _grow_with_distance(columns | new):
            columns |= new
    unused = [
        table.layout.names[mat.column]
        for mat in wanted
        if not any(same_mat(mat, one) for one in columns)
    ]
    note = f"Skipped {{}} whose values are not times from the start: {quoted(*unused)}."
    table.reading.count(len(unused), "column", note)


def _plain_seconds(texts: Texts, mat: Mat) -> Floats:
    try:
        values = parse_numbers(np.where([is_number(text) for text in texts], texts, ""), None, ",")
    except CellError:
        return np.full(len(texts), np.nan)
    values = np.where((values > 0) & (values < limits.MAX_DURATION_S), values, np.nan)
    in_minutes = mat.distance_m / _typical(values) > _FASTEST_M_S
    return values * SECONDS_PER[mat.unit or ("min" if in_minutes else "s")]


def _grow_with_distance(columns: dict[Mat, Floats]) -> bool:
    """Whether the field keeps something like its pace from each mat to the next."""
    for near, far in pairwise(sorted(columns, key=lambda mat: mat.distance_m)):
        growth = _typical(columns[far] / columns[near])
        if math.isinf(far.distance_m):
            return not growth < 0.99
        if not 0.5 < (growth - 1) / (far.distance_m / near.distance_m - 1) < 2.5:
            return False
    return True


def _add_unnamed_finish(
    columns: dict[Mat, Floats], table: Table, cells: Cells, others: list[int]
) -> None:
    """The finish is the column that follows each runner's last split, in proportion to it."""
    last = max(columns, key=lambda mat: mat.distance_m)
    if math.isinf(last.distance_m):
        if len(columns) == 1 and others:
            names = quoted(*(table.layout.names[column] for column in others))
            table.reading.note(
                f"Only the finish was used; if {names} are splits, name them by distance."
            )
        return
    found = {}
    for column in others:
        time_s = clock_seconds(cells.columns[column][cells.filled])
        growth = time_s / columns[last]
        scatter = _typical(abs(np.log(growth / _typical(growth))))
        spread = _typical(abs(np.log(columns[last] / _typical(columns[last]))))
        if 1 <= _typical(growth) < _FINISH_OVER_LAST_MAT and scatter <= max(spread / 2, 0.01):
            found[column] = time_s
    if found:
        column = min(found, key=lambda column: _typical(found[column]))  # net, not gun time
        columns[Mat(column, math.inf, None, rank=0)] = found[column]
        table.reading.note(
            f"The column {quoted(table.layout.names[column])} was taken as the finish."
        )


def _typical(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else math.nan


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
