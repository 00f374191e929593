"""What a UAV is doing, and where."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import chain, starmap
from struct import Struct
from typing import NamedTuple

import numpy as np

from uavsim.units import Records


class State(IntEnum):
    OUTBOUND = 0
    HOVERING = 1
    MOVING = 2
    RETURNING = 3
    SWAPPING = 4  # on a pad, or in the queue for one
    READY = 5
    LOST = 6


class Status(NamedTuple):
    x_m: float
    y_m: float
    altitude_m: float
    radius_m: float
    aim_x_m: float
    aim_y_m: float
    channel: int
    state: State
    flown_m: float
    drawn_wh: float
    battery_wh: float


class Corner(NamedTuple):
    """From here a UAV goes steadily and straight to its next corner, or waits for it."""

    time_s: float
    x_m: float
    y_m: float
    altitude_m: float
    state: State
    relieves: int  # the number of the UAV whose hover point it is coming to take over, or NO_UAV


NO_UAV = -1
_STATUS = np.dtype([(name, np.float64) for name in Status._fields])
_PACKED = Struct(f"{len(Status._fields)}d")
_CORNER = np.dtype([("uav", np.int64), *((name, np.float64) for name in Corner._fields)])


def as_records(statuses: Sequence[Status]) -> Records:
    return np.frombuffer(b"".join(starmap(_PACKED.pack, statuses)), _STATUS)


def corner_records(logs: Sequence[Sequence[Corner]]) -> Records:
    """Each UAV's corners, with its number as `uav`.

    Of several at one instant, only the last is kept, and a landing.
    """
    rows = np.fromiter(chain.from_iterable(chain.from_iterable(logs)), float)
    columns = rows.reshape(-1, len(Corner._fields)).T
    uav = np.repeat(np.arange(len(logs)), [len(log) for log in logs])
    corners = np.rec.fromarrays([uav, *columns], _CORNER)
    replaced = (np.diff(corners.time_s, append=np.inf) == 0) & (np.diff(uav, append=-1) == 0)
    aloft = corners.state <= State.RETURNING
    lands = ~aloft & np.roll(aloft, 1)
    return np.asarray(corners[~replaced | lands])
