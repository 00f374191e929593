"""What the scorer takes: cells and users."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from uavsim.errors import InputError
from uavsim.units import Bools, Floats, Ints, Records

NOBODY = -1
CELL_FIELDS = ("x_m", "y_m", "altitude_m", "radius_m", "channel")
AIM_FIELDS = ("aim_x_m", "aim_y_m")
ALL_FIELDS = (*CELL_FIELDS, *AIM_FIELDS)
CELL = np.dtype([(name, np.float64) for name in ALL_FIELDS])
Cell = Any  # one record of that type


class Users(NamedTuple):
    """Positions as compiled loops read them fastest."""

    x_m: Floats
    y_m: Floats
    people_per_m2: Floats  # round each; empty unless the crowd's loss is on

    @staticmethod
    def at(xy_m: Floats) -> "Users":
        return Users(xy_m[:, 0].copy(), xy_m[:, 1].copy(), np.empty(0))


def _column(name: str) -> Any:
    """A read-only attribute of `Cells`."""
    row = ALL_FIELDS.index(name)
    return property(lambda cells: cells._rows[row])


class Cells:
    """Hover points with their circles and channels, as read-only arrays of one length.

    A single number stands for all cells. Without `channel`, the scorer puts all on channel 0,
    and a placer's cells are coloured. A circle lies round its aim, by default below the UAV.
    """

    __slots__ = ("_has_channels", "_rows", "channel")

    x_m: Floats = _column("x_m")
    y_m: Floats = _column("y_m")
    altitude_m: Floats = _column("altitude_m")
    radius_m: Floats = _column("radius_m")
    aim_x_m: Floats = _column("aim_x_m")
    aim_y_m: Floats = _column("aim_y_m")

    def __init__(
        self,
        x_m: ArrayLike = (),
        y_m: ArrayLike = (),
        altitude_m: ArrayLike = (),
        radius_m: ArrayLike = (),
        channel: ArrayLike | None = None,
        aim_x_m: ArrayLike | None = None,
        aim_y_m: ArrayLike | None = None,
    ) -> None:
        aim_m = (x_m if aim_x_m is None else aim_x_m, y_m if aim_y_m is None else aim_y_m)
        given = (x_m, y_m, altitude_m, radius_m, 0 if channel is None else channel, *aim_m)
        try:
            columns = [np.asarray(column, dtype=np.float64) for column in given]
            (count,) = {len(column) for column in columns if column.ndim} or {1}
            rows = np.empty((len(given), count))
            for row, column in zip(rows, columns, strict=True):
                row[:] = column
        except (TypeError, ValueError):
            raise InputError(
                f"Cells: {', '.join(ALL_FIELDS)} must be lists of numbers, all of one length"
            ) from None
        _check(rows)
        self._rows, self._has_channels = rows, channel is not None
        self.channel: Ints = rows[ALL_FIELDS.index("channel")].astype(np.int64)
        rows.flags.writeable = self.channel.flags.writeable = False

    @property
    def xy_m(self) -> Floats:
        """(cells, 2)."""
        return self._rows[:2].T.copy()

    def to_array(self) -> Floats:
        """(cells, 5), in the order x, y, altitude, radius, channel. The aim is left out."""
        return self._rows[: len(CELL_FIELDS)].T.copy()

    def __len__(self) -> int:
        return int(self._rows.shape[1])

    def __getitem__(self, which: int | slice | Ints | Bools) -> Self:
        return type(self)(**{name: column[which] for name, column in _given(self).items()})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cells) and np.array_equal(self._rows, other._rows)

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), tuple(map(_given(self).get, ALL_FIELDS))

    def __repr__(self) -> str:
        names = ALL_FIELDS if is_aimed(self) else CELL_FIELDS
        columns = (f"{name}={getattr(self, name).round(1).tolist()}" for name in names)
        return f"Cells({', '.join(columns)})"


def records_of(cells: Cells) -> Records:
    """A copy with named fields, for compiled code."""
    return np.frombuffer(cells._rows.T.copy(), CELL)


def cells_of(records: Records) -> Cells:
    return Cells(*(records[name] for name in ALL_FIELDS))


def changed(cells: Cells, **columns: ArrayLike) -> Cells:
    """The same cells with some columns replaced."""
    return Cells(**_given(cells) | columns)


def _given(cells: Cells) -> dict[str, Any]:
    """The columns that make these cells again. Channels that were left open stay so."""
    return {
        name: getattr(cells, name)
        for name in ALL_FIELDS
        if name != "channel" or cells._has_channels
    }


def hover_points_m(cells: Cells) -> Floats:
    """(cells, 3): x, y and altitude."""
    return np.column_stack([cells.x_m, cells.y_m, cells.altitude_m])


def aims_m(cells: Cells) -> Floats:
    """(cells, 2): the centres of the circles."""
    return np.column_stack([cells.aim_x_m, cells.aim_y_m])


def is_aimed(cells: Cells) -> bool:
    """Whether any circle lies off to one side of its UAV."""
    return not np.array_equal(aims_m(cells), cells.xy_m)


def lacks_channels(cells: Cells) -> bool:
    """Whether whoever made these cells left their channels open."""
    return not cells._has_channels


def _check(rows: Floats) -> None:
    if not np.isfinite(rows).all():
        name = ALL_FIELDS[int(np.argmin(np.isfinite(rows).all(axis=1)))]
        raise InputError(f"Cells: {name} must be finite")
    if rows.shape[1]:
        _, _, altitude_m, radius_m, channel, _, _ = rows.min(axis=1)
        if altitude_m <= 0 or radius_m < 0:
            raise InputError("Cells: altitude_m must be above 0, and radius_m at least 0")
        if channel < 0 or (rows[CELL_FIELDS.index("channel")] % 1).any():
            raise InputError("Cells: channel must be a whole number from 0")


def as_positions(users_xy_m: ArrayLike) -> Floats:
    """Check users' positions, and give them as a contiguous (users, 2) array."""
    try:
        xy_m = np.require(users_xy_m, np.float64, ["C_CONTIGUOUS", "WRITEABLE", "ENSUREARRAY"])
    except (TypeError, ValueError):
        raise InputError("users_xy_m must be rows of two numbers, x and y") from None
    if xy_m.size == 0:
        return np.empty((0, 2))
    if xy_m.ndim != 2 or xy_m.shape[1] != 2:
        raise InputError(f"users_xy_m must have the shape (users, 2), not {xy_m.shape}")
    if not np.isfinite(xy_m).all():
        raise InputError("users_xy_m must be finite, but holds NaN or inf")
    return xy_m
