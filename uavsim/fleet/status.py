"""What a UAV is doing, and where."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import chain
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


_STATUS = np.dtype([(name, np.float64) for name in Status._fields])


def as_records(statuses: Sequence[Status]) -> Records:
    return np.frombuffer(np.fromiter(chain.from_iterable(statuses), float), _STATUS)
