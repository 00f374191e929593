"""Which setting each of a sweep's settings is compared with, when the user chooses."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from uavsim.errors import InputError, suggestion
from uavsim.study.grid import Grid, as_typed, identity


class Baseline(NamedTuple):
    keys: list[str]  # those that it fixes
    rows: list[int]  # for each setting, the one that has those values and its own other values


def baseline_of(grid: Grid, wanted: Any) -> Baseline | None:
    """`wanted` maps some varied keys to one of their values each, or is just such a value."""
    if wanted is None or (isinstance(wanted, Mapping) and not wanted):
        return None
    if not isinstance(wanted, Mapping):
        keys = [key for key in grid.axes if _place(grid, key, wanted) is not None]
        if len(keys) != 1:
            fault = f"a value of {' and '.join(keys)}" if keys else "none of the values tried"
            raise InputError(f"baseline: {_told(wanted)} is {fault}; give KEY=VALUE from --vary")
        wanted = {keys[0]: wanted}
    rows = _rows(grid)
    for key, value in wanted.items():
        if key not in grid.axes:
            raise InputError(f"baseline: {key} is not varied{suggestion(str(key), grid.axes)}")
        if (place := _place(grid, key, value)) is None:
            tried = ", ".join(map(as_typed, _shown(grid, key)))
            raise InputError(f"baseline: {key} takes the values {tried}, not {_told(value)}")
        rows = rows.take([place] * len(grid.axes[key]), axis=list(grid.axes).index(key))
    return Baseline(list(wanted), rows.ravel().tolist())


def _rows(grid: Grid) -> np.ndarray:
    """The settings' numbers, with an axis for each key."""
    return np.arange(len(grid.settings)).reshape([len(axis) for axis in grid.axes.values()])


def _shown(grid: Grid, key: str) -> list[Any]:
    along = tuple(slice(None) if other == key else 0 for other in grid.axes)
    return [grid.settings[row].values[key] for row in _rows(grid)[along]]


def _place(grid: Grid, key: str, value: Any) -> int | None:
    """Among the key's values, as they were given or as the tables show them."""
    for axis in (grid.axes[key], _shown(grid, key)):
        if (own := identity(value)) in (known := list(map(identity, axis))):
            return known.index(own)
    return None


def _told(value: Any) -> str:
    return (
        as_typed(value) if isinstance(value, str | float | int) else f"this {type(value).__name__}"
    )
