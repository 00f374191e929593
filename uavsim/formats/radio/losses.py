"""A table of air-to-ground losses, with a row for each distance at each altitude."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import only_file
from uavsim.formats.tables.layout import find_header, likely_header
from uavsim.formats.tables.opening import open_table
from uavsim.formats.tables.table import Table
from uavsim.units import Floats

_COLUMNS = ("distance_m", "altitude_m", "loss_db")


class LossGrid(NamedTuple):
    distance_m: Floats  # rising
    altitude_m: Floats  # rising
    loss_db: Floats  # (altitudes, distances)
    notes: tuple[str, ...]


def read_losses(path: Path) -> LossGrid:
    reading = Reading(only_file(path), format="table", has_settings=False)
    table = open_table(reading, lambda lines: find_header(lines, _columns_among), _no_columns)
    grid = _rows(table).pivot(index="altitude_m", columns="distance_m", values="loss_db")
    distance_m, altitude_m = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    if min(grid.shape) < 2:
        raise reading.error("the table needs at least two distances and two altitudes")
    if len(gaps := np.argwhere(grid.isna())):
        raise reading.error(
            f"there is no loss for a distance of {distance_m[gaps[0, 1]]:g} m at an altitude of "
            f"{altitude_m[gaps[0, 0]]:g} m; the table needs every distance at every altitude"
        )
    if distance_m[0] > 0:
        reading.note(f"It starts at {distance_m[0]:g} m, so nearer users get that distance's loss.")
    loss_db = np.array(grid, float, order="C")
    return LossGrid(distance_m.copy(), altitude_m.copy(), loss_db, tuple(reading.notes))


def _rows(table: Table) -> pd.DataFrame:
    """Each place once, with three sound numbers."""
    columns = _columns_among(table.layout.names)
    if others := [name for at, name in enumerate(table.layout.names) if name and at not in columns]:
        table.reading.note(f"Only {', '.join(_COLUMNS)} are used, and not {quoted(*others)}.")
    cells = table.read(dict.fromkeys(columns, "number"))
    rows = pd.DataFrame(dict(zip(_COLUMNS, cells.columns.values(), strict=True)))[cells.filled]
    for name in _COLUMNS:
        if len(bad := rows.index[~(np.isfinite(rows[name]) & (rows[name] >= 0))]):
            hint = "; a loss is positive, unlike a gain" if rows.loss_db[bad[0]] < 0 else ""
            message = f"{name} should be a number from 0 up{hint}"
            raise table.reading.error(message, table.line_of(bad[0]))
    rows = rows.drop_duplicates()
    if len(again := rows.index[rows.duplicated(list(_COLUMNS[:2]))]):
        message = "an earlier row has this distance and altitude too, with another loss"
        raise table.reading.error(message, table.line_of(again[0]))
    return rows


def _columns_among(names: Sequence[str]) -> list[int]:
    """Case, spaces and brackets do not matter, so `Distance (m)` will do."""
    plain = ["_".join(re.findall(r"[a-z0-9]+", name.lower())) for name in names]
    found_once = all(plain.count(name) == 1 for name in _COLUMNS)
    return [plain.index(name) for name in _COLUMNS] if found_once else []


def _no_columns(lines: list[str]) -> str:
    return (
        "a loss table needs one column each of distance_m, altitude_m and loss_db, "
        f"but this has {quoted(*likely_header(lines))}"
    )
