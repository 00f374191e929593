"""The fleet's table of legs, a row a UAV, which says where each is at any time."""

import math
from enum import IntEnum

import numpy as np

from uavsim.compiled import compiled
from uavsim.fleet.airframe import Leg, Pose
from uavsim.units import SECONDS_PER_HOUR, Records

NO_UAV = -1


class State(IntEnum):
    OUTBOUND = 0
    HOVERING = 1
    MOVING = 2
    RETURNING = 3
    SWAPPING = 4  # on a pad, or in the queue for one
    READY = 5
    LOST = 6


_LEG = np.dtype(
    [(name, float, len(Pose._fields)) for name in ("start", "end")]
    + [(name, float) for name in ("duration_s", "power_w", "length_m", "depart_s")]
    + [(name, float) for name in ("flown_before_m", "drawn_before_wh", "drawn_at_swap_wh")]
    + [("channel", int), ("state", int)]
)
_UAV = np.dtype(
    [(name, float) for name in (*Pose._fields, "flown_m", "drawn_wh", "battery_wh")]
    + [("channel", int), ("state", int)]
)
# From a corner a UAV goes steadily and straight to its next corner, or waits for it.
# `relieves` is the UAV whose hover point it is coming to take over, or NO_UAV.
_CORNER = np.dtype(
    [(name, float) for name in ("time_s", *Pose._fields)]
    + [(name, int) for name in ("uav", "state", "relieves")]
)


class Legs:
    def __init__(self, pads: list[Pose], battery_wh: float) -> None:
        """Each UAV starts on its pad, with a full battery."""
        self._battery_wh, self._corners = battery_wh, list[tuple[float, ...]]()
        self.table = np.zeros(len(pads), _LEG)
        self.table["start"] = self.table["end"] = np.reshape(pads, (-1, len(Pose._fields)))
        self.table["state"] = State.READY

    def at(self, time_s: float, uav: int | None = None) -> Records:
        """Each UAV's `Pose`, channel, state, distance flown and energy, or only that of `uav`."""
        legs = self.table if uav is None else self.table[uav : uav + 1]
        _follow(legs, time_s, self._battery_wh, uavs := np.empty(len(legs), _UAV))
        return uavs

    def pose(self, time_s: float, uav: int) -> Pose:
        return Pose._make(self.at(time_s, uav).item()[: len(Pose._fields)])

    def begin(self, time_s: float, uav: int, leg: Leg, state: State, relieves: int) -> None:
        now, row = self.at(time_s, uav)[0], self.table[uav]
        length_m = math.dist(leg.start.place_m, leg.end.place_m)
        before = now["flown_m"], now["drawn_wh"], row["drawn_at_swap_wh"]
        self.table[uav] = (*leg, length_m, time_s, *before, row["channel"], state)
        self._corners.append((time_s, *leg.start, uav, state, relieves))

    def swap_battery(self, uav: int) -> None:
        self.table["drawn_at_swap_wh"][uav] = self.table["drawn_before_wh"][uav]

    def corners(self, time_s: float) -> Records:
        """The routes so far, UAV by UAV. Of one instant's corners, the last and a landing stay."""
        ends = [
            (time_s, *self.pose(time_s, uav), uav, state, NO_UAV)
            for uav, state in enumerate(self.table["state"])
        ]
        corners = np.array(self._corners + ends, _CORNER)
        corners = corners[np.argsort(corners["uav"], kind="stable")]
        goes_on = np.diff(corners["uav"], append=NO_UAV) == 0
        replaced = goes_on & (np.diff(corners["time_s"], append=np.inf) == 0)
        aloft = corners["state"] <= State.RETURNING
        lands = ~aloft & np.roll(aloft, 1)
        return np.asarray(corners[~replaced | lands])


@compiled
def _follow(legs: Records, time_s: float, battery_wh: float, uavs: Records) -> None:
    for i in range(len(legs)):
        leg, uav = legs[i], uavs[i]
        elapsed_s = time_s - leg.depart_s
        done = elapsed_s / leg.duration_s if elapsed_s < leg.duration_s else 1.0
        pose = leg.start + done * (leg.end - leg.start) if done < 1 else leg.end.copy()
        uav.x_m, uav.y_m, uav.altitude_m, uav.radius_m, uav.aim_x_m, uav.aim_y_m = pose
        uav.channel, uav.state = leg.channel, leg.state
        uav.flown_m = leg.flown_before_m + leg.length_m * done
        uav.drawn_wh = leg.drawn_before_wh + leg.power_w * elapsed_s / SECONDS_PER_HOUR
        uav.battery_wh = battery_wh - (uav.drawn_wh - leg.drawn_at_swap_wh)
