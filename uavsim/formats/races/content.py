"""Splits and a finish whose names are not understood, told by their times."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

from uavsim import limits
from uavsim.formats.races.durations import FASTEST_M_S, clock_seconds
from uavsim.formats.reading import quoted
from uavsim.formats.tables.columns.mats import Mat, same_mat
from uavsim.formats.tables.headings import SECONDS_PER
from uavsim.formats.tables.table import ParsedColumns, Table
from uavsim.formats.tables.values.numbers import CellError, Texts, is_number, parse_numbers
from uavsim.units import Floats

_SLOWEST_M_S = 0.7
_FINISH_OVER_LAST_MAT = 2.5  # at most, for a finish that is known only by its times


def clock_columns(table: Table) -> list[int]:
    columns = range(len(table.layout.names))
    samples = (np.array(table.layout.cells(column), object) for column in columns)
    return [at for at, cells in enumerate(samples) if _typical(clock_seconds(cells)) > 0]


def add_worded_mats(
    columns: dict[Mat, Floats], table: Table, cells: ParsedColumns, mats: list[Mat]
) -> None:
    """Columns such as "5 km Czas" are splits if their values are, and not a pace or a place."""

    def is_new(mat: Mat) -> bool:
        return not any(same_mat(mat, known) for known in columns)

    families: dict[tuple[str, ...], list[Mat]] = defaultdict(list)  # the likeliest first
    for mat in mats:
        if mat.other_words and is_new(mat):
            families[mat.other_words].append(mat)
    for family in families.values():
        found = {mat: time_s for mat, time_s in _times(family, cells).items() if is_new(mat)}
        if _grow_with_distance(columns | found):
            columns |= found
    unused = [table.layout.names[mat.column] for mat in mats if mat.other_words and is_new(mat)]
    note = f"Skipped {{}} whose values are not times from the start: {quoted(*unused)}."
    table.reading.count(len(unused), "column", note)


def _times(family: list[Mat], cells: ParsedColumns) -> dict[Mat, Floats]:
    """Of columns that are named alike, those whose values would mean a possible speed."""
    found: dict[Mat, Floats] = {}
    for mat in family:
        texts = cells.columns[mat.column][cells.filled]
        time_s = clock_seconds(texts)
        if np.isnan(time_s).all():
            time_s = _plain_seconds(texts, mat)
        is_possible = _SLOWEST_M_S < mat.distance_m / _typical(time_s) < FASTEST_M_S
        if is_possible and not any(same_mat(mat, other) for other in found):
            found[mat] = time_s
    # One column of bare numbers cannot show that it holds times. Several can.
    has_clocks = any(":" in "".join(cells.columns[mat.column]) for mat in found)
    return found if len(found) > 1 or has_clocks else {}


def _plain_seconds(texts: Texts, mat: Mat) -> Floats:
    try:
        values = parse_numbers(np.where([is_number(text) for text in texts], texts, ""), None, ",")
    except CellError:
        return np.full(len(texts), np.nan)
    values = np.where((values > 0) & (values < limits.MAX_DURATION_S), values, np.nan)
    in_minutes = mat.distance_m / _typical(values) > FASTEST_M_S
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


def add_unnamed_finish(
    columns: dict[Mat, Floats], table: Table, cells: ParsedColumns, others: list[int]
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
