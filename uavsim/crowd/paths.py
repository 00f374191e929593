"""People as rows of arrays, each moving along straight legs between timed waypoints."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from uavsim.compiled import compiled
from uavsim.crowd.walks import Waypoints
from uavsim.geometry.course import Course
from uavsim.units import Floats, Ints


class Present(NamedTuple):
    """Who is there at one instant."""

    person: Ints  # (present,) rising
    xy_m: Floats  # (present, 2)
    along_m: Floats  # (present,) distance along the course, or NaN for those not on one


class Visits(NamedTuple):
    """A row for each stretch of time in which a person is present."""

    person: Ints
    come_s: Floats
    go_s: Floats

    def occupied_spans_s(self) -> Floats:
        """(spans, 2): the starts and ends of the times in which anyone is present."""
        if not len(self.person):
            return np.empty((0, 2))
        starts_s, ends_s = np.sort(self.come_s), np.sort(self.go_s)
        empties = np.append(starts_s[1:] > ends_s[:-1], True)
        return np.column_stack([starts_s[np.roll(empties, 1)], ends_s[empties]])


@dataclass(frozen=True, eq=False)
class Paths:
    """Person i's waypoints are rows `first[i]:end[i]`, in time order.

    People are present from their first waypoint to their last, except in a gap longer than
    `max_gap_s`. With a `course`, x is the distance along it and y the offset to its left.
    """

    ids: np.ndarray
    first: Ints
    end: Ints
    time_s: Floats
    x_m: Floats
    y_m: Floats
    max_gap_s: float = math.inf
    always_present: bool = False
    course: Course | None = None
    pace_m_s: Floats | None = None  # (people,) how fast each walks, if that is known

    @classmethod
    def from_grid(
        cls, time_s: Floats, x_m: Floats, y_m: Floats, course: Course | None = None
    ) -> Self:
        """From arrays of (people, waypoints). A waypoint whose time is NaN is skipped."""
        kept = ~np.isnan(time_s)
        end = np.cumsum(kept.sum(axis=1))
        x_m, y_m = (np.broadcast_to(axis, kept.shape)[kept] for axis in (x_m, y_m))
        ids = np.arange(len(end))
        return cls(ids, end - kept.sum(axis=1), end, time_s[kept], x_m, y_m, course=course)

    @classmethod
    def from_waypoints(cls, parts: list[Waypoints], pace_m_s: Floats) -> Self:
        """Each person's waypoints from one part after another."""
        person, time_s, xy_m = map(np.concatenate, zip(*parts, strict=True))
        order, counts = np.argsort(person, kind="stable"), np.bincount(person, None, len(pace_m_s))
        ids, end = np.arange(len(counts)), counts.cumsum()
        x_m, y_m = xy_m[order].T.copy()
        return cls(ids, end - counts, end, time_s[order], x_m, y_m, pace_m_s=pace_m_s)

    def __len__(self) -> int:
        return len(self.first)

    def only(self, people: Ints) -> Self:
        pace_m_s = None if self.pace_m_s is None else self.pace_m_s[people]
        ids, first, end = self.ids[people], self.first[people], self.end[people]
        return replace(self, ids=ids, first=first, end=end, pace_m_s=pace_m_s)

    def at(self, time_s: float | Floats, among: Ints | None = None) -> Present:
        """Of everyone, or of the people `among`, in rising order. Each may have their own time."""
        people = np.arange(len(self)) if among is None else among
        waypoints = (self.first, self.end, self.time_s, self.x_m, self.y_m)
        times_s = np.full(len(people), time_s, dtype=float)
        person, xy_m = _locate(*waypoints, self.max_gap_s, self.always_present, people, times_s)
        if self.course is None:
            return Present(person, xy_m, np.full(len(person), np.nan))
        return Present(person, self.course.at(xy_m[:, 0], xy_m[:, 1]), xy_m[:, 0])

    def own_rows(self) -> Ints:
        """The rows of these people's waypoints, without those of anyone whom `only` left out."""
        counts = self.end - self.first
        return np.arange(counts.sum()) + np.repeat(self.end - np.cumsum(counts), counts)

    def visits(self) -> Visits:
        people = np.arange(len(self))
        if self.always_present or not len(self):
            return Visits(people, np.zeros(len(self)), np.full(len(self), math.inf))
        time_s, ends = self.time_s[self.own_rows()], np.cumsum(self.end - self.first)
        leaves = np.append(np.diff(time_s) > self.max_gap_s, True)
        leaves[ends - 1] = True
        person = np.searchsorted(ends, np.flatnonzero(leaves), "right")
        return Visits(person, time_s[np.roll(leaves, 1)], time_s[leaves])


@compiled
def _locate(
    first: Ints,
    end: Ints,
    time_s: Floats,
    x_m: Floats,
    y_m: Floats,
    max_gap_s: float,
    always_present: bool,
    people: Ints,
    times_s: Floats,
) -> tuple[Ints, Floats]:
    person, xy_m, count = np.empty(len(people), np.int64), np.empty((len(people), 2)), 0
    for asked in range(len(people)):
        i, now_s = people[asked], times_s[asked]
        before, after = first[i], end[i] - 1
        if not (always_present or time_s[before] <= now_s <= time_s[after]):
            continue
        done = 0.0
        if now_s >= time_s[after]:
            before = after
        elif now_s >= time_s[before]:
            while after - before > 1:
                middle = (before + after) // 2
                before, after = (middle, after) if time_s[middle] <= now_s else (before, middle)
            leg_s = time_s[after] - time_s[before]
            if leg_s > max_gap_s and now_s > time_s[before]:
                continue
            done = (now_s - time_s[before]) / leg_s
        person[count] = i
        xy_m[count, 0] = x_m[before] + done * (x_m[after] - x_m[before])
        xy_m[count, 1] = y_m[before] + done * (y_m[after] - y_m[before])
        count += 1
    return person[:count], xy_m[:count]
