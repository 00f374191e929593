"""The air that each UAV has reserved, and when another flight would be clear of it all.

A track is rows of time, x, y and altitude. A UAV moves straight and steadily between its rows.
"""

import math

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.units import Floats, Ints

_ROUNDING_M = 1e-7
_LONG_HOVER_S = 30.0  # one that lasts longer is flown round, and not waited for
_MOST_TRIES = 10_000
_CLEAR, _MEETS_AT_START, _MEETS_ON_THE_WAY, _MEETS_LONG_HOVER = range(4)


class Reservations:
    def __init__(self, uavs: int, separation_m: float) -> None:
        self._within_m = max(separation_m - _ROUNDING_M, 0.0)
        self._tracks, self._rows = np.zeros((uavs, 2, 4)), np.zeros(uavs, np.int64)
        self._boxes_m = np.zeros((uavs, 2, 3))

    def reserve(self, uav: int, track: Floats) -> None:
        if (more := len(track) - self._tracks.shape[1]) > 0:
            self._tracks = np.pad(self._tracks, ((0, 0), (0, more), (0, 0)))
        self._tracks[uav, : len(track)], self._rows[uav] = track, len(track)
        self._boxes_m[uav] = _box_m(track)

    def release(self, uav: int) -> None:
        self._rows[uav] = 0

    def is_clear(self, uav: int, track: Floats) -> bool:
        """Whether the track keeps its distance from those of all the other UAVs."""
        return self.departure_s(uav, track, math.inf, 0.0, 0.0, 1.0) is not None

    def departure_s(
        self, uav: int, track: Floats, since_s: float, first_s: float, last_s: float, step_s: float
    ) -> float | None:
        """The first clear time to fly a track that starts at 0, in steps that may go backwards.

        The UAV hovers at the track's start from `since_s`, which is inf if it waits on the ground.
        """
        others = self._tracks, self._rows, self._boxes_m
        time_s = _departure_s(*others, self._within_m, uav, track, since_s, first_s, last_s, step_s)
        return None if math.isnan(time_s) else time_s


@compiled
def _box_m(track: Floats) -> Floats:
    box_m = np.empty((2, 3))
    for axis in range(3):
        box_m[0, axis], box_m[1, axis] = track[:, axis + 1].min(), track[:, axis + 1].max()
    return box_m


@compiled
def _departure_s(
    tracks: Floats,
    rows: Ints,
    boxes_m: Floats,
    within_m: float,
    uav: int,
    track: Floats,
    since_s: float,
    first_s: float,
    last_s: float,
    step_s: float,
) -> float:
    box_m, overlaps = _box_m(track), rows > 0
    overlaps[uav] = False
    for other in range(len(rows)):
        for axis in range(3):
            overlaps[other] &= boxes_m[other, 0, axis] < box_m[1, axis] + within_m
            overlaps[other] &= boxes_m[other, 1, axis] > box_m[0, axis] - within_m
    near, own, turn = np.flatnonzero(overlaps), np.concatenate((track[:1], track)), 0
    for tried in range(_MOST_TRIES):
        time_s, found = first_s + tried * step_s, _CLEAR
        if (last_s - time_s) * step_s < 0:
            break
        own[1:, 0] = track[:, 0] + time_s
        own[0, 0] = min(since_s, own[1, 0])
        for _ in near:  # the last one that was in the way is asked first
            found = _meeting(own, tracks[near[turn], : rows[near[turn]]], within_m)
            if found != _CLEAR:
                break
            turn = (turn + 1) % len(near)
        if found == _CLEAR:
            return time_s
        waits_longer = since_s < math.inf and step_s > 0
        if found == _MEETS_LONG_HOVER or (found == _MEETS_AT_START and waits_longer):
            break
    return math.nan


@kernel
def _meeting(own: Floats, other: Floats, within_m: float) -> int:
    i, j = 0, 0
    while i < len(own) - 1 and j < len(other) - 1:
        from_s, to_s = max(own[i, 0], other[j, 0]), min(own[i + 1, 0], other[j + 1, 0])
        if from_s <= to_s:
            squared_m2, closing_m2_s, speed_m2_s2, hovers = 0.0, 0.0, 0.0, True
            for axis in range(1, 4):
                own_m, own_m_s = _motion(own, i, axis, from_s)
                other_m, other_m_s = _motion(other, j, axis, from_s)
                squared_m2 += (own_m - other_m) ** 2
                closing_m2_s -= (own_m - other_m) * (own_m_s - other_m_s)
                speed_m2_s2 += (own_m_s - other_m_s) ** 2
                hovers &= other_m_s == 0
            near_s = min(max(closing_m2_s, 0.0) / max(speed_m2_s2, 1e-30), to_s - from_s)
            if (
                max(squared_m2 + near_s * (speed_m2_s2 * near_s - 2 * closing_m2_s), 0)
                < within_m**2
            ):
                if hovers and other[j + 1, 0] - other[j, 0] > _LONG_HOVER_S:
                    return _MEETS_LONG_HOVER
                return _MEETS_ON_THE_WAY if i else _MEETS_AT_START
        i, j = i + (own[i + 1, 0] <= to_s), j + (other[j + 1, 0] <= to_s)
    return _CLEAR


@kernel
def _motion(track: Floats, row: int, axis: int, time_s: float) -> tuple[float, float]:
    """The place and the speed along one axis, on the leg that starts at this row."""
    duration_s = max(track[row + 1, 0] - track[row, 0], 1e-12)
    speed_m_s = (track[row + 1, axis] - track[row, axis]) / duration_s
    return track[row, axis] + speed_m_s * (time_s - track[row, 0]), speed_m_s
